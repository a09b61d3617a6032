import type { Viewpoint } from "../graph/gaps/gap";
import { NONE } from "../graph/model/lists";
import { originalOf, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import type { Doubt } from "../inference/doubts";
import { comesFromOutside, doubtOf } from "../inference/doubts";
import { bodyAround, isGuardedBy, readAt } from "../inference/flow/flow";
import { answerOf } from "../inference/flow/tests";
import { type Context, DEPTH, type Inference } from "../inference/inference";
import { receiversOfMethod } from "../inference/parameters";
import { entriesOf, viewOf } from "../inference/scopes";
import { selfOf } from "../inference/selves";
import { isFalsy, isOpen, kindOf, type Type, UNTRACED } from "../inference/types";
import { holderOf } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { mayBeLikely } from "./evidence";
import { type Message, recipientOf } from "./messages";
import type { Case, Outcome } from "./outcome";
import { addDoubts, unjudged } from "./outcome";
import { receiversOf } from "./receivers";
import { refinementsAt } from "./refinements";
import { concludeRefusal, doubtsAboutCase, isRefused } from "./refusal";
import { type Attempt, verdictOn, viewpointOf } from "./verdict";
import { guessReceiver, mayReachHiddenMethod } from "./weighing/standing";

/** Most receivers show themselves at once, and a class that allows the call ends the matter, whatever else is found. */
const FIRST_DEPTH = 2;

export function dispatchInStages(
  inference: Inference,
  message: Message,
  contextAt: (depth: number) => Context,
  depth: number,
): Outcome {
  if (depth <= FIRST_DEPTH) return dispatch(inference, message, contextAt(depth));
  const first = dispatch(inference, message, contextAt(FIRST_DEPTH), false);
  // More depth lifts no other doubt than a limit, and some refusals are reported only when they are proven.
  if (first.certainty === "likely" && first.isClosed) return first;
  if (first.doubts.some(isLasting) && !mayBeLikely(inference, message.name)) return first;
  const isDecided = isSettled(first) || first.cases.some(({ verdict }) => verdict.kind === "allowed");
  return isDecided || (isGuessable(message) && !mayReachHiddenMethod(inference, message))
    ? first
    : dispatch(inference, message, contextAt(depth));
}

/** For a call of which only a proof is of use. `mayBeAllowed` says that one is sought even where a class has the method. */
export function dispatchForProof(
  inference: Inference,
  message: Message,
  contextAt: (depth: number) => Context,
  mayBeAllowed: boolean,
): Outcome {
  const first = dispatch(inference, message, contextAt(FIRST_DEPTH), false);
  return mayYetBeProven(first, mayBeAllowed) ? dispatch(inference, message, contextAt(DEPTH), false) : first;
}

/** Whether more depth could make it a proof. */
export function mayYetBeProven(outcome: Outcome, mayBeAllowed = false): boolean {
  const isHopeless = !outcome.isClosed && outcome.doubts.some(isLasting);
  const isAllowed = outcome.cases.some(({ verdict }) => verdict.kind === "allowed");
  return !isSettled(outcome) && !isHopeless && (mayBeAllowed || !isAllowed);
}

function isSettled({ attempt, isClosed, cases }: Outcome): boolean {
  return !attempt || (isClosed && !cases.some(({ verdict }) => verdict.kind === "unsettled"));
}

function isLasting({ cause }: Doubt): boolean {
  return cause !== "limit" && cause !== "unknown-callers" && cause !== "unknown-self";
}

export function dispatch(inference: Inference, message: Message, context: Context, mayGuess = true): Outcome {
  const attempt = attemptOf(inference, message, context);
  const outcome = unjudged(message, NONE, attempt);
  if (!attempt) addDoubts(outcome, [whyNotAttempted(inference, message)]);
  if (!attempt || !isCarriedByCore(inference, message, context)) return outcome;

  let type = recipientOf(inference, message, context);
  judge(inference, outcome, attempt, type);
  // Where subclasses differ, the calls of the method that this one stands in may tell which `self` can be.
  const isSplit =
    message.route === "self" && outcome.cases.some(({ verdict }) => verdict.kind !== outcome.cases[0]?.verdict.kind);
  const actual = isSplit ? attempt.actualSender() : UNTRACED;
  if (!isOpen(actual)) {
    type = actual;
    judge(inference, outcome, attempt, type);
  }
  if (isProvenHidden(message)) keepHiding(inference, outcome, attempt);
  const isUnknown = !outcome.isClosed && outcome.cases.every(({ verdict }) => verdict.kind === "missing");
  // In a gem, only what is proven is reported.
  const guessed =
    isUnknown && mayGuess && isGuessable(message) && message.site.scope.flow.file.origin === "project"
      ? guessReceiver(inference, outcome)
      : undefined;
  if (guessed) {
    outcome.cases = [...new Set(guessed.classes)].map((receiver) => ({
      receiver,
      basis: "namesake",
      verdict: verdictOn(inference, receiver, attempt),
    }));
  }
  if (outcome.cases.some(isRefused)) concludeRefusal(inference, outcome, attempt, guessed);
  else if (outcome.cases.some(({ verdict }) => verdict.kind === "unsettled" || verdict.kind === "intercepted"))
    addDoubts(outcome, outcome.cases.flatMap(doubtsAboutCase));
  return outcome;
}

function judge(inference: Inference, outcome: Outcome, attempt: Attempt, type: Type): void {
  const { receivers, doubts } = receiversOf(inference, type, outcome.message);
  outcome.isClosed = doubts.length === 0;
  outcome.falsy = type.alternatives.some(isFalsy) ? type.alternatives.filter(isFalsy).map(({ module }) => module) : NONE;
  outcome.doubts = NONE;
  addDoubts(outcome, doubts);
  outcome.cases = [...receivers].map(([receiver, basis]) => ({
    receiver,
    basis,
    verdict: verdictOn(inference, receiver, attempt),
  }));
}

/** `respond_to?(:name)` has failed for the receiver, and `respond_to?(:name, true)` has passed. */
function isProvenHidden({ site: { node, guards }, name, route }: Message): boolean {
  const receiver = guards && route === "receiver" && node.kind === "call" ? node.receiver : null;
  const holder = holderOf(receiver);
  if (holder === undefined || (receiver?.kind === "local" && (readAt(receiver)?.variable.assignmentCount ?? 0) > 1)) return false;
  return isGuardedBy(guards, answerOf(holder, name, "not public")) && isGuardedBy(guards, answerOf(holder, name, "present"));
}

/** The test is a better witness than the callers: whatever comes here is of a class that hides the method. */
function keepHiding(inference: Inference, outcome: Outcome, attempt: Attempt): void {
  const hiding = outcome.isClosed ? NONE : (inference.graph.modulesHiding.get(attempt.name) ?? NONE);
  const others = hiding.map((receiver): Case => ({ receiver, basis: "code", verdict: verdictOn(inference, receiver, attempt) }));
  const hasItHidden = ({ verdict }: Case): boolean =>
    verdict.kind !== "missing" && !verdict.entries.every(({ visibility }) => visibility === "public");
  outcome.cases = [...outcome.cases, ...others].filter(hasItHidden);
  outcome.doubts = outcome.doubts.filter(comesFromOutside);
  outcome.isClosed = outcome.doubts.length === 0 && outcome.cases.length > 0;
}

function attemptOf(inference: Inference, { site, name, route, delegator, sent }: Message, context: Context): Attempt | undefined {
  const { graph } = inference;
  const { file } = site.scope.flow;
  // A macro keeps the name for later.
  const view = delegator || (sent && route !== "public_send") ? { ...FINAL_VIEW, file } : viewOf(site);
  const refinements = refinementsAt(graph, file, site.node);
  if (!view || refinements === "unknown") return undefined;
  const owners =
    route === "super" ? new Set(entriesOf(bodyAround(site.scope)).map((entry) => originalOf(entry).owner)) : undefined;
  const after = owners?.values().next().value;
  if (owners && (owners.size !== 1 || after?.refined)) return undefined;
  let sender: Type | undefined;
  let viewpoint: Viewpoint | undefined;
  return {
    name,
    route,
    site,
    view,
    viewpoint() {
      const call = route !== "symbol" && !delegator && !sent && site.node.kind === "call" ? site.node : undefined;
      viewpoint ??= viewpointOf(inference, view, site.scope.flow.def, call);
      return viewpoint;
    },
    options: after
      ? { after }
      : { refinements, without: route === "self" && !site.scope.flow.def ? absentFromView(inference, file, name) : undefined },
    sender() {
      sender ??= delegator ? kindOf(delegator.owner) : selfOf(inference, site.scope, context);
      return sender;
    },
    actualSender: () => (site.scope.node.kind === "def" ? receiversOfMethod(inference, site.scope, context.depth) : UNTRACED),
  };
}

function absentFromView(inference: Inference, file: SourceFile, name: string): ReadonlySet<RubyModule> | undefined {
  for (const library of inference.libraries) {
    const absent = library.absentFromView?.(inference, file, name);
    if (absent) return absent;
  }
  return undefined;
}

function whyNotAttempted({ graph }: Inference, { site }: Message): Doubt {
  if (!viewOf(site)) return doubtOf("load-order", "loading the file never reaches this code");
  return refinementsAt(graph, site.scope.flow.file, site.node) === "unknown"
    ? doubtOf("unresolved-constant", "a refinement that was not found is in use here")
    : doubtOf("unknown-self", "the method that this `super` stands in has no one owner");
}

/** A class may have a `send` or a `method` of its own, which means something else. */
export function isCarriedByCore(inference: Inference, { site, route, written, sent }: Message, context: Context): boolean {
  const { node } = site;
  if (sent || written === node || node.kind !== "call" || route === "symbol" || route === "delegated") return true;
  const carrier = recipientOf(inference, { site, name: node.name, route: "receiver", written: node }, context);
  return carrier.alternatives.every((each) => {
    const targets = inference.targets.of(each, node.name) ?? [];
    const isOwn = targets.some(
      ({ entry }) =>
        entry.definedAt?.file.origin === "project" || (entry.body.kind === "native" && entry.owner.origin === "library"),
    );
    const isGone =
      targets.length === 0 &&
      inference.graph.core("Kernel").methods.has(node.name) &&
      each.module.isClass &&
      inference.targets.of(each, node.name) !== undefined;
    return !isOwn && !isGone;
  });
}

function isGuessable({ route, sent }: Message): boolean {
  return !sent && (route === "receiver" || route === "public_send" || route === "symbol");
}
