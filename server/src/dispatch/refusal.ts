import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { whyItMayHave } from "../inference/absence/unseen-methods";
import type { Doubt } from "../inference/doubts";
import { doubtOf } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import type { Basis } from "../inference/types";
import { BASES } from "../inference/types";
import { cap } from "../syntax/caps";
import { statementsOf } from "../syntax/reading";
import { certaintyOfCall } from "./certainty";
import { handlingAt } from "./expectation";
import type { Message } from "./messages";
import { forwardingOf } from "./messages";
import type { Case, Outcome } from "./outcome";
import { addDoubts } from "./outcome";
import { isSkippedForNil } from "./receivers";
import type { Attempt, Refused } from "./verdict";
import { verdictOn } from "./verdict";
import type { Guessed } from "./weighing/standing";

const EVIDENCE: Record<Basis, string> = {
  code: "the receiver can be one",
  annotation: "an annotation names that class",
  argument: "callers pass one",
  assignment: "the variable is assigned one",
  peer: "the argument of such a method is usually a peer",
  namesake: "a method or a call of the same name leads to one",
};

/** Of doubts that differ only in their class, so many tell the story. */
const MAX_LISTED = cap(3);

/** Some class refuses the call. */
export function concludeRefusal(
  inference: Inference,
  outcome: Outcome,
  attempt: Attempt,

  guessed: Guessed | undefined,
): void {
  const { cases, message } = outcome;
  const { site, name, route } = message;
  // `stations.each { |station| station.warm_up }` comes to each element, whatever the others allow.
  const meetsEach = outcome.isClosed && isSentToEachElement(message);
  const obstacles = cases.flatMap((each) => (meetsEach && each.verdict.kind === "allowed" ? NONE : doubtsAboutCase(each)));
  if (obstacles.length > 0) return addDoubts(outcome, obstacles.slice(0, MAX_LISTED));
  const refused = cases.filter(isRefused);
  const rank = ({ verdict, basis }: (typeof refused)[number]): number =>
    (verdict.reason === "undef" ? BASES.length : 0) + BASES.indexOf(basis);
  const { receiver, verdict, basis } = refused.reduce((best, each) => (rank(each) < rank(best) ? each : best));
  const entry = verdict.entries[0] as MethodEntry;
  const lacking = cases.filter(({ verdict }) => verdict.kind === "missing");
  addDoubts(outcome, cases.flatMap(doubtsAboutCase).slice(0, MAX_LISTED));
  // A class that simply lacks the method is no witness for a refusal that Ruby's own classes make.
  if (!entry.definedAt && !entry.visibilitySetAt && lacking[0])
    return addDoubts(outcome, [
      doubtOf("mixed-receivers", `the receiver may also be a ${lacking[0].receiver.label}, which has no such method`),
    ]);

  if (entry.stamp.file)
    addDoubts(
      outcome,
      refused.flatMap((each) => each.verdict.doubts()),
    );
  // One doubt silences a refusal that Ruby's own classes make, so the other classes need no look.
  for (const each of entry.stamp.file ? NONE : refused)
    if (outcome.doubts.length < (outcome.isClosed ? MAX_LISTED : 1)) addDoubts(outcome, each.verdict.doubts());
  for (const each of lacking)
    if (outcome.doubts.length < MAX_LISTED) addDoubts(outcome, whyItMayAnswer(inference, each.receiver, attempt));
  addDoubts(outcome, doubtsAboutNil(inference, outcome));

  const { file } = site.scope.flow;
  const stub = inference.stubs.ofMethod(file, name, site.node.kind === "call" ? site.node.receiver : null);
  if (stub) addDoubts(outcome, [{ ...stub, effect: "publishes" }]);

  const tolerance = forwardingOf(message.delegator)?.onHidden === "warns" && verdict.reason !== "undef" ? "tolerated" : undefined;
  const handling =
    route === "question" ? undefined : (handlingAt(inference, site, name, verdict.reason === "undef") ?? tolerance);
  if (handling === "expected")
    addDoubts(outcome, [doubtOf("expected-refusal", "a guard, a `rescue` or an assertion expects the refusal")]);
  const evidence = guessed?.evidence ?? (outcome.isClosed ? undefined : EVIDENCE[basis]);
  outcome.basis = basis;
  outcome.refusal = { reason: verdict.reason, receiver, entry, evidence, handling };
  outcome.certainty = certaintyOfCall(inference, outcome, outcome.refusal);
}

/** The call is the first thing that the block of an `each` or a `map` does with its parameter. */
function isSentToEachElement({ site: { node, scope }, route }: Message): boolean {
  const { node: block, call } = scope;
  if (route !== "receiver" || node.kind !== "call" || block.kind !== "block" || call?.kind !== "call") return false;
  const isParameter = node.receiver?.kind === "local" && block.parameters[0]?.name === node.receiver.name;
  return isParameter && /^(?:each|reverse_each|map)$/.test(call.name) && statementsOf(block.body)[0] === node;
}

/** An unset variable answers `to_a` and its kin, and so may make the call work. */
export function doubtsAboutNil(inference: Inference, { falsy, message, attempt }: Outcome): Doubt[] {
  const allows = (module: RubyModule): boolean =>
    attempt !== undefined && verdictOn(inference, module, attempt).kind === "allowed";
  return !isSkippedForNil(message) && falsy.some(allows)
    ? [doubtOf("mixed-receivers", "the receiver may be nil, which allows the call")]
    : [];
}

export function isRefused(each: Case): each is Case & { verdict: Refused } {
  return each.verdict.kind === "refused";
}

export function doubtsAboutCase({ verdict, receiver }: Case): readonly Doubt[] {
  switch (verdict.kind) {
    case "unsettled":
      return [verdict.doubt];
    case "intercepted":
      return [
        doubtOf(
          "method-missing",
          `the \`method_missing\` of ${verdict.handler.owner.label} takes the call`,
          verdict.handler.definedAt,
        ),
      ];
    case "allowed":
      return [
        doubtOf(
          "mixed-receivers",
          `the receiver may also be a ${receiver.label}, which allows the call`,
          verdict.entries[0]?.definedAt,
        ),
      ];
    default:
      return NONE;
  }
}

/** For a class in which the lookup finds nothing. */
function whyItMayAnswer(inference: Inference, receiver: RubyModule, { name, site, viewpoint }: Attempt): Doubt[] {
  const [first] = whyItMayHave(inference, receiver, name, { viewpoint: viewpoint(), site });
  return first
    ? [doubtOf("mixed-receivers", `the receiver may also be a ${receiver.label}, and ${first.message}`, first.place)]
    : [];
}
