import { isAtLeast } from "../graph/built-ins/built-ins";
import { someAncestor } from "../graph/lookup/ancestry";
import type { MethodEntry } from "../graph/model/modules";
import type { Inference } from "../inference/inference";
import type { Outcome } from "./outcome";
import { verdictOn } from "./verdict";

/** The methods that a `send` reaches, where it surely reaches one for every receiver. */
export function reachedBySend({ message, cases, isClosed }: Outcome): MethodEntry[] {
  if (message.route !== "send" || !isClosed || cases.some(({ verdict }) => verdict.kind !== "allowed")) return [];
  return cases.flatMap(({ verdict }) => (verdict.kind === "allowed" ? verdict.entries : []));
}

/** Whether the same message would get through with no `send`. */
export function isPubliclyCallable(inference: Inference, { cases, attempt }: Outcome): boolean {
  if (!attempt) return false;
  // Before Ruby 2.5, `define_method` and its kin are private, and our oldest tables are newer.
  const isOfUnknownAge = (entry: MethodEntry): boolean =>
    entry.owner.name === "Module" && !isAtLeast(inference.graph.rubyVersion, "2.5");
  return cases.every(({ receiver }) => {
    const verdict = verdictOn(inference, receiver, { ...attempt, route: "public_send" });
    return (
      verdict.kind === "allowed" &&
      !verdict.entries.some(isOfUnknownAge) &&
      !someAncestor(receiver, ({ gaps }) => gaps.some(({ effect }) => effect === "hides"))
    );
  });
}
