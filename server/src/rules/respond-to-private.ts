import { lookUp } from "../graph/lookup/methods";
import type { Rule } from "./rule";
import { describeReceiver, notesOnHiding } from "./wording";

export const respondToPrivate: Rule = {
  name: "respond-to-private",
  severity: "warning",
  summary: "`respond_to?` is always false, because the method is not public.",
  explanation: "`respond_to?(:name)` is false for private and protected methods, even on `self`. Pass `true` to count them.",
  examples: {
    bad: "class Job\n  def run = (prepare if respond_to?(:prepare))\n  private def prepare = :ready\nend",
    good: "class Job\n  def run = (prepare if respond_to?(:prepare, true))\n  private def prepare = :ready\nend",
  },
  checkMessage({ message, refusal, certainty, cases, attempt }, { inference: { graph }, file }) {
    // Tests ask in order to assert the answer, and code asks about Kernel's names in order to avoid them.
    if (
      message.route !== "question" ||
      !refusal ||
      refusal.reason === "undef" ||
      certainty !== "proven" ||
      !attempt ||
      file.isTest
    )
      return undefined;
    const { entry, receiver, reason } = refusal;
    const hasOwnAnswer = cases.some((each) =>
      lookUp(graph, each.receiver, "respond_to_missing?", attempt.view).entries.some(({ owner }) => owner.origin !== "core"),
    );
    if (!entry.stamp.file || hasOwnAnswer) return undefined;
    return {
      node: message.written,
      message: `\`respond_to?(:${message.name})\` is always false for ${describeReceiver(receiver)}: the method is ${reason}`,
      method: message.name,
      owner: entry.owner.label,
      notes: notesOnHiding(entry),
      help: `ask \`respond_to?(:${message.name}, true)\`, or make it public`,
    };
  },
};
