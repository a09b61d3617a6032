import type { Removal } from "../../graph/changes/change";
import type { Comparison } from "../../graph/changes/comparison";
import type { Gap } from "../../graph/gaps/gap";
import { inherits } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
import { UNKNOWN_MODULE } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { mayHaveUnseen, whyItMayHave } from "../../inference/absence/unseen-methods";
import type { Cause, Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { USE, useKey } from "../../syntax/uses";
import { certaintyAfterChange, certaintyOfBreakage } from "../certainty";
import { handlingAt } from "../expectation";
import { argumentsOf, isFromInside } from "../messages";
import type { Outcome } from "../outcome";
import { verdictOn } from "../verdict";
import { stubsOf } from "./hidden";
import { suspicionOfRemoved } from "./suspects";

/** Undefined unless the call may reach a method that the change has taken away. */
export function afterRemoval(
  inference: Inference,
  comparison: Comparison,
  outcome: Outcome,
  removals: readonly Removal[],
  isInNewCode: boolean,
): Outcome | undefined {
  const { message, attempt, cases, isClosed } = outcome;
  const { name, route, site } = message;
  if (!attempt || route === "question" || route === "super")
    return route === "super" ? afterRemovalBehind(inference, comparison, outcome, removals) : undefined;
  const reachable = removals.filter(({ before }) => isFromInside(route) || before.access !== "private");
  const isGoneFrom = (receiver: RubyModule): boolean =>
    verdictOn(inference, receiver, { ...attempt, view: { ...FINAL_VIEW, file: attempt.view.file } }).kind === "missing" &&
    comparison.answerBefore(receiver, name) !== undefined;
  const hasLostCallers = !inference.units.isUsed(useKey(USE.sent, name), (comparison.base.callingFiles.get(name) ?? 0) - 1);
  const isUnanswered = isClosed && cases.every(({ verdict }) => verdict.kind === "missing");
  for (const change of reachable) {
    const isCertain = isUnanswered && cases.some(({ receiver }) => inherits(receiver, change.module));
    // In a gem, only what is proven is reported.
    if (!isCertain && site.scope.flow.file.origin === "gem") continue;
    const suspicion = suspicionOfRemoved(inference, outcome, change, { isInNewCode, hasLostCallers });
    if (!suspicion || !(change.isOfLostMixin || isGoneFrom(suspicion.receiver))) continue;
    // A stub and a route are looked at only on a class that is known.
    if (message.sent && !suspicion.isKnown) continue;
    const receivers = isCertain ? cases.map(({ receiver }) => receiver) : [suspicion.receiver];
    const doubts = [
      ...receivers.flatMap((receiver) =>
        isGoneFrom(receiver)
          ? successorsOf(inference, comparison, receiver, change, outcome)
          : (mayHaveUnseen(inference, receiver, name) ?? []),
      ),
      ...stubsOf(inference, message),
      ...(route === "stub" ? [doubtOf("stub", "the test may pass all the same")] : []),
    ];
    // A gem's class that is now made in a way that we can't follow only seems to have lost its methods.
    if (
      !isCertain &&
      change.module.home?.origin === "gem" &&
      (doubts.length > 0 || mayHaveUnseen(inference, change.module, name))
    )
      continue;
    const handling = handlingAt(inference, site, name, true);
    const certainty = (isCertain ? certaintyOfBreakage : certaintyAfterChange)({ doubts, handling });
    if (certainty === "none") continue;
    const evidence = isCertain ? doubts[0]?.message : suspicion.evidence;
    return {
      ...outcome,
      doubts,
      change,
      breakage: { kind: "removed", receiver: suspicion.receiver, certainty, evidence, handling },
    };
  }
  return undefined;
}

/** A `super` that has nothing behind it any more. */
function afterRemovalBehind(
  inference: Inference,
  comparison: Comparison,
  outcome: Outcome,
  removals: readonly Removal[],
): Outcome | undefined {
  const { message, cases, attempt, isClosed } = outcome;
  const receiver = cases[0]?.receiver;
  if (!receiver || !attempt || !isClosed || cases.some(({ verdict }) => verdict.kind !== "missing")) return undefined;
  const change = removals.find(({ module }) => inherits(receiver, module) && module !== attempt.options.after);
  if (!change) return undefined;
  const doubts = successorsOf(inference, comparison, receiver, change, outcome);
  const handling = handlingAt(inference, message.site, message.name, true);
  const certainty = certaintyOfBreakage({ doubts, handling });
  return certainty === "none"
    ? undefined
    : { ...outcome, doubts, change, breakage: { kind: "removed", receiver, certainty, evidence: doubts[0]?.message, handling } };
}

/**
 * What may have taken a removed method's place. The old definition did answer the call, so a doubt that the base had too, and that
 * says nothing of this name, cancels out: if you delete `def total`, an unknown macro that was always there is no excuse.
 */
function successorsOf(
  inference: Inference,
  comparison: Comparison,
  receiver: RubyModule,
  removal: Removal,
  outcome: Outcome,
): Doubt[] {
  const { graph } = inference;
  const { name, module, before, renamedTo } = removal;
  const { message } = outcome;
  const asker = {
    viewpoint: outcome.attempt?.viewpoint(),
    site: message.site,
    call: { route: message.sent?.route, args: argumentsOf(message) },
  };
  const unseen = [...new Set([receiver, module])].flatMap((each) => [...whyItMayHave(inference, each, name, asker)]);
  const stands = ({ cause, message, place }: Doubt): Doubt => ({ cause, message, place });
  const answers = (doubt: Doubt): Doubt => ({ ...doubt, effect: "publishes" });
  // Nobody renames a method that only wrapped another, whose name is the point of it.
  const answersUnlessRenamed = renamedTo && !message.sent ? stands : answers;
  const newlyObscure = comparison.newlyObscure(receiver);

  const doubts = unseen.flatMap((doubt): Doubt | [] => {
    const { about, cause, effect } = doubt;
    if (about !== "the name") return MAY_HAVE_BEEN_OVERRIDDEN.has(cause) && about === "the class" ? stands(doubt) : [];
    if ("stamp" in doubt) return cause === "unread-file" ? doubt : stands(doubt);
    return effect === "publishes" ? doubt : answersUnlessRenamed(doubt);
  });
  // `def title = super.strip`, or a reader that tidies a column, leaves a method behind.
  if (before.mayOverride && unseen.length > 0)
    doubts.push(answersUnlessRenamed(doubtOf("generated-method", "the old method may have overridden another")));
  for (const { label, definedAt, origin, name: own } of newlyObscure) {
    // The method has most likely moved to the gem that a new ancestor comes from.
    if (origin === "unresolved" && own !== UNKNOWN_MODULE && !renamedTo)
      doubts.push(answers(doubtOf("unresolved-ancestor", `${label} may have it now`)));
    else doubts.push(doubtOf("unknown-macro", `this change gives ${label} code that was not followed`, definedAt));
  }
  if (graph.gaps.absentCode.length > comparison.base.absent) doubts.push(stands(graph.gaps.absentCode.at(-1) as Gap));
  return doubts;
}

/** The old method may have stood in front of one of these all along. */
const MAY_HAVE_BEEN_OVERRIDDEN = new Set<Cause>([
  "unresolved-ancestor",
  "unresolved-constant",
  "method-missing",
  "native-extension",
  "missing-gem",
  "computed-require",
]);
