import type { ConstantBreakage } from "../dispatch/changes/constants";
import type { Report, Rule } from "./rule";
import { adviceOnRemoval, describeChange, notesOnChange } from "./wording";

export const removedConstant: Rule = {
  name: "removed-constant",
  severity: "error",
  summary: "A class, a module or a constant is used that the change under review took away.",
  explanation: `It runs with \`--since\`, and in the editor. The name is looked up as Ruby does from the place of use, and any file that declares it counts,
as with an autoloader. A \`defined?\` or a \`const_defined?\` around the use expects it to be gone.
After an upgrade of Ruby it also marks the \`require\` of a library that is now a gem, such as \`csv\`, where the lock file lacks it.`,
  examples: { before: "class Order; end\nOrder.new", bad: "class Sale; end\nOrder.new", good: "class Sale; end\nSale.new" },
  checkRemovedConstant: (breakage) => (breakage.certainty === "proven" ? reportGone(breakage) : undefined),
};

const HOOK = "module Shop\n  def self.const_missing(name) = super\n";

export const likelyRemovedConstant: Rule = {
  name: "likely-removed-constant",
  severity: "warning",
  summary: "A constant is used that the change under review took away, and that something unseen may provide.",
  explanation:
    "As `removed-constant`, where a `const_missing`, or a gem or an ancestor that the change added and that was not found, may have it; and at a route or an association that leads to the class.",
  examples: { before: `${HOOK}  RATE = 3\nend\nShop::RATE`, bad: `${HOOK}end\nShop::RATE`, good: `${HOOK}end` },
  checkRemovedConstant: (breakage) => (breakage.certainty === "likely" ? reportGone(breakage) : undefined),
};

function reportGone({ node, namedBy, change, doubts: [doubt], handling }: ConstantBreakage): Report {
  if (change.isLibrary)
    return {
      node,
      message: `cannot load \`${change.name}\`: this change moves to a Ruby that leaves it to a gem, and the lock file lacks that`,
      method: change.name,
      owner: change.formerOwner,
      notes: [],
      help: `add \`gem "${change.name}"\` to the Gemfile`,
      handling,
    };
  const hedge = namedBy ? `, and ${namedBy} leads to it` : doubt ? `, though ${doubt.message}` : "";
  return {
    node,
    message: `uninitialized constant \`${change.name}\`${hedge && " is likely used"} (${describeChange(change)}${hedge})`,
    method: change.name,
    owner: change.formerOwner,
    notes: notesOnChange(change),
    help: adviceOnRemoval(change, "use"),
    handling,
  };
}
