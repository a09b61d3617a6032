import { noteAt, type Rule } from "./rule";

export const privateConstant: Rule = {
  name: "private-constant",
  severity: "error",
  summary: "A private constant is named with its scope.",
  explanation: "After `private_constant`, only the bare name reaches a constant. `Outer::NAME` raises, even inside `Outer`.",
  examples: {
    bad: "module Billing\n  RATE = 3\n  private_constant :RATE\nend\n\nBilling::RATE",
    good: "module Billing\n  RATE = 3\n  private_constant :RATE\n\n  def self.rate = RATE\nend\n\nBilling.rate",
  },
  checkConstant: ({ node, owner, hiddenAt, handling }) => ({
    node,
    message: `private constant \`${owner.label}::${node.name}\` referenced`,
    method: node.name,
    owner: owner.label,
    notes: noteAt(hiddenAt, "made private"),
    help: `write \`${node.name}\` alone inside ${owner.label}, or make it public`,
    handling,
  }),
};
