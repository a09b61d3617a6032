import type { Rule } from "./rule";
import { homeOf, raisedFor, reportRefusal } from "./wording";

export const likelyPrivateCall: Rule = {
  name: "likely-private-call",
  severity: "warning",
  summary: "A private method is probably called with a receiver.",
  explanation: `As \`private-call\`, where the receiver is not proven. The message gives the evidence: what callers pass, what
a variable is assigned, or an annotation. A guess by name needs a second clue, such as that the method's own class never
calls it, and is dropped where the object may come from code that was not read. Kernel's names, such as \`format\`, \`open\`
and \`select\`, are reported only on a class that the code itself gives, or on a variable that nothing assigns.`,
  examples: {
    bad: "class Order\n  private def gross_margin = 3\nend\n\ndef report(sale) = sale.gross_margin",
    good: "class Order\n  def gross_margin = 3\nend\n\ndef report(sale) = sale.gross_margin",
  },
  checkMessage(outcome) {
    const refusal = raisedFor(outcome, "private", "likely");
    return refusal && reportRefusal(outcome, refusal, `make it public, or call it from inside ${homeOf(refusal.receiver)}`);
  },
};
