import type { SourceFile } from "../syntax/source-file";
import type { Graph } from "./graph";
import { append, NONE } from "./model/lists";
import type { Place, RubyModule } from "./model/modules";
import { traceOf } from "./records/traces";

/** A method or a constant that is deprecated outright, whatever it is given. */
export interface Deprecation {
  owner: RubyModule;
  name: string;
  /** What its author says to do. It may be empty. */
  advice: string;
  place: Place;
  time: number;
}

export function deprecationKey(owner: string, name: string): string {
  return `${owner} ${name}`;
}

export function addDeprecation(graph: Graph, deprecation: Deprecation): void {
  const known = graph.deprecations.get(deprecation.name);
  if (!known?.some(({ owner }) => owner === deprecation.owner)) append(graph.deprecations, deprecation.name, deprecation);
}

/** Call it once the files are replayed, when each `def` has its owners. */
export function noteDeprecatedDefs(graph: Graph, files: readonly SourceFile[]): void {
  for (const file of files) {
    for (const [digest, advice] of file.facts.deprecations?.defs ?? NONE) {
      const def = file.defs.find((each) => each.digest === digest);
      for (const { owner, name, stamp, original } of def ? traceOf(def).entries : NONE) {
        // An alias that is made for a tag is no part of it, and one of a method that warns is seldom meant to be.
        if (def && !original && !stamp.region)
          addDeprecation(graph, { owner, name, advice, place: { file, node: def }, time: stamp.time });
      }
    }
  }
}

export function deprecationsIn({ deprecations, layer }: Graph, { withLayer }: { withLayer: boolean }): Deprecation[] {
  return [...deprecations.values()].flat().filter(({ time }) => withLayer || time > (layer?.endTime ?? -1));
}
