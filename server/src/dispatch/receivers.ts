import { inherits } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";
import { bitsOfName } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { doubtOf, mergeDoubts } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import { readsLocalOfTemplate } from "../inference/locals";
import type { Target } from "../inference/targets";
import type { Alternative, Basis, Type } from "../inference/types";
import { isFalsy, isWeaker } from "../inference/types";
import { unresolved } from "../inference/values";
import { forEachDescendant } from "../syntax/shapes";
import { USE, useKey } from "../syntax/uses";
import type { Message } from "./messages";

export function isSkippedForNil({ site: { node }, route }: Message): boolean {
  return node.kind === "call" && node.safe && route !== "symbol";
}

/** The classes to try. Of a family, only those that can differ from their superclass. */
export function receiversOf(
  inference: Inference,
  type: Type,
  message: Message,
): { receivers: Map<RubyModule, Basis>; doubts: readonly Doubt[] } {
  const { node, scope } = message.site;
  // A nil that may flow in is a fault of another kind, or is ruled out by a test that we don't follow.
  const isNilMeant =
    node.kind === "call" &&
    !isSkippedForNil(message) &&
    (node.receiver?.kind === "literal" || isNeverSet(inference, type, message));
  const receivers = new Map<RubyModule, Basis>();
  const local = message.written === node && readsLocalOfTemplate(inference, message.site);
  let doubts = typeof local === "object" ? mergeDoubts(type.doubts, [local]) : type.doubts;
  for (const alternative of type.alternatives.flatMap((each) => takersOf(inference, each, message))) {
    const { module, isExact, basis } = alternative;
    if (!isNilMeant && isFalsy(alternative)) continue;
    const family = isExact ? [module] : familyOf(inference, module, message.name);
    const members =
      isExact || scope.flow.file.isTest
        ? family
        : family?.filter((each) => each === module || !each.home?.isTest || each.attached?.kind === "object");
    const doubt = members
      ? doubtAboutFamily(inference, module, members, message.name)
      : doubtOf("limit", `${module.label} has more descendants than are followed`);
    if (doubt) doubts = mergeDoubts(doubts, [doubt]);
    for (const member of members?.length === 0 ? [module] : (members ?? NONE)) {
      const known = receivers.get(member);
      if (!known || isWeaker(known, basis)) receivers.set(member, basis);
    }
  }
  return { receivers, doubts };
}

/** The receiver, or the objects to which a library makes it hand this call on. */
function takersOf(
  inference: Inference,
  receiver: Alternative,
  { name, route, formerOwners = NONE }: Message,
): readonly Alternative[] {
  const { libraries, targets } = inference;
  for (const library of route === "super" || route === "method" ? NONE : libraries) {
    const takers = library.handsOn?.(receiver, inference);
    if (!takers?.length) continue;
    const isPublic = ({ entry }: Target): boolean => entry.visibility === "public" && entry.owner.origin !== "core";
    const hadIt = ({ module }: Alternative): boolean => formerOwners.some((each) => inherits(module, each));
    const isTaken = takers.every((each) => targets.of(each, name)?.some(isPublic) || hadIt(each));
    if (isTaken && !targets.of(receiver, name)?.some(({ entry }) => entry.visibility === "public"))
      return takers.map((each) => ({ ...each, basis: receiver.basis }));
  }
  return [receiver];
}

/** An instance variable that nothing assigns and nothing tests, and that is sent a name of Kernel's. */
function isNeverSet(
  inference: Inference,
  { alternatives, doubts }: Type,
  { site: { node, scope }, name, route }: Message,
): boolean {
  const receiver = node.kind === "call" && route === "receiver" ? node.receiver : null;
  if (receiver?.kind !== "variable" || alternatives.length !== 1 || !alternatives.every(isFalsy)) return false;
  if (!doubts.every(({ cause }) => cause === "unassigned-variable") || !inference.core("Kernel").methods.has(name)) return false;
  const { file, def } = scope.flow;
  let reads = 0;
  forEachDescendant(def ? file.bodyOf(def) : file.program, (each) => {
    if (each.kind === "variable" && each.name === receiver.name) reads++;
  });
  return reads === 1;
}

function doubtAboutFamily(
  { graph }: Inference,
  module: RubyModule,
  members: readonly RubyModule[],
  name: string,
): Doubt | undefined {
  if (module.origin === "unresolved") return unresolved(module.named);
  if (module.isClass) return undefined;
  const mixedIn = graph.gaps.unknownIncluders.get(module);
  if (!mixedIn && members.length > 0) return undefined;
  const message = mixedIn?.message ?? `no class that includes ${module.label} was found`;
  // The mixin's own method comes with it, wherever it goes.
  const isItsOwn = module.chain.some((link) => link.module.methods.has(name));
  return doubtOf(isItsOwn ? "computed-target" : "unknown-includers", message, mixedIn?.place ?? module.definedAt);
}

const METHOD_MISSING_BITS = bitsOfName("method_missing");

function familyOf(inference: Inference, module: RubyModule, name: string): RubyModule[] | undefined {
  return inference.ask(module, useKey(USE.sent, name), 0, undefined, () => membersDiffering(inference, module, name), 0, true);
}

function membersDiffering({ graph }: Inference, module: RubyModule, name: string): RubyModule[] | undefined {
  const family = inherits(graph.object, module) ? undefined : graph.familyOf(module);
  const bits = bitsOfName(name);
  const mayDiffer = ({ module: each }: { module: RubyModule }): boolean =>
    each.historyOf(name, bits) !== undefined ||
    each.historyOf("method_missing", METHOD_MISSING_BITS) !== undefined ||
    each.gaps.length > 0 ||
    each.origin === "unresolved";
  return family?.filter(
    (member) =>
      member.isClass &&
      (member === module || !member.superclass || !inherits(member.superclass, module) || member.chain.some(mayDiffer)),
  );
}
