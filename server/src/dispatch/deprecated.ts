import type { Deprecation } from "../graph/deprecations";
import { inherits } from "../graph/lookup/ancestry";
import { ConstantFinder } from "../graph/lookup/constants";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { MethodEntry } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import type { Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { isWeaker } from "../inference/types";
import type { Constant, Node } from "../syntax/nodes";
import { isToSelf } from "./callers/reach";
import { isForOtherSetting } from "./changes/branches";
import { holdersSearched } from "./constants";
import { dispatch } from "./dispatch";
import type { Message } from "./messages";
import { isInProjectsSight } from "./sight";
export interface DeprecatedUse {
  node: Node;
  deprecation: Deprecation;
}

/** Where every class that is known to come here runs a deprecated method; or, with none known, every class that has the name. */
export function deprecationCalledBy(inference: Inference, message: Message, context: Context): DeprecatedUse | undefined {
  const { graph } = inference;
  const { name, route, written, site } = message;
  const isNew = name === "new";
  const all = graph.deprecations.get(isNew ? "initialize" : name);
  if (!all || route === "question" || route === "stub") return undefined;
  const of = ({ owner }: MethodEntry): Deprecation | undefined => all.find((each) => each.owner === owner);
  const { cases } = dispatch(inference, message, context, false);
  const entries = cases.flatMap(({ receiver, verdict, basis }) => {
    if (verdict.kind !== "allowed" || isWeaker(basis, "annotation")) return [];
    const made = isNew && receiver.attached?.kind === "module" ? receiver.attached : undefined;
    return (made ? lookUp(graph, made, "initialize", FINAL_VIEW).entries : verdict.entries)
      .slice(0, 1)
      .map((entry) => ({ entry, receiver: made ?? receiver }));
  });
  // `deprecate :save` in a class is about the method that the class inherits, too.
  const found = entries.map(
    ({ entry, receiver }) =>
      of(entry) ??
      all.find(({ owner }) => inherits(receiver, owner) && inherits(owner, entry.owner) && !owner.methods.has(entry.name)),
  );
  const owners = graph.owners.get(name) ?? NONE;
  const isOnlyOne =
    cases.length === 0 &&
    !isToSelf(message) &&
    name.includes("_") &&
    !graph.builtIns.hasPublicMethod(name) &&
    owners.every((owner) => all.some((each) => each.owner === owner)) &&
    all.some(({ owner }) => isInProjectsSight(inference, owner));
  const deprecation = found.length > 0 && !found.includes(undefined) ? found[0] : isOnlyOne ? all[0] : undefined;
  return deprecation && !isForOtherSetting(inference, site) ? { node: written, deprecation } : undefined;
}

export function deprecationNamedBy(inference: Inference, site: Site<Constant>, context: Context): DeprecatedUse | undefined {
  const { graph } = inference;
  const { node, scope } = site;
  const all = graph.deprecations.get(node.name);
  const holders = all && holdersSearched(inference, site, context);
  if (!holders) return undefined;
  const finder = new ConstantFinder(graph, scope.flow.file);
  const searched = [...holders.lexical, ...holders.innermost.flatMap((module) => [...graph.ancestorsOf(module)])];
  const holder = searched.find((module) => all.some(({ owner }) => owner === module) || finder.own(module, node.name));
  const deprecation = all.find(({ owner }) => owner === holder);
  return deprecation && !isForOtherSetting(inference, site) ? { node, deprecation } : undefined;
}
