import { ConstantFinder } from "../graph/lookup/constants";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import type { Place, RubyModule } from "../graph/model/modules";
import type { Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { viewOf } from "../inference/scopes";
import { isOpen } from "../inference/types";
import type { Constant } from "../syntax/nodes";
import { type Handling, handlingAt } from "./expectation";

export interface ConstantRefusal {
  node: Constant;
  owner: RubyModule;
  hiddenAt: Place;
  handling: Handling;
}

/** Whether `Scope::Name` names a private constant, for every module that the scope can be. */
export function refusalOfConstant(inference: Inference, site: Site<Constant>, context: Context): ConstantRefusal | undefined {
  const { graph } = inference;
  const { node, scope } = site;
  const view = viewOf(site);
  const type = node.scope ? inference.typeOf(node.scope, scope, context) : undefined;
  if (!view || (type && isOpen(type))) return undefined;
  const holders = type?.alternatives.flatMap(({ module: { attached }, isExact }) => {
    return attached?.kind === "module" ? (isExact ? [attached] : (graph.familyOf(attached) ?? [undefined])) : [undefined];
  }) ?? [graph.object];

  const finder = new ConstantFinder(graph, scope.flow.file);
  const refusals = holders.map((holder) => {
    const owner = holder && finder.scoped(holder, node.name)?.owner;
    const history = owner?.constantVisibilities?.get(node.name);
    if (!holder || !owner || !history) return undefined;
    const { changes, mayBeNone } = inForce(history, owner, view, graph.order);
    // As with methods, the refusal goes to a hook first.
    const hasHook = lookUp(graph, graph.singletonOf(holder), "const_missing", view).entries.some(
      ({ definedAt }) => definedAt?.file.origin === "project",
    );
    const [latest] = changes;
    return latest && !mayBeNone && !hasHook && changes.every(({ isPrivate }) => isPrivate)
      ? { owner, hiddenAt: latest.place }
      : undefined;
  });
  const [first] = refusals;
  return first && !refusals.includes(undefined)
    ? { node, ...first, handling: handlingAt(inference, site, node.name, false) }
    : undefined;
}
