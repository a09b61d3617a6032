import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import { bitsOfName, type MethodEntry, originalOf, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { bodyAround } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { receiversOfMethod } from "../inference/parameters";
import { entriesOf, viewOf } from "../inference/scopes";
import { selfOf } from "../inference/selves";
import { ANYTHING, type Evidence, isFalsy, type Type } from "../inference/types";
import { USE, useKey } from "../syntax/uses";
import { candidatesFor, mayReachHider } from "./candidates";
import { isStubbed, type Readiness, readinessAt } from "./expectation";
import { type Message, recipientOf } from "./messages";
import { refinementsAt } from "./refinements";
import { type Attempt, type Reason, type Verdict, verdictOn } from "./verdict";

/** What Ruby does with a message, for every class that its receiver can be. */
export interface Outcome {
  message: Message;
  attempt: Attempt | undefined;
  cases: Case[];
  /** The receiver can be nothing but those. */
  isClosed: boolean;
  refusal: Refusal | undefined;
}

export interface Case {
  receiver: RubyModule;
  verdict: Verdict;
}

export interface Refusal {
  reason: Reason;
  receiver: RubyModule;
  entry: MethodEntry;
  /** Why it is no more than likely. */
  evidence: string | undefined;
  readiness: Readiness;
}

const EVIDENCE: Record<Evidence, string> = {
  annotation: "an annotation names that class",
  arguments: "callers pass one",
  assignments: "the variable is assigned one",
  peer: "the argument of such a method is usually a peer",
  name: "the method that gives the receiver returns one",
};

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
  const isSettled = first.isClosed && !first.cases.some(({ verdict }) => verdict.kind === "unsettled");
  const isDecided = isSettled || !first.attempt || first.cases.some(({ verdict }) => verdict.kind === "allowed");
  return isDecided || (isGuessable(message) && !mayReachHider(inference, message))
    ? first
    : dispatch(inference, message, contextAt(depth));
}

export function dispatch(inference: Inference, message: Message, context: Context, mayGuess = true): Outcome {
  const attempt = attemptOf(inference, message, context);
  const outcome: Outcome = { message, attempt, cases: [], isClosed: false, refusal: undefined };
  if (!attempt || !isCarriedByCore(inference, message, context)) return outcome;

  let type = recipientOf(inference, message, context);
  judge(inference, outcome, attempt, type);
  // Where subclasses differ, the calls of the method that this one stands in may tell which `self` can be.
  const isSplit =
    message.route === "self" && outcome.cases.some(({ verdict }) => verdict.kind !== outcome.cases[0]?.verdict.kind);
  const actual = isSplit ? attempt.actualSender() : ANYTHING;
  if (!actual.isOpen) {
    type = actual;
    judge(inference, outcome, attempt, type);
  }
  const { isClosed } = outcome;
  let evidence = isClosed ? undefined : type.evidence ? EVIDENCE[type.evidence] : "the receiver can be one";
  const isInDark = outcome.cases.every(({ verdict }) => verdict.kind === "missing") && !isClosed;
  const candidates = isInDark && mayGuess && isGuessable(message) ? candidatesFor(inference, message, type.isForeign) : undefined;
  if (candidates) {
    outcome.cases = [...new Set(candidates.modules)].map((receiver) => ({
      receiver,
      verdict: verdictOn(inference, receiver, attempt),
    }));
    evidence = candidates.evidence;
  }
  if (!outcome.cases.every(isFailure) || !outcome.cases.some(({ verdict }) => verdict.kind === "refused")) return outcome;
  // An uninitialized variable answers `to_a` and its kin, and so may make the call work.
  const isNilAllowed = type.alternatives.some(
    (each) => isFalsy(each) && !isSkippedForNil(message) && verdictOn(inference, each.module, attempt).kind === "allowed",
  );
  outcome.refusal = refusalOf(
    inference,
    outcome,
    evidence ?? (isNilAllowed ? "the receiver is one unless it is nil" : undefined),
  );
  return outcome;
}

function judge(inference: Inference, outcome: Outcome, attempt: Attempt, type: Type): void {
  const { receivers, isClosed } = receiversOf(inference, type, outcome.message);
  outcome.isClosed = isClosed;
  outcome.cases = receivers.map((receiver) => ({ receiver, verdict: verdictOn(inference, receiver, attempt) }));
}

function attemptOf(inference: Inference, { site, name, route }: Message, context: Context): Attempt | undefined {
  const { graph } = inference;
  const { file } = site.scope.flow;
  const view = viewOf(site);
  const refinements = refinementsAt(graph, file, site.node);
  if (!view || refinements === "unknown") return undefined;
  const owners =
    route === "super" ? new Set(entriesOf(bodyAround(site.scope)).map((entry) => originalOf(entry).owner)) : undefined;
  const after = owners?.values().next().value;
  if (owners && (owners.size !== 1 || after?.refined)) return undefined;
  let sender: Type | undefined;
  return {
    name,
    route,
    view,
    options: after ? { after } : { refinements },
    sender() {
      sender ??= selfOf(inference, site.scope, context);
      return sender;
    },
    actualSender: () => (site.scope.node.kind === "def" ? receiversOfMethod(inference, site.scope, context.depth) : ANYTHING),
  };
}

/** A class may have a `send` or a `method` of its own, which means something else. */
function isCarriedByCore(inference: Inference, { site, route, written }: Message, context: Context): boolean {
  const { node } = site;
  if (written === node || node.kind !== "call" || route === "symbol") return true;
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

function isFailure({ verdict }: Case): boolean {
  return verdict.kind === "refused" || verdict.kind === "missing";
}

function isSkippedForNil({ site: { node }, route }: Message): boolean {
  return node.kind === "call" && node.safe && route !== "symbol";
}

function isGuessable({ route }: Message): boolean {
  return route === "receiver" || route === "public_send" || route === "symbol";
}

/** The classes to try. Of a family, only those that can differ from their superclass. */
function receiversOf(inference: Inference, type: Type, message: Message): { receivers: RubyModule[]; isClosed: boolean } {
  const { node } = message.site;
  // A nil that may flow in is a fault of another kind, or is ruled out by a test that we don't follow.
  const isNilMeant = node.kind === "call" && node.receiver?.kind === "literal" && !isSkippedForNil(message);
  const receivers = new Set<RubyModule>();
  let isClosed = !type.isOpen;
  for (const alternative of type.alternatives) {
    if (!isNilMeant && isFalsy(alternative)) continue;
    const family = alternative.isExact ? [alternative.module] : familyOf(inference, alternative.module, message.name);
    isClosed &&= family !== undefined && family.length > 0;
    if (family?.length === 0) receivers.add(alternative.module);
    for (const member of family ?? NONE) receivers.add(member);
  }
  return { receivers: [...receivers], isClosed };
}

const METHOD_MISSING_BITS = bitsOfName("method_missing");

function familyOf(inference: Inference, module: RubyModule, name: string): RubyModule[] | undefined {
  return inference.ask(module, useKey(USE.sent, name), 0, undefined, () => membersDiffering(inference, module, name), 0, true);
}

function membersDiffering({ graph }: Inference, module: RubyModule, name: string): RubyModule[] | undefined {
  const family = inherits(graph.object, module) ? undefined : graph.familyOf(module);
  const bits = bitsOfName(name);
  const bears = ({ module: each }: { module: RubyModule }): boolean =>
    each.historyOf(name, bits) !== undefined ||
    each.historyOf("method_missing", METHOD_MISSING_BITS) !== undefined ||
    each.wildcards.length > 0 ||
    each.origin === "unresolved";
  return family?.filter(
    (member) =>
      member.isClass &&
      (member === module || !member.superclass || !inherits(member.superclass, module) || member.chain.some(bears)),
  );
}

function refusalOf(
  inference: Inference,
  { cases, message, isClosed }: Outcome,
  evidence: string | undefined,
): Refusal | undefined {
  const { site, name, route } = message;
  const refused = cases.flatMap(({ receiver, verdict }) => (verdict.kind === "refused" ? [{ receiver, verdict }] : []));
  const [first] = refused.toSorted(
    (left, right) => Number(left.verdict.reason === "undef") - Number(right.verdict.reason === "undef"),
  );
  if (!first) return undefined;
  const { receiver, verdict } = first;
  const entry = verdict.entries[0] as MethodEntry;
  const unsure = cases.find((each) => each.verdict.kind === "missing" && mayAnswer(inference, each.receiver, name));
  // A class that simply lacks the method is no witness for a refusal that Ruby's own classes make.
  if (!entry.definedAt && !entry.visibilitySetAt && refused.length < cases.length) return undefined;
  const doubt =
    refused.find((each) => each.verdict.doubt)?.verdict.doubt ??
    (unsure && `it may also be an instance of ${unsure.receiver.label}`);
  const why = [evidence, doubt].filter(Boolean).join(", though ");
  if (why && !isWorthAWarning(inference, entry, verdict.reason)) return undefined;
  // A subclass of Hash or String that is only one of the things that flow here says little of the rest.
  const isCoreWord =
    inference.graph.builtIns.hasPublicMethod(name) &&
    someAncestor(receiver, (each) => each.origin === "core" && each.methods.has(name));
  if (evidence && isCoreWord && !isClosed) return undefined;
  if (isStubbed(inference, site.scope.flow.file, name)) return undefined;
  const readiness = route === "question" ? undefined : readinessAt(inference, site, name, verdict.reason === "undef");
  return { reason: verdict.reason, receiver, entry, evidence: why || undefined, readiness };
}

function mayAnswer(inference: Inference, receiver: RubyModule, name: string): boolean {
  const { graph } = inference;
  if (
    lookUp(graph, receiver, "method_missing", FINAL_VIEW).entries.some(
      ({ owner, definedAt }) => owner.origin !== "core" || definedAt,
    )
  )
    return true;
  return (
    lookUp(graph, receiver, name, { ...FINAL_VIEW, file: receiver.home ?? [...graph.loaded][0] }).passedUnseen !== undefined ||
    graph.strays.has(name)
  );
}

/** `format`, `open`, `select` and `test` are private on every object, and public on many that we can't see into. */
function isWorthAWarning({ graph }: Inference, entry: MethodEntry, reason: Reason): boolean {
  return reason !== "undef" && entry.stamp.file !== undefined && !inherits(graph.object, entry.owner);
}
