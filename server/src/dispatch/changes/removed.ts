import type { Removal } from "../../graph/changes/change";
import type { Comparison } from "../../graph/changes/comparison";
import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import type { Node } from "../../syntax/nodes";
import { USE, useKey } from "../../syntax/uses";
import { isPublic } from "../answering";
import { isToSelf } from "../callers/reach";
import { certaintyAfterChange, certaintyOfBreakage } from "../certainty";
import type { Handling } from "../expectation";
import { handlingAt } from "../expectation";
import { isFromInside } from "../messages";
import type { Case, Outcome } from "../outcome";
import { doubtsAboutNil } from "../refusal";
import { isInProjectsSight } from "../sight";
import { verdictOn } from "../verdict";
import { stubsOf } from "./hidden";
import { successorsOf } from "./successors";
import type { Suspicion } from "./suspects";
import { suspicionOf } from "./suspects";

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
  if (route === "super") return afterRemovalBehind(inference, comparison, outcome, removals);
  if (!attempt || route === "question") return undefined;
  const isGoneFrom = (receiver: RubyModule): boolean =>
    verdictOn(inference, receiver, { ...attempt, view: { ...FINAL_VIEW, file: attempt.view.file } }).kind === "missing" &&
    comparison.answerBefore(receiver, name) !== undefined;
  const reachable = removals.filter(({ before }) => isFromInside(route) || before.access !== "private");
  const isUnanswered = isClosed && cases.every(({ verdict }) => verdict.kind === "missing");
  const certain = isUnanswered ? certainRemovalOf(cases, reachable, isGoneFrom) : undefined;
  // In a gem, only what is proven is reported.
  if (!certain && site.scope.flow.file.origin === "gem") return undefined;
  const suspicion = certain ?? suspicionOfRemoved(inference, comparison, outcome, reachable, isInNewCode);
  // A stub and a route are looked at only on a class that is known.
  if (!suspicion || (message.sent && !suspicion.isKnown)) return undefined;
  const { change, receiver } = suspicion;
  if (!change.isOfLostMixin && !isGoneFrom(receiver)) return undefined;

  const doubts = [
    ...(certain ? cases.map((each) => each.receiver) : [receiver]).flatMap((each) =>
      isGoneFrom(each)
        ? successorsOf(inference, comparison, each, change, outcome)
        : (mayHaveUnseen(inference, each, name) ?? []),
    ),
    ...stubsOf(inference, message),
    ...doubtsAboutNil(inference, outcome),
    ...(route === "stub" ? [doubtOf("stub", "the test may pass all the same")] : []),
  ];
  const isGone = !certain && !change.wasProjects && isGoneEverywhere(inference, change, outcome);
  if (!certain && !isGone && !isSurelyGone(inference, comparison, change, suspicion.isKnown, doubts)) return undefined;
  const handling = handlingAt(inference, site, name, true);
  const certainty = (certain ? certaintyOfBreakage : certaintyAfterChange)({ doubts, handling });
  if (certainty === "none") return undefined;
  const evidence = certain ? doubts[0]?.message : (suspicion.evidence ?? (isGone ? "no other class has it" : undefined));
  if (!certain && evidence === undefined) return { ...outcome, unsureOf: change };
  return { ...outcome, doubts, change, breakage: { kind: "removed", receiver, certainty, evidence, handling } };
}

/** With more, as for `success?`, an object of unknown class is hardly the one of a gem that has lost the method. */
const MAX_NAMESAKES = 4;

/** Whether a call that is not proven to reach the method is worth a warning. A gem's method may only seem to be gone. */
function isSurelyGone(
  inference: Inference,
  comparison: Comparison,
  change: Removal,
  isReceiverKnown: boolean,
  doubts: readonly Doubt[],
): boolean {
  const { name, module, wasProjects, advice } = change;
  // `Object#=~` is gone, and String keeps its own.
  if (!wasProjects && inherits(inference.core("Class"), module)) return false;

  // The class may now be made in a way that we can't follow. A factory's stub on one object says nothing of that.
  const unseen = module.home?.origin === "gem" ? [...doubts, mayHaveUnseen(inference, module, name) ?? []].flat() : NONE;
  if (advice === undefined && unseen.some((doubt) => !("isOnOneObject" in doubt && doubt.isOnOneObject))) return false;
  const topOf = ({ named }: RubyModule): string | undefined => named.label.split("::")[0];
  // `config.active_record.verbose_query_logs = true` is now handed to another module of Active Record.
  const namesakes = inference.graph.owners.get(name) ?? NONE;
  const hasMoved = namesakes.some(
    (owner) => topOf(owner) === topOf(module) || comparison.answerBefore(owner, name) === undefined,
  );
  return wasProjects || isReceiverKnown || (module.home?.origin === "gem" && !hasMoved && namesakes.length <= MAX_NAMESAKES);
}

/** No class of the project, of its gems or of Ruby has the name any more, so whatever the receiver is, the call fails. */
function isGoneEverywhere(inference: Inference, { name, module }: Removal, { doubts }: Outcome): boolean {
  const { graph } = inference;
  const isAnswered = graph.owners
    .get(name)
    ?.some((owner) => owner.methods.get(name)?.some(({ stamp, kind }) => kind === "definition" && !stamp.runsAtAnyTime));
  const takesAnyName = doubts.some(
    ({ cause }) => cause === "method-missing" || cause === "test-double" || cause === "native-extension",
  );
  const mayBeMade = isMadeOfOwnName(inference, name);
  return (
    !isAnswered &&
    !graph.builtIns.hasPublicMethod(name) &&
    !takesAnyName &&
    !mayBeMade &&
    isInProjectsSight(inference, module) &&
    !graph.gaps.nativePartOf(module.named)
  );
}

/** `"#{name}_changed?"` may make `title_changed?`, where the project has a `title`. */
function isMadeOfOwnName({ graph }: Inference, name: string): boolean {
  return graph.gaps.fillingsOf(name).some((word) => graph.owners.get(word)?.some(({ home }) => home?.origin === "project"));
}

/** No class that can come here has the method, and one of them had it. */
function certainRemovalOf(
  cases: readonly Case[],
  removals: readonly Removal[],
  isGoneFrom: (receiver: RubyModule) => boolean,
): Suspicion<Removal> | undefined {
  for (const change of removals) {
    const receiver = cases.find((each) => inherits(each.receiver, change.module))?.receiver;
    if (receiver && isGoneFrom(receiver)) return { change, receiver, isKnown: true, evidence: undefined };
  }
  return undefined;
}

function suspicionOfRemoved(
  inference: Inference,
  comparison: Comparison,
  outcome: Outcome,
  removals: readonly Removal[],
  isInNewCode: boolean,
): Suspicion<Removal> | undefined {
  const { graph, units } = inference;
  const { message, cases } = outcome;
  const { name } = message;
  const isLacking = cases.every(({ verdict }) => verdict.kind === "missing");
  const suspects = removals.flatMap((change) => {
    const { module, isOfLostMixin } = change;
    // A class or a mixin may also call what only its descendant had.
    const isMeantBy = ({ receiver, verdict }: Case): boolean =>
      verdict.kind === "missing" &&
      (inherits(receiver, module) || (isLacking && inherits(module, receiver) && !inherits(graph.object, receiver)));
    const hasObjects = isOfLostMixin
      ? !graph.owners.has(name)
      : cases.some(isMeantBy) || !isAnsweredByAllObjects(inference, module, name);
    return hasObjects ? { change, module, isMeantBy } : [];
  });
  const hasLostCallers = !units.isUsed(useKey(USE.sent, name), (comparison.base.callingFiles.get(name) ?? 0) - 1);
  return (
    suspicionOf(inference, outcome, suspects, { hasLostCallers }) ??
    (isLacking ? suspicionOfSelf(inference, outcome, removals, isInNewCode) : undefined)
  );
}

/** A block's `self`, or a mixin's, may well be of the class, where no other has the method now. Or the call has moved without it. */
function suspicionOfSelf(
  inference: Inference,
  { message, cases, isClosed }: Outcome,
  removals: readonly Removal[],
  isInNewCode: boolean,
): Suspicion<Removal> | undefined {
  const { graph } = inference;
  const { name, site } = message;
  const change = removals.find(({ module }) => module.home?.origin === "project");
  if (!change || !isToSelf(message) || site.scope.flow.file.isTest) return undefined;
  const isNowhere =
    !graph.owners.has(name) &&
    !graph.builtIns.hasPublicMethod(name) &&
    !graph.gaps.mayGenerate(name) &&
    (name.includes("_") || graph.gaps.absentCode.length === 0);
  const mayBeOfIt =
    !isClosed ||
    cases.some(({ receiver }) => !receiver.isClass) ||
    (isInNewCode && !cases.some(({ receiver }) => mayHaveUnseen(inference, receiver, name)));
  return isNowhere && mayBeOfIt
    ? { change, receiver: change.module, isKnown: false, evidence: "no other class has it" }
    : undefined;
}

/** The method has gone to another mixin of the same classes, or down into each subclass of a class that nothing instantiates. */
function isAnsweredByAllObjects({ graph, units }: Inference, module: RubyModule, name: string): boolean {
  const isMade = ({ label, subclasses }: RubyModule): boolean =>
    subclasses.length === 0 || units.isUsed(useKey(USE.instantiated, label.replace(/.*:/, "")));
  const classes = module.attached ? [] : (graph.familyOf(module) ?? []).filter((each) => each.isClass && isMade(each));
  return classes.length > 0 && classes.every((each) => isPublic(graph, each, name));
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

/** A load-time step that names a method which the change has removed. */
export interface LostTarget {
  node: Node;
  module: RubyModule;
  change: Removal;
  handling: Handling;
}
