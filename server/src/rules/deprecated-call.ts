import { qualify } from "../graph/lookup/constants";
import { methodLabel } from "../graph/model/modules";
import type { Rule } from "./rule";
import { noteAt } from "./rule";

const ORDER = "class Order\n  # @deprecated Use `total`.\n  def sum = total\n  def total = 3\nend\n\n";

export const deprecatedCall: Rule = {
  name: "deprecated-call",
  severity: "hint",
  summary: "A method or a constant is used that is deprecated outright.",
  explanation: `It runs with \`--since\` and in the editor, on the uses that the change wrote and on all uses of what it deprecates.
\`check --only deprecated-call\` lists every use, which is the work to do before an upgrade. It knows Active Support's and RubyGems'
\`deprecate\`, \`deprecate_constant\`, a \`@deprecated\` tag, and a warning of deprecation that runs on every call. What is deprecated only for
some arguments is left out.`,
  examples: { before: ORDER, bad: `${ORDER}Order.new.sum`, good: `${ORDER}Order.new.total` },
  checkDeprecation({ node, deprecation: { owner, name, advice, place } }) {
    const label = node.kind === "constant" ? (qualify(owner, name) ?? name) : methodLabel(owner, name);
    return {
      node,
      message: `\`${label}\` is deprecated`,
      method: name,
      owner: owner.label,
      notes: noteAt(place, "deprecated"),
      help: advice || "see the release notes for what takes its place",
    };
  },
};
