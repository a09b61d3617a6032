import { isPubliclyCallable, reachedBySend } from "../dispatch/sends";
import type { Call } from "../syntax/nodes";
import { noteAt, type Rule } from "./rule";

export const needlessSend: Rule = {
  name: "needless-send",
  severity: "hint",
  isOffInTests: true,
  summary: "`send` calls a method that is public.",
  explanation: `\`send\` skips the check of visibility, so it goes on working, unnoticed, once the method is made private. Ruby's own
methods are not reported, nor a call that can't be written directly. The rule is off in test folders.`,
  examples: {
    bad: "class Door\n  def open = :open\nend\n\nDoor.new.send(:open)",
    good: "class Door\n  def open = :open\nend\n\nDoor.new.open",
  },
  checkMessage(outcome, { inference }) {
    const [entry] = reachedBySend(outcome);
    const { node } = outcome.message.site;
    if (!entry?.stamp.file || node.kind !== "call" || !canBeWrittenDirectly(entry.name, node)) return undefined;
    if (!isPubliclyCallable(inference, outcome)) return undefined;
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

/** A setter or an operator takes one argument and no block, and some names are no identifiers at all. */
function canBeWrittenDirectly(name: string, { args: [, ...args], block }: Call): boolean {
  if (/^[\p{L}_][\p{L}\p{N}_]*[?!]?$|^\[\]$/u.test(name)) return true;
  const isPlain = !block && args.every(({ kind }) => kind !== "splat");
  return (
    isPlain &&
    (name === "[]=" ? args.length > 0 : args.length === 1 && /^(?:[\p{L}_][\p{L}\p{N}_]*=|[-+*/%&|^<>=!~]+)$/u.test(name))
  );
}
