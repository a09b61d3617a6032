import type { MethodChange } from "../graph/changes/change";
import type { Graph } from "../graph/graph";
import type { RubyModule } from "../graph/model/modules";

/** A class with more changes than this has most likely been given another superclass. */
const MANY_CHANGES = 30;

/**
 * `class Uncountables < Array` may become a plain class, and so lose `[]`, `each` and a hundred more, which every gem calls on other
 * objects. Gives each such name of Ruby's own with the last names of the classes, for which alone a gem's file is then searched.
 */
export function namesOfRebuiltClasses(graph: Graph, byName: ReadonlyMap<string, readonly MethodChange[]>): Map<string, string[]> {
  const counts = new Map<RubyModule, number>();
  for (const { module } of [...byName.values()].flat()) counts.set(module.named, (counts.get(module.named) ?? 0) + 1);
  const isRubys = (name: string): boolean => graph.builtIns.hasPublicMethod(name) || graph.hiddenNames.get(name) === "built in";
  const isRebuilt = ({ module: { named } }: MethodChange): boolean =>
    named.home?.origin === "gem" && (counts.get(named) as number) > MANY_CHANGES;
  return new Map(
    [...byName]
      .filter(([name, changes]) => changes.every(isRebuilt) && isRubys(name))
      .map(([name, changes]) => [name, [...new Set(changes.map(({ module }) => module.named.label.replace(/.*:/, "")))]]),
  );
}
