import { isPubliclyCallable, reachedBySend } from "../dispatch/sends";
import { noteAt, type Rule } from "./rule";

export const needlessSend: Rule = {
  name: "needless-send",
  severity: "hint",
  summary: "`send` calls a method that is public.",
  explanation: "`send` skips the check of visibility, so it goes on working, unnoticed, once the method is made private.",
  examples: {
    bad: "class Door\n  def open = :open\nend\n\nDoor.new.send(:open)",
    good: "class Door\n  def open = :open\nend\n\nDoor.new.open",
  },
  checkMessage(outcome, { inference }) {
    const [entry] = reachedBySend(outcome);
    const { node } = outcome.message.site;
    if (!entry || node.kind !== "call" || !isPubliclyCallable(inference, outcome)) return undefined;
    return {
      node: outcome.message.written,
      message: `\`${entry.name}\` is public, so \`${node.name}\` is not needed`,
      method: entry.name,
      owner: entry.owner.label,
      notes: noteAt(entry.definedAt, "defined"),
      help: "call it directly, or use `public_send`",
    };
  },
};
