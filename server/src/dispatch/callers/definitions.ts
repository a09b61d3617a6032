import type { Graph } from "../../graph/graph";
import { inForce } from "../../graph/lookup/history";
import type { MethodEntry } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { traceOf } from "../../graph/records/traces";
import type { Inference } from "../../inference/inference";
import type { Def } from "../../syntax/nodes";
import { ALWAYS_PRIVATE, TEMPLATE_FILE } from "../../syntax/vocabulary";
import type { MethodCaller } from "./callers";
import { callersOf, entriesSharing } from "./callers";

/** The entry of a `def` that is in force, if that is sure. */
export function entryInForce(graph: Graph, def: Def): MethodEntry | undefined {
  const [defined] = traceOf(def).entries;
  const found = defined
    ? inForce(defined.owner.methods.get(defined.name) ?? [], defined.owner, FINAL_VIEW, graph.order).changes
    : [];
  return found.length === 1 && found[0]?.body === defined?.body ? found[0] : undefined;
}

/** The callers of a method that stands for itself alone, where the list is complete. */
export function allCallersOf(inference: Inference, def: Def, entry: MethodEntry): readonly MethodCaller[] | undefined {
  const { graph } = inference;
  const { name, owner, definedAt } = entry;
  const file = definedAt?.file;
  if (file?.origin !== "project" || file.isTest || /(?:^|\/)db\//.test(file.path) || TEMPLATE_FILE.test(file.path))
    return undefined;
  const { named } = owner;
  const isPlain =
    /^[a-z_]\w*[?!]?$/.test(name) && !ALWAYS_PRIVATE.has(name) && named.origin === "source" && named.name !== undefined;
  if (!isPlain || entryInForce(graph, def) !== entry || entriesSharing(entry).length > 1) return undefined;
  // An override and the method that it overrides keep one visibility, and are there for each other's callers.
  const relatives = inference.targets.relativesOf(inference.targets.canonical(owner, false));
  if (!relatives || [...relatives].some((each) => each !== owner && each.origin !== "library" && each.methods.has(name)))
    return undefined;
  if (!owner.isClass && owner.includers.length === 0) return undefined;
  const { callers, doubts } = callersOf(inference, entry, true);
  return doubts.length === 0 ? callers : undefined;
}
