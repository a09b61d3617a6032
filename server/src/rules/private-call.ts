import type { Rule } from "./rule";
import { homeOf, raisedFor, reportRefusal } from "./wording";

export const privateCall: Rule = {
  name: "private-call",
  severity: "error",
  summary: "A private method is called with a receiver.",
  explanation: `Ruby calls a private method only with no receiver or on a literal \`self\` (before Ruby 2.7, \`self\` only for
setters). \`&:name\` and \`public_send\` are refused too. Top-level methods and Kernel's functions, such as \`puts\`, are
private on every object.

A \`delegate\` to a private method is reported on the macro's line. Forwardable's \`def_delegator\` only prints a warning
there and makes the call, so it is reported as a warning.`,
  examples: {
    bad: "class Safe\n  private def code = 1234\nend\n\nSafe.new.code",
    good: "class Safe\n  def opens_with?(guess) = guess == code\n  private def code = 1234\nend\n\nSafe.new.opens_with?(1)",
  },
  checkMessage(outcome) {
    const refusal = raisedFor(outcome, "private", "proven");
    if (!refusal) return undefined;
    const { entry } = refusal;
    const isEverywhere = entry.owner.name === "Kernel" || entry.owner.name === "Object";
    if (isEverywhere)
      return reportRefusal(outcome, refusal, "call it without a receiver, or give the receiver a public method of that name");
    const isOwn = entry.stamp.file?.origin === "project";
    return reportRefusal(
      outcome,
      refusal,
      isOwn
        ? `make it public, or call it from inside ${homeOf(refusal.receiver)}`
        : `use a public method of ${homeOf(refusal.receiver)}`,
    );
  },
};
