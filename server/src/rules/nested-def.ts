import { entriesOf } from "../inference/scopes";
import type { Rule } from "./rule";

export const nestedDef: Rule = {
  name: "nested-def",
  severity: "hint",
  summary: "A `def` inside a method defines a public method of the class.",
  explanation: `Ruby has no local functions. When the outer method runs, the inner \`def\` adds a public method to the class, or at
the top level to every object, whatever section the outer one is in.`,
  examples: {
    bad: 'class Report\n  def render\n    def row = "-"\n    row * 2\n  end\nend',
    good: 'class Report\n  def render = row * 2\n  private def row = "-"\nend',
  },
  checkNestedDef(scope, { inference: { graph } }) {
    const { node, parent } = scope;
    const [entry] = entriesOf(scope);
    if (node.kind !== "def" || node.target || parent?.node.kind !== "def" || entry?.visibility !== "public") return undefined;
    const holder = entry.owner === graph.object ? "every object" : entry.owner.label;
    return {
      node,
      message: `\`${node.name}\` becomes a public method of ${holder} when \`${parent.node.name}\` runs`,
      method: node.name,
      owner: entry.owner.label,
      notes: [],
      help: "move it out and make it private, or use a lambda",
    };
  },
};
