import type { Hiding } from "../../graph/changes/change";
import { inherits } from "../../graph/lookup/ancestry";
import type { Doubt } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { certaintyAfterChange } from "../certainty";
import { handlingAt } from "../expectation";
import type { Message } from "../messages";
import { isFromInside } from "../messages";
import type { Case, Outcome } from "../outcome";
import type { Attempt } from "../verdict";
import { isSentByPeer, verdictOn } from "../verdict";
import { suspicionOf } from "./suspects";

/** The change that makes Ruby refuse a call, where the refusal is known anyway. */
export function hidingBehind({ refusal }: Outcome, hidings: readonly Hiding[]): Hiding | undefined {
  return hidings.find(({ entry, module }) => entry === refusal?.entry && inherits(refusal.receiver, module));
}

/** Undefined unless the call may reach a method that the change has hidden. */
export function suspectedAfter(inference: Inference, outcome: Outcome, hidings: readonly Hiding[]): Outcome | undefined {
  const { message, attempt } = outcome;
  if (!attempt || message.route === "question" || outcome.refusal?.handling === "expected") return undefined;
  const suspects = hidings
    .filter((hiding) => wasAllowed(inference, attempt, hiding))
    .map((change) => ({
      change,
      module: change.module,
      isMeantBy: ({ receiver, verdict }: Case) =>
        verdict.kind !== "missing" && verdict.entries.includes(change.entry) && inherits(receiver, change.module),
    }));
  const suspicion = suspicionOf(inference, outcome, suspects);
  if (!suspicion) return undefined;
  const { change: hiding, receiver, isKnown, evidence } = suspicion;
  const { entry } = hiding;
  const verdict = verdictOn(inference, receiver, attempt);
  if (verdict.kind !== "refused") return undefined;
  const handling = handlingAt(inference, message.site, message.name, verdict.reason === "undef");
  const certainty = certaintyAfterChange({ doubts: [...verdict.doubts(), ...stubsOf(inference, message)], handling });
  if (certainty === "none") return undefined;
  if (evidence === undefined) return { ...outcome, unsureOf: hiding };
  return {
    ...outcome,
    cases: [{ receiver, basis: isKnown ? "code" : "namesake", verdict }],
    isClosed: false,
    refusal: { reason: verdict.reason, receiver, entry, evidence, handling },
    certainty,
    change: hiding,
  };
}

/** A stub answers the call, whatever the class has. */
export function stubsOf({ stubs, units }: Inference, { site: { node, scope }, name, route }: Message): Doubt[] {
  const stub = route === "stub" ? undefined : stubs.ofMethod(scope.flow.file, name, node.kind === "call" ? node.receiver : null);
  const where = stub?.place && units.flowAround(stub.place.file, stub.place.node);
  // What one test method stubs is gone in the next.
  const isOfOtherTest =
    where?.def?.name.startsWith("test_") && where.def !== scope.flow.def && scope.flow.def?.name.startsWith("test_");
  return stub ? [isOfOtherTest ? stub : { ...stub, effect: "publishes" }] : [];
}

function wasAllowed(inference: Inference, { route, sender }: Attempt, { before, entry }: Hiding): boolean {
  if (isFromInside(route) || before.access === "public") return true;
  return before.access === "protected" && route === "receiver" && isSentByPeer(inference, entry, sender()) === true;
}
