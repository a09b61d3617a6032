import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";
import { reportingNames, WHEN_NAMES_ARE_CHECKED } from "./wrong-names";

const ORDER = "class Order; end\n";

export const undefinedConstant: Rule = {
  name: "undefined-constant",
  severity: "error",
  summary: "A constant is used that nothing defines.",
  explanation: `${WHEN_NAMES_ARE_CHECKED} The name is looked up as Ruby does, in a \`rescue\` list too. Any file that declares it counts, as with
an autoloader, and so does a folder that Zeitwerk makes a module of.`,
  examples: { before: ORDER, bad: `${ORDER}Odrer.new`, good: `${ORDER}Order.new` },
  ...reportingNames(["constant"], "proven", describe),
};

const WITH_GEM = `begin\n  require "ledger"\nrescue LoadError\nend\n${ORDER}`;

export const likelyUndefinedConstant: Rule = {
  name: "likely-undefined-constant",
  severity: "warning",
  summary: "A constant is used that is probably a slip for another.",
  explanation:
    "As `undefined-constant`, where a gem or an ancestor that was not found may have it. It is reported only if a constant in reach has the same letters.",
  examples: { before: WITH_GEM, bad: `${WITH_GEM}Odrer.new`, good: `${WITH_GEM}Order.new` },
  ...reportingNames(["constant"], "likely", describe),
};

function describe({ name, holder }: WrongName): { message: string; help: string } {
  return {
    message: `uninitialized constant \`${holder ? `${holder.label}::` : ""}${name}\``,
    help: "check the spelling and the namespace",
  };
}
