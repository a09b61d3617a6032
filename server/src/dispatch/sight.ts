import type { RubyModule } from "../graph/model/modules";
import type { Inference } from "../inference/inference";
import { splitWords } from "../syntax/facts";
import { USE, useKey } from "../syntax/uses";

/** A gem has thousands of classes for its own use. The project meets one that it names, inherits from or mixes in. */
export function isInProjectsSight(inference: Inference, module: RubyModule): boolean {
  const { graph } = inference;
  if (module.home?.origin !== "gem") return true;
  const isMet = ({ home, named, isExampleGroup }: RubyModule): boolean =>
    (home?.origin === "project" && !isExampleGroup && !named.isExampleGroup) || pathsNamedByProject(inference).has(named.label);
  return graph.familyOf(module)?.some(isMet) ?? true;
}

/** As they are written, less a leading `::`. */
export function pathsNamedByProject(inference: Inference): ReadonlySet<string> {
  const { graph, units } = inference;
  const gather = (): Set<string> => {
    units.readConstantPaths();
    const paths = new Set<string>();
    for (const { origin, facts } of graph.loadPath.files)
      if (origin === "project")
        for (const path of splitWords(facts.constantPaths)) paths.add(path.startsWith("::") ? path.slice(2) : path);
    return paths;
  };
  return inference.ask(graph, "paths named by the project", 0, new Set<string>(), gather, 0, true);
}

/** The project names `Billing`, whose own file names `Card` or declares it: `Billing.card` may well give one. */
export function isOneStepAway(inference: Inference, { named, home }: RubyModule): boolean {
  const { loadPath } = inference.graph;
  const paths = pathsNamedByProject(inference);
  const [own = "", ...namespaces] = named.label.split("::").reverse();
  const around = namespaces.reverse().map((_, at) => namespaces.slice(0, at + 1).join("::"));
  return around.some((path) => {
    const file = paths.has(path) ? loadPath.homeOf(path) : undefined;
    return file !== undefined && (file === home || file.uses.unitsOf(useKey(USE.instantiated, own)).length > 0);
  });
}
