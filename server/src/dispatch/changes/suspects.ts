import type { Removal } from "../../graph/changes/change";
import { inherits, inheritsFrom } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import { comesFromOutside } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { isOfAbsentClass } from "../../inference/references";
import { fitsArity } from "../../syntax/arity";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { cluesAbout } from "../callers/clues";
import type { Sought } from "../callers/reach";
import { isToSelf, reachOf } from "../callers/reach";
import { COMMON_NAMES, isPublic } from "../guesses/guess";
import { isInProjectsSight } from "../guesses/index";
import { argumentsOf } from "../messages";
import type { Outcome } from "../outcome";

/** Up to this many files calling one of Ruby's own words, a change to a namesake is worth a look at each. */
const MAX_FILES_OF_CORE_WORD = 3;

/** With more, an unknown receiver needs a clue that speaks for this class and against the others. */
const MAX_NAMESAKES = 3;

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
  { module, before: { arity }, formerOwner, isOfLostMixin }: Removal,
  { isInNewCode, hasLostCallers }: { isInNewCode: boolean; hasLostCallers: boolean },
): Suspicion | undefined {
  const { graph } = inference;
  const { cases, message, isClosed } = outcome;
  const lacking = cases.filter(({ verdict }) => verdict.kind === "missing");
  const member = lacking.find(({ receiver }) => inherits(receiver, module));
  // A helper that serves several classes may call each one's own methods in a branch of its own.
  if (member && lacking.length < cases.length && cluesAbout(inference, message, module).isNamedAfterAnother) return undefined;
  // What callers pass to such a helper is known less well than that the other classes still answer.
  if (member && member.basis !== "code" && cases.length - lacking.length >= MAX_NAMESAKES) return undefined;
  if (member) return { receiver: member.receiver, isKnown: true, evidence: CAN_BE_ONE };
  // A class or a mixin calls what only its descendant had.
  const isOfAncestor = lacking.some(({ receiver }) => inherits(module, receiver) && !inherits(graph.object, receiver));
  if (isOfAncestor && lacking.length === cases.length) return { receiver: module, isKnown: true, evidence: CAN_BE_ONE };
  const isGoneEverywhere =
    namesakesOf(inference, message.name, module) === 0 &&
    !graph.gaps.mayGenerate(message.name) &&
    !(isToSelf(message) && graph.owners.has(message.name));
  const isUnanswered =
    lacking.length === cases.length && lacking.every(({ receiver }) => !mayHaveUnseen(inference, receiver, message.name));
  if (isOfLostMixin) {
    const isOfIt =
      isGoneEverywhere &&
      !isToSelf(message) &&
      lacking.length === cases.length &&
      (!arity || fitsArity(arity, argumentsOf(message)));
    return isOfIt ? { receiver: module, isKnown: false, evidence: "no other class has it" } : undefined;
  }
  // A block's `self`, or a mixin's, may well be of the class, and no other has the method now. Or the call has moved without it.
  if (
    isToSelf(message) &&
    isGoneEverywhere &&
    module.home?.origin === "project" &&
    lacking.length === cases.length &&
    (!isClosed || cases.some(({ receiver }) => !receiver.isClass) || (isInNewCode && isUnanswered)) &&
    !message.site.scope.flow.file.isTest
  )
    return { receiver: module, isKnown: false, evidence: "no other class has it" };
  // The class has only left a mixin or a superclass, whose other descendants still answer.
  const isLeft = graph.owners.get(message.name)?.some(({ label }) => label === formerOwner);
  if (isLeft && !cluesAbout(inference, message, module).isNamedAfterIt) return undefined;
  // Whoever took calls of this name out has seen the others too, and those that are left are most likely a namesake's.
  if (hasLostCallers && namesakesOf(inference, message.name, module) > 0) {
    const { isNamedAfterIt, singlesItOut } = cluesAbout(inference, message, module);
    if (!isNamedAfterIt && !singlesItOut) return undefined;
  }
  if (isAnsweredByAllObjects(inference, module, message.name)) return undefined;
  return suspicionOf(inference, outcome, { module, arity, isRunBy: () => false });
}

/** The method has gone to another mixin of the same classes, or down into each subclass of a class that nothing instantiates. */
function isAnsweredByAllObjects({ graph, units }: Inference, module: RubyModule, name: string): boolean {
  const isMade = ({ label, subclasses }: RubyModule): boolean =>
    subclasses.length === 0 || units.isUsed(useKey(USE.instantiated, label.replace(/.*:/, "")));
  const classes = module.attached ? [] : (graph.familyOf(module) ?? []).filter((each) => each.isClass && isMade(each));
  return classes.length > 0 && classes.every((each) => isPublic(graph, each, name));
}

/** How many other classes have a public method of that name. Ruby's own count as one, and so does absent code. */
export function namesakesOf(inference: Inference, name: string, module: RubyModule): number {
  const { graph } = inference;
  const isOther = (owner: RubyModule): boolean => owner !== module && !inherits(module, owner) && isPublic(graph, owner, name);
  const isOfUnread = graph.builtIns.hasPublicMethod(name) || (graph.gaps.absentCode.length > 0 && COMMON_NAMES.has(name));
  const count = (): number => graph.owners.get(name)?.filter(isOther).length ?? 0;
  return inference.ask(module, `namesakes of ${name}`, 0, 0, count, 0, true) + Number(isOfUnread);
}

/** For a receiver that is not known to be of the family. */
function isWorthALook(inference: Inference, { message, cases, isClosed, doubts }: Outcome, module: RubyModule): boolean {
  const { graph, units } = inference;
  const { name } = message;
  const isAbsent = doubts.length > 0 && isOfAbsentClass({ doubts });
  if (isToSelf(message) || isAbsent || cases.some(({ verdict }) => verdict.kind !== "missing")) return false;
  if (module.home?.isTest && !mayMeetObjectOfTests(message.site.scope.flow.file, module)) return false;
  const isCoreWord = graph.builtIns.hasPublicMethod(name);
  const isCommon = units.isCommon(useKey(USE.sent, name));
  // An object that we know, and that may hand the call on, most often answers a common word itself.
  const namesakes = namesakesOf(inference, name, module);
  const isOfOwnKeys = cases.every(({ receiver }) => inheritsFrom(receiver, "OpenStruct") || inheritsFrom(receiver, "Hash"));
  if (isClosed) return !isCoreWord && !isCommon && namesakes === 0 && !isOfOwnKeys;
  const clues = cluesAbout(inference, message, module);
  if (clues.isNamedAfterIt) return true;
  const isShared = namesakes > 0;
  if (clues.isNamedAfterAnother || (clues.spellsAnother && isShared) || (isCommon && isShared && clues.use === "other"))
    return false;
  // A gem has thousands of methods for its own use, and an upgrade changes dozens of them.
  if (module.home?.isInLayer && (isShared || !isInProjectsSight(inference, module))) return false;
  // Among syntax nodes, visitors or models, most calls of a shared name are another class's.
  if (namesakes > MAX_NAMESAKES && !clues.singlesItOut) return false;
  if (clues.use === "family") return !isCommon || !isShared || !doubts.some(comesFromOutside);
  if (isCoreWord) return !units.isUsed(useKey(USE.sent, name), MAX_FILES_OF_CORE_WORD);
  return !isCommon || !isShared;
}

/** The application's code does not get a test's objects, nor a test those of a class that it does not name. */
function mayMeetObjectOfTests(file: SourceFile, module: RubyModule): boolean {
  const { label, isClass } = module.named;
  return file.isTest && (!isClass || file === module.home || file.facts.code.strings.includes(`${label.replace(/.*:/, "")}\0`));
}
