import { protectorOf } from "../dispatch/verdict";
import type { Rule } from "./rule";
import { homeOf, raisedFor, reportRefusal } from "./wording";

export const likelyProtectedCall: Rule = {
  name: "likely-protected-call",
  severity: "warning",
  summary: "A protected method is probably called from outside its owner's family.",
  explanation: "As `protected-call`, where the receiver is not proven. The evidence is that of `likely-private-call`.",
  examples: {
    bad: "class Account\n  protected def reserve_ratio = 10\nend\n\nclass Bank\n  def audit(holder) = holder.reserve_ratio\nend",
    good: "class Account\n  def safer?(holder) = reserve_ratio > holder.reserve_ratio\n  protected def reserve_ratio = 10\nend",
  },
  checkMessage(outcome) {
    const refusal = raisedFor(outcome, "protected", "likely");
    return (
      refusal &&
      reportRefusal(outcome, refusal, `make it public, or call it from an instance of ${homeOf(protectorOf(refusal.entry))}`)
    );
  },
};
