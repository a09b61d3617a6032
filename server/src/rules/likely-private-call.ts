import type { Rule } from "./rule";
import { homeOf, raisedFor, reportRefusal } from "./wording";

export const likelyPrivateCall: Rule = {
  name: "likely-private-call",
  severity: "warning",
  summary: "A private method is probably called with a receiver.",
  explanation: `As \`private-call\`, where the receiver is not proven. The message gives the evidence: what callers pass, what
a variable is assigned, an annotation, the other methods called on the same variable, or that no method of that name is
public. Kernel's names, such as \`format\`, \`open\`, \`select\` and \`test\`, are never reported on a guess.`,
  examples: {
    bad: "class Order\n  private def gross_margin = 3\nend\n\ndef report(sale) = sale.gross_margin",
    good: "class Order\n  def gross_margin = 3\nend\n\ndef report(sale) = sale.gross_margin",
  },
  checkMessage(outcome) {
    const refusal = raisedFor(outcome, "private", "likely");
    return refusal && reportRefusal(outcome, refusal, `make it public, or call it from inside ${homeOf(refusal.receiver)}`);
  },
};
