import { reachedBySend } from "../dispatch/sends";
import { isSentToSelf } from "../syntax/reading";
import { ALWAYS_PRIVATE } from "../syntax/vocabulary";
import type { Rule } from "./rule";
import { homeOf, notesOnHiding } from "./wording";

export const sendBypass: Rule = {
  name: "send-bypass",
  severity: "hint",
  isOffInTests: true,
  summary: "`send` calls a private or protected method of another object.",
  explanation: `The call works, but depends on a method that its owner is free to change. Ruby's own private methods, such as
\`remove_const\`, are not reported, since \`send\` is the usual way to reach them. The rule is off in test folders.`,
  examples: {
    bad: "class Safe\n  private def code = 1234\nend\n\nSafe.new.send(:code)",
    good: "class Safe\n  def code = 1234\nend\n\nSafe.new.code",
  },
  checkMessage(outcome) {
    const entries = reachedBySend(outcome);
    const [entry] = entries;
    const { node } = outcome.message.site;
    // `allocate` and then `send(:initialize)` is the one way to call a method that Ruby itself keeps private.
    if (!entry?.stamp.file || ALWAYS_PRIVATE.has(entry.name) || node.kind !== "call" || isSentToSelf(node)) return undefined;
    if (entries.some(({ visibility }) => visibility !== "private" && visibility !== "protected")) return undefined;
    return {
      node: outcome.message.written,
      message: `\`${node.name}\` reaches the ${entry.visibility} method \`${entry.name}\` of ${homeOf(entry.owner)}`,
      method: entry.name,
      owner: entry.owner.label,
      notes: notesOnHiding(entry),
      help: "make it public, or use a public method",
    };
  },
};
