import type { Graph } from "../graph/graph";
import type { RubyModule } from "../graph/model/modules";
import type { Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";

/** The refinements of each class that are active at a node, latest first; or unknown, under a module we have not read. */
export function refinementsAt(graph: Graph, file: SourceFile, node: Node): Map<RubyModule, RubyModule[]> | "unknown" | undefined {
  const active = graph.activations
    .get(file)
    ?.filter(({ after, within }) => after.start <= node.start && within.start <= node.start && node.end <= within.end);
  if (!active?.length) return undefined;
  const refinements = new Map<RubyModule, RubyModule[]>();
  for (const { refiner } of active) {
    if (!refiner) return "unknown";
    for (const { module } of refiner.chain.toReversed()) {
      for (const [refined, refinement] of module.refinements ?? [])
        refinements.set(refined, [refinement, ...(refinements.get(refined) ?? [])]);
    }
  }
  return refinements;
}
