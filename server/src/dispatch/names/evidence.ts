import { inherits } from "../../graph/lookup/ancestry";
import { lookUp } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { traceOf } from "../../graph/records/traces";
import { absentCodeFor } from "../../inference/absence/absent-code";
import { spellingOf, strayDefinitionOf, whyAnyObjectMayHave } from "../../inference/absence/any-object";
import { isSlip, isSlipOfAnyMethod } from "../../inference/absence/slips";
import type { Cause, Doubt } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { nestingOf } from "../../inference/scopes";
import { isWeaker } from "../../inference/types";
import type { Def } from "../../syntax/nodes";
import { holderOf } from "../../syntax/reading";
import { isPublic } from "../answering";
import { isToSelf } from "../callers/reach";
import type { Message } from "../messages";
import { isFromInside, placeOfMessage } from "../messages";
import type { Case, Outcome } from "../outcome";
import { sumOf, weigh } from "../weighing/weighing";
import type { Absence } from "./absence";
import { isKnownToGems } from "./absence";
import { isBareWord, nearestTo } from "./near-names";

/** With one of these, the receiver may be an object that takes any name, or one of a class that was not read. */
const OF_OPEN_OBJECTS = new Set<Cause>([
  "method-missing",
  "test-double",
  "stub",
  "native-extension",
  "computed-name",
  "evaluated-text",
  "unresolved-constant",
  "undefined-method",
]);

/** These say nothing of how the receiver's own class is made. */
const OF_NO_CLASS = new Set<Cause>(["other-owner", "missing-gem", "assumed-version"]);

/** The class that is known to come to a call must suit its receiver this many times better than all that have the method. */
const ODDS = 20;

/** Whether a method that is not proven absent is still absent far more often than not. */
export function isLikelyAbsent(inference: Inference, absence: Absence, ofClasses: readonly Doubt[]): boolean {
  const { graph } = inference;
  const { outcome } = absence;
  const { message, doubts, isClosed, cases } = outcome;
  const { name, site } = message;
  const isKnown = cases.some(({ basis }) => !isWeaker(basis, "annotation"));
  if (/^[\p{Lu}_]/u.test(name) || (!isKnown && (message.sent || doubts.some(({ cause }) => OF_OPEN_OBJECTS.has(cause)))))
    return false;
  const isNowhere = !whyAnyObjectMayHave(inference, name, placeOfMessage(message), { byShape: !isClosed });
  const slips = (): boolean => isSlipOfAnyMethod(graph, name);
  if (absentCodeFor(inference, site.scope.flow.file)?.isLittle === false)
    return isClosed && isLostLocal(inference, message, ofClasses, isNowhere);
  if (isNowhere) return !mayBeOfUnreadClass(message, [...doubts, ...ofClasses], isKnown) || slips();
  if (isOutOfReach(inference, message)) return true;
  if (!isKnown || !ofClasses.every(({ cause }) => OF_NO_CLASS.has(cause))) return false;
  const isOfGem = ofClasses.some(({ cause }) => cause === "other-owner");
  if (isClosed) return !isOfGem || isUnlikeGemsWord(inference, absence);
  return (
    !isOfGem &&
    !doubts.some(({ cause }) => cause === "unknown-self") &&
    !isToSelf(message) &&
    isWrongForLikeliestClass(inference, outcome)
  );
}

/** These answer whatever they are sent. */
const TAKE_ANY_NAME = new Set<Cause>(["method-missing", "test-double", "stub"]);

/**
 * `story.shrot_id`: the name stands nowhere else, and with two letters swapped back it is a method of the receiver, or on an
 * unknown one of some class. No macro makes that, whatever the shape of its names.
 */
export function isPlainSwap(inference: Inference, { outcome: { message, doubts }, receivers, unseen }: Absence): boolean {
  const { graph } = inference;
  const { name } = message;
  if (!isSlipOfAnyMethod(graph, name, { onlySwaps: true }) || graph.isDefinedInUnloadedFile(name)) return false;
  if (spellingOf(inference, name, placeOfMessage(message)) || strayDefinitionOf(inference, name)) return false;
  const isOwn = (other: string): boolean =>
    receivers.some((each) =>
      lookUp(graph, each, other, FINAL_VIEW).entries.some(({ stamp }) => stamp.file?.origin === "project"),
    );
  const takesAny = [...doubts, ...unseen.map(([doubt]) => doubt)].some(({ cause }) => TAKE_ANY_NAME.has(cause));
  return takesAny ? isSlip(name, isOwn, { onlySwaps: true }) : !message.sent || receivers.length > 0;
}

/** Then it takes a slip to speak against a name that nothing has. */
function mayBeOfUnreadClass(message: Message, doubts: readonly Doubt[], isKnown: boolean): boolean {
  const has = (sought: Cause): boolean => doubts.some(({ cause }) => cause === sought);
  if (has("unresolved-ancestor") || (has("unknown-self") && isToSelf(message) && message.site.scope.flow.file.isTest))
    return true;
  // A mixin that a gem includes, or that nothing is seen to, may call what its includers have.
  if (
    has("absent-caller") ||
    has("computed-constant") ||
    doubts.some(({ cause, place }) => cause === "unknown-includers" && place?.file.origin !== "gem")
  )
    return true;
  // An object that is given settings most often takes any, and so does the `self` of a DSL.
  return !isKnown && (message.name.endsWith("=") || (isToSelf(message) && has("unknown-self")) || has("built-in-result"));
}

/** `email` in a mailbox, or `Dir.mkdir_p`. Gems fill their own classes, tests, the top level and the blocks of views in too many ways. */
function isUnlikeGemsWord({ graph }: Inference, { outcome: { message }, receivers }: Absence): boolean {
  const { file, def } = message.site.scope.flow;
  const isInView = !def && traceOf(file.program).keptSelf !== undefined;
  if (isToSelf(message) && (isInView ? !isBareWord(message) && message.site.scope.parent : file.isTest && !isBareWord(message)))
    return false;
  return receivers.every((each) => each.attached !== graph.main && each.named.home?.origin !== "gem");
}

/** With the gems absent, any name may be theirs. But hardly a bare word that the file uses for a local, or that looks like one. */
function isLostLocal({ units }: Inference, message: Message, ofClasses: readonly Doubt[], isNowhere: boolean): boolean {
  const { file, def } = message.site.scope.flow;
  const mayBeInherited = ofClasses.some(({ cause }) => cause === "unresolved-ancestor" || cause === "computed-module");
  if (!def || file.isTest || !isBareWord(message) || mayBeInherited) return false;
  const { name } = message;
  const localsOf = (each: Def): string[] => units.flowOf(file, each).scopes.flatMap(({ locals }) => locals);
  if (!isNowhere) return file.defs.some((each) => localsOf(each).includes(name));
  return nearestTo(name, localsOf(def)) !== undefined || localsOf(def).some((local) => name.split("_").includes(local));
}

/** Only the project has the name, and only where this call cannot get: private, or in an object that Rails keeps to itself. */
function isOutOfReach(inference: Inference, message: Message): boolean {
  const { graph, libraries } = inference;
  const { name, route, site } = message;
  const owners = graph.owners.get(name) ?? NONE;
  if (site.scope.flow.file.isTest || graph.builtIns.hasPublicMethod(name) || isKnownToGems(graph, name)) return false;
  const around = nestingOf(graph, site.scope).module;
  const word = site.node.kind === "call" ? (holderOf(site.node.receiver) ?? "") : "";
  const isKept = (owner: RubyModule): boolean => {
    // `mailer.welcome` may well be what it says, and a block in a controller may well run there.
    const mayBeIt = isToSelf(message)
      ? !around?.isClass || inherits(around.named, owner.named) || inherits(owner.named, around.named)
      : word.endsWith((/[A-Z][a-z]*$/.exec(owner.named.label)?.[0] ?? "").toLowerCase());
    const isHidden = !isFromInside(route) && !isPublic(graph, owner, name);
    return !mayBeIt && (isHidden || (owner.isClass && libraries.some((library) => library.keepsToItself?.(owner))));
  };
  return owners.length > 0 && owners.every(isKept) && !spellingOf(inference, name, placeOfMessage(message));
}

/** `@user.moderator?`, where `@user` is a User as far as can be seen, and only some other class of the project has the method. */
function isWrongForLikeliestClass(inference: Inference, outcome: Outcome): boolean {
  const own = outcome.cases.filter(
    ({ receiver, basis }) => receiver.home?.origin === "project" && !isWeaker(basis, "annotation"),
  );
  const suspects = own.map(({ receiver }) => ({ module: receiver, isMeantBy: (each: Case) => each.receiver === receiver }));
  const weighed = weigh(inference, outcome, suspects);
  return sumOf(weighed.suspects.map(({ weight }) => weight)) >= ODDS * (sumOf(weighed.rivals) + weighed.unread);
}
