import type { ConstantBreakage } from "../dispatch/changes/constants";
import type { Report, Rule } from "./rule";
import { describeChange, notesOnChange } from "./wording";

export const removedConstant: Rule = {
  name: "removed-constant",
  severity: "error",
  summary: "A class, a module or a constant is used that the change under review took away.",
  explanation: `It runs with \`--since\`, and in the editor. The name is looked up as Ruby does from the place of use, and any file that declares it counts,
as with an autoloader. A \`defined?\` or a \`const_defined?\` around the use expects it to be gone.`,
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
  const hedge = namedBy ? `, and ${namedBy} leads to it` : doubt ? `, though ${doubt.message}` : "";
  return {
    node,
    message: `uninitialized constant \`${change.name}\`${hedge && " is likely used"} (${describeChange(change)}${hedge})`,
    method: change.name,
    owner: change.formerOwner,
    notes: notesOnChange(change),
    help: change.renamedTo ? `use \`${change.renamedTo}\`` : "drop the use, or bring the constant back",
    handling,
  };
}
