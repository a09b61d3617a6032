import { mayBeCalledFromOutside } from "../dispatch/callers/callers";
import { inForce } from "../graph/lookup/history";
import { FINAL_VIEW } from "../graph/model/timeline";
import { noteAt, type Rule } from "./rule";

export const ineffectiveModifier: Rule = {
  name: "ineffective-modifier",
  severity: "warning",
  summary: "A modifier does not do what it seems to.",
  explanation: `A bare \`private\` or \`protected\` does not apply to \`def self.name\`, which stays public. \`private_class_method\`,
\`public_class_method\` and \`private_constant\` have no section form: without a name they do nothing.`,
  examples: {
    bad: "class Report\n  private\n\n  def self.cache = {}\nend",
    good: "class Report\n  private_class_method def self.cache = {}\nend",
  },
  checkStep(step, { inference }) {
    const { graph } = inference;
    if (step.kind === "idle-modifier") {
      const { node, verb } = step;
      const help = verb.endsWith("constant")
        ? `name the constants: \`${verb} :NAME\``
        : `write it in front of each \`def\`, or name the methods: \`${verb} :name\``;
      return { node, message: `\`${verb}\` without a name does nothing`, method: verb, owner: "Module", notes: [], help };
    }
    if (step.kind !== "ignored-section" || step.modifier.node.kind !== "call") return undefined;
    const { node, modifier, entry } = step;
    const verb = step.modifier.node.name;
    const { changes } = inForce(entry.owner.methods.get(entry.name) ?? [], entry.owner, FINAL_VIEW, graph.order);
    if (changes.some(({ visibility, visibilitySetAt }) => visibility !== "public" || visibilitySetAt)) return undefined;
    return {
      node,
      message: `\`${verb}\` does not apply to \`def self.${entry.name}\`, which stays public`,
      method: entry.name,
      owner: entry.owner.label,
      notes: noteAt(modifier, `the \`${verb}\` section starts`),
      help: mayBeCalledFromOutside(inference, entry)
        ? "it is called with a receiver, and so must stay public: move it above the section"
        : verb === "private"
          ? "use `private_class_method`, or move it above the section"
          : "define it under `protected` inside `class << self`, or move it above the section",
    };
  },
};
