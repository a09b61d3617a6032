import { inherits } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
import { comesFromOutside } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { isOfAbsentClass } from "../../inference/references";
import type { Arity } from "../../syntax/arity";
import { USE, useKey } from "../../syntax/uses";
import { cluesAbout } from "../callers/clues";
import type { Sought } from "../callers/reach";
import { isToSelf, reachOf } from "../callers/reach";
import { COMMON_NAMES, isPublic } from "../guesses/guess";
import { isInProjectsSight } from "../guesses/index";
import type { Outcome } from "../outcome";

/** Up to this many files calling one of Ruby's own words, a change to a namesake is worth a look at each. */
const MAX_FILES_OF_CORE_WORD = 3;

export interface Suspicion {
  /** A class that is known to come here, or else the changed one. */
  receiver: RubyModule;
  isKnown: boolean;
  evidence: string;
}

/**
 * A change turns the odds round: a call that may reach a method that it has just changed is likely broken, on far less
 * evidence than standing code needs. Undefined where the call is not such a one.
 */
export function suspicionOf(inference: Inference, outcome: Outcome, sought: Sought): Suspicion | undefined {
  const reach = reachOf(inference, outcome, sought);
  if (reach === undefined || reach === "unlikely") return undefined;
  const known = outcome.cases.filter(
    ({ receiver, verdict }) => verdict.kind !== "missing" && sought.isRunBy(receiver, verdict.entries),
  );
  const receiver = (known.find(({ verdict }) => verdict.kind === "refused") ?? known[0])?.receiver;
  if (receiver) return { receiver, isKnown: true, evidence: CAN_BE_ONE };
  return isWorthALook(inference, outcome, sought.module)
    ? { receiver: sought.module, isKnown: false, evidence: "nothing rules that class out" }
    : undefined;
}

export const CAN_BE_ONE = "the receiver can be one";

/** The same, of a method that is gone, so that no lookup leads to it. */
export function suspicionOfRemoved(
  inference: Inference,
  outcome: Outcome,
  module: RubyModule,
  arity: Arity | undefined,
): Suspicion | undefined {
  const { graph } = inference;
  const { cases, message, isClosed } = outcome;
  const lacking = cases.filter(({ verdict }) => verdict.kind === "missing");
  const member = lacking.find(({ receiver }) => inherits(receiver, module));
  if (member) return { receiver: member.receiver, isKnown: true, evidence: CAN_BE_ONE };
  // A class or a mixin calls what only its descendant had.
  const isOfAncestor = lacking.some(({ receiver }) => inherits(module, receiver) && !inherits(graph.object, receiver));
  if (isOfAncestor && lacking.length === cases.length) return { receiver: module, isKnown: true, evidence: CAN_BE_ONE };
  const isGoneEverywhere = !hasNamesake(inference, message.name, module) && !graph.gaps.mayGenerate(message.name);
  // A block's `self`, or a mixin's, may well be of the class, and no other has the method now.
  if (
    isToSelf(message) &&
    isGoneEverywhere &&
    (!isClosed || cases.some(({ receiver }) => !receiver.isClass)) &&
    !message.site.scope.flow.file.isTest
  )
    return { receiver: module, isKnown: false, evidence: "no other class has it" };
  return suspicionOf(inference, outcome, { module, arity, isRunBy: () => false });
}

function hasNamesake({ graph }: Inference, name: string, module: RubyModule): boolean {
  const isOther = (owner: RubyModule): boolean => owner !== module && !inherits(module, owner) && isPublic(graph, owner, name);
  return (
    graph.builtIns.hasPublicMethod(name) ||
    graph.owners.get(name)?.some(isOther) === true ||
    (graph.gaps.absentCode.length > 0 && COMMON_NAMES.has(name))
  );
}

/** For a receiver that is not known to be of the family. */
function isWorthALook(inference: Inference, { message, cases, isClosed, doubts }: Outcome, module: RubyModule): boolean {
  const { graph, units } = inference;
  const { name } = message;
  const isAbsent = doubts.length > 0 && isOfAbsentClass({ doubts });
  if (isToSelf(message) || isAbsent || cases.some(({ verdict }) => verdict.kind !== "missing")) return false;
  // The application's code does not get a test's objects.
  if (module.home?.isTest && !message.site.scope.flow.file.isTest) return false;
  const isCoreWord = graph.builtIns.hasPublicMethod(name);
  const isCommon = units.isCommon(useKey(USE.sent, name));
  // An object that we know, and that may hand the call on, most often answers a common word itself.
  if (isClosed) return !isCoreWord && !isCommon && !hasNamesake(inference, name, module);
  const clues = cluesAbout(inference, message, module);
  if (clues.isNamedAfterIt) return true;
  const isShared = hasNamesake(inference, name, module);
  if (clues.isNamedAfterAnother || (isCommon && isShared && clues.use === "other")) return false;
  // A gem has thousands of methods for its own use, and an upgrade changes dozens of them.
  if (module.home?.isInLayer && (isShared || !isInProjectsSight(inference, module))) return false;
  if (clues.use === "family") return !isCommon || !isShared || !doubts.some(comesFromOutside);
  if (isCoreWord) return !units.isUsed(useKey(USE.sent, name), MAX_FILES_OF_CORE_WORD);
  return !isCommon || !isShared;
}
