import { lookUp } from "../graph/lookup/methods";
import { noteAt, type Rule } from "./rule";
import { describeReceiver } from "./wording";

export const sendSkipsMethodMissing: Rule = {
  name: "send-skips-method-missing",
  severity: "warning",
  summary: "`send` reaches a private method of Kernel instead of the class's `method_missing`.",
  explanation: `\`object.system\` is refused, and so goes to \`method_missing\`. \`object.send(:system)\` is not refused, and runs
\`Kernel#system\`. \`public_send\` behaves as the plain call does.`,
  examples: {
    bad: "class Settings\n  def method_missing(name, *) = name\nend\n\nSettings.new.send(:binding)",
    good: "class Settings\n  def method_missing(name, *) = name\nend\n\nSettings.new.public_send(:binding)",
  },
  checkMessage({ message, cases, isClosed, attempt }, { inference: { graph } }) {
    const [first] = cases;
    const { node } = message.site;
    if (
      message.route !== "send" ||
      !isClosed ||
      !first ||
      !attempt ||
      node.kind !== "call" ||
      !node.receiver ||
      node.receiver.kind === "self"
    )
      return undefined;
    const handlers = cases.map(({ receiver, verdict }) => {
      const reachesKernel =
        verdict.kind === "allowed" &&
        verdict.entries.every(
          ({ owner, visibility, name }) =>
            owner.name === "Kernel" && visibility === "private" && !/^initialize|^respond_to/.test(name),
        );
      return reachesKernel
        ? lookUp(graph, receiver, "method_missing", attempt.view).entries.find(({ owner }) => owner.origin !== "core")
        : undefined;
    });
    const [handler] = handlers;
    if (!handler || handlers.includes(undefined)) return undefined;
    return {
      node: message.written,
      message: `\`${node.name}\` runs the private \`Kernel#${message.name}\` for ${describeReceiver(first.receiver)}, not its \`method_missing\``,
      method: message.name,
      owner: "Kernel",
      notes: noteAt(handler.definedAt, "`method_missing` is defined"),
      help: "use `public_send`",
    };
  },
};
