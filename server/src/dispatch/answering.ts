import type { Graph } from "../graph/graph";
import { lookUp } from "../graph/lookup/methods";
import type { RubyModule } from "../graph/model/modules";
import { bitsOfName, isCallable } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";

export function answers(graph: Graph, module: RubyModule, name: string): boolean {
  const owners = graph.owners.get(name) ?? [];
  const ancestors = graph.ancestorsOf(module);
  if (owners.length < ancestors.size && !graph.builtIns.hasPublicMethod(name))
    return owners.some((owner) => ancestors.has(owner));
  const bits = bitsOfName(name);
  for (const ancestor of ancestors) if (ancestor.historyOf(name, bits)) return true;
  return false;
}

export function isPublic(graph: Graph, module: RubyModule, name: string): boolean {
  return lookUp(graph, module, name, FINAL_VIEW).entries.some(
    (entry) => isCallable(entry) && entry.visibility !== "private" && entry.visibility !== "protected",
  );
}

/** The owner, if it has all those methods; or else its descendants that do. */
export function membersAnswering(graph: Graph, owner: RubyModule, names: readonly string[]): RubyModule[] {
  const answersAll = (module: RubyModule): boolean => names.every((name) => answers(graph, module, name));
  if (answersAll(owner)) return [owner];
  return names.every((name) => graph.owners.has(name)) ? (graph.familyOf(owner) ?? []).filter(answersAll) : [];
}
