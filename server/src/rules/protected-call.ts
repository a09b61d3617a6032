import { protectorOf } from "../dispatch/verdict";
import type { Rule } from "./rule";
import { homeOf, raisedFor, reportRefusal } from "./wording";

export const protectedCall: Rule = {
  name: "protected-call",
  severity: "error",
  summary: "A protected method is called from outside its owner's family.",
  explanation: `Ruby calls a protected method only where \`self\` is an instance of the class or module that owns it.
\`&:name\` and \`public_send\` are refused even there.`,
  examples: {
    bad: "class Account\n  protected def balance = 10\nend\n\nAccount.new.balance",
    good: "class Account\n  def richer?(other) = balance > other.balance\n  protected def balance = 10\nend\n\nAccount.new.richer?(Account.new)",
  },
  checkMessage(outcome) {
    const refusal = raisedFor(outcome, "protected", "proven");
    if (!refusal) return undefined;
    const isDirect = outcome.message.route === "receiver";
    const help = isDirect
      ? `make it public, or call it from an instance of ${homeOf(protectorOf(refusal.entry))}`
      : "only a direct call from a peer reaches it: write the call out, or make it public";
    return reportRefusal(outcome, refusal, help);
  },
};
