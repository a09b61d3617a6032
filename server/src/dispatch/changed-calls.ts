import type { Hiding } from "../graph/changes/hidings";
import { inherits } from "../graph/lookup/ancestry";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { comesFromOutside } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import { isOfAbsentClass } from "../inference/references";
import { USE, useKey } from "../syntax/uses";
import { cluesAbout } from "./callers/clues";
import { isToSelf, reachOf } from "./callers/reach";
import { certaintyAfterChange } from "./certainty";
import { handlingAt } from "./expectation";
import { isPublic } from "./guesses/guess";
import type { Outcome } from "./outcome";
import { isRefused } from "./refusal";
import type { Attempt } from "./verdict";
import { isSentByPeer, verdictOn } from "./verdict";

/** Up to this many files calling one of Ruby's own words, a change to a namesake is worth a look at each. */
const MAX_FILES_OF_CORE_WORD = 3;

/** The change that makes Ruby refuse a call, where the refusal is known anyway. */
export function hidingBehind({ refusal }: Outcome, hidings: readonly Hiding[]): Hiding | undefined {
  return hidings.find(({ entry, module }) => entry === refusal?.entry && inherits(refusal.receiver, module));
}

/**
 * A change turns the odds round: a call that may reach a method that it has just hidden is likely refused, on far less
 * evidence than standing code needs. Undefined where the call is not such a one.
 */
export function suspectedAfter(inference: Inference, outcome: Outcome, hiding: Hiding): Outcome | undefined {
  const { message, attempt, cases } = outcome;
  const { module, entry, before } = hiding;
  if (!attempt || message.route === "question" || outcome.refusal?.handling === "expected") return undefined;
  const isRunBy = (receiver: RubyModule, entries: readonly MethodEntry[]): boolean =>
    entries.includes(entry) && inherits(receiver, module);
  const reach = reachOf(inference, outcome, { module, arity: before.arity, isRunBy });
  if (reach === undefined || reach === "unlikely") return undefined;
  const known = cases.filter(({ receiver, verdict }) => verdict.kind !== "missing" && isRunBy(receiver, verdict.entries));
  const receiver = known.find(isRefused)?.receiver ?? known[0]?.receiver ?? module;
  const verdict = verdictOn(inference, receiver, attempt);
  if (verdict.kind !== "refused" || !wasAllowed(inference, attempt, hiding)) return undefined;
  const { file } = message.site.scope.flow;
  const written = message.site.node.kind === "call" ? message.site.node.receiver : null;
  const stub = inference.stubs.ofMethod(file, message.name, written);
  const doubts = [...verdict.doubts(), ...(stub ? [{ ...stub, effect: "publishes" as const }] : [])];
  const handling = handlingAt(inference, message.site, message.name, verdict.reason === "undef");
  const certainty = certaintyAfterChange(
    { doubts, handling },
    () => reach !== "possible" || isWorthALook(inference, outcome, module),
  );
  if (certainty === "none") return undefined;
  const evidence = reach === "possible" ? "nothing rules that class out" : "the receiver can be one";
  return {
    ...outcome,
    cases: [{ receiver, basis: reach === "possible" ? "namesake" : "code", verdict }],
    isClosed: false,
    refusal: { reason: verdict.reason, receiver, entry, evidence, handling },
    certainty,
  };
}

function wasAllowed(inference: Inference, { route, sender }: Attempt, { before, entry }: Hiding): boolean {
  const isInside = route === "self" || route === "super" || route === "send";
  if (isInside || before.access === "public") return true;
  return before.access === "protected" && route === "receiver" && isSentByPeer(inference, entry, sender()) === true;
}

/** For a receiver that is not known to be of the family. */
function isWorthALook(inference: Inference, { message, cases, isClosed, doubts }: Outcome, module: RubyModule): boolean {
  const { graph, units } = inference;
  const { name } = message;
  const isAbsent = doubts.length > 0 && isOfAbsentClass({ doubts });
  if (isToSelf(message) || isAbsent || cases.some(({ verdict }) => verdict.kind !== "missing")) return false;
  const isCoreWord = graph.builtIns.hasPublicMethod(name);
  const isCommon = units.isCommon(useKey(USE.sent, name));
  // An object that we know, and that may hand the call on, most often answers a common word itself.
  if (isClosed) return !isCoreWord && !isCommon;
  const clues = cluesAbout(inference, message, module);
  if (clues.isNamedAfterIt) return true;
  const hasNamesake = isCoreWord || graph.owners.get(name)?.some((owner) => isPublic(graph, owner, name));
  if (clues.isNamedAfterAnother || (isCommon && hasNamesake && clues.use === "other")) return false;
  if (clues.use === "family") return !isCommon || !hasNamesake || !doubts.some(comesFromOutside);
  if (isCoreWord) return !units.isUsed(useKey(USE.sent, name), MAX_FILES_OF_CORE_WORD);
  return !isCommon || !hasNamesake;
}
