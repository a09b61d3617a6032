import type { Rule } from "./rule";
import { describeChange, describeReceiver, raisedFor, reportRefusal } from "./wording";

export const undefCall: Rule = {
  name: "undef-call",
  severity: "error",
  summary: "A method is called after it was undefined or removed.",
  explanation: `An \`undef\` stops the lookup, so that no ancestor's method is found either. \`remove_method\` takes away only
the class's own method, and the call fails where nothing is behind it. Calls with no receiver, \`send\` and \`super\` fail
too. A method that was simply never defined is not reported. With \`--since\`, and in the editor, an unproven call that may
reach a method which the change has undefined is a warning of this rule.`,
  examples: {
    bad: "class Bird\n  def fly = :up\nend\n\nclass Kiwi < Bird\n  undef_method :fly\nend\n\nKiwi.new.fly",
    good: "class Bird\n  def fly = :up\nend\n\nclass Kiwi < Bird\n  undef_method :fly\nend\n\nBird.new.fly",
  },
  checkMessage(outcome) {
    const isUnproven = outcome.certainty === "likely";
    const refusal = raisedFor(outcome, "undef", isUnproven ? "likely" : "proven");
    if (!refusal) return undefined;
    const { name, route } = outcome.message;
    const { entry, receiver } = refusal;
    const help = entry.definedAt
      ? "drop the call, or define the method again"
      : `Ruby itself undefines \`${name}\` in ${entry.owner.label}`;
    const lacking = route === "super" ? "super: no superclass method" : "undefined method";
    const hedge = isUnproven && outcome.change ? ` (${describeChange(outcome.change)}, and ${refusal.evidence})` : "";
    const message = `${lacking} \`${name}\` ${isUnproven ? "is likely called " : ""}for ${describeReceiver(receiver)}${hedge}`;
    return { ...reportRefusal(outcome, refusal, help), message, isUnproven };
  },
};
