import { isBareWord } from "../dispatch/names/near-names";
import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";
import { describeReceiver } from "./wording";
import { reportingNames, WHEN_NAMES_ARE_CHECKED } from "./wrong-names";

const ORDER = "class Order\n  def total = 3\nend\n\n";

export const undefinedMethod: Rule = {
  name: "undefined-method",
  severity: "error",
  summary: "A method is called that the receiver does not have.",
  explanation: `${WHEN_NAMES_ARE_CHECKED} It covers calls, bare words, route helpers, the symbols of callbacks and validations, and routes
to no action. A module may call what any of its includers has, a class what any subclass has, and a partial any local that some
\`render\` passes.`,
  examples: { before: ORDER, bad: `${ORDER}Order.new.totl`, good: `${ORDER}Order.new.total` },
  ...reportingNames(["method"], "proven", describe),
};

export const likelyUndefinedMethod: Rule = {
  name: "likely-undefined-method",
  severity: "warning",
  summary: "A method is called that the receiver probably does not have.",
  explanation: `As \`undefined-method\`, where the receiver is not proven or its class may have methods that were not read. On an unknown
receiver it takes a name that nothing in the project, its gems or Ruby defines or spells. The keys of \`create\` and \`update\` count as calls
of writers.`,
  examples: { before: ORDER, bad: `${ORDER}def report(sale) = sale.totl`, good: `${ORDER}def report(sale) = sale.total` },
  ...reportingNames(["method"], "likely", describe),
};

function describe({ name, holder, call }: WrongName): { message: string; help: string } {
  if (call?.route === "route")
    return {
      message: `this route leads nowhere: ${holder?.label} has no action \`${name}\``,
      help: "add the action, or drop the route",
    };
  const what = call && isBareWord(call) ? "local variable or method" : "method";
  const lack = holder ? ` for ${describeReceiver(holder)}` : ": nothing in the project, its gems or Ruby defines it";
  return { message: `undefined ${what} \`${name}\`${lack}`, help: "check the spelling, or define it" };
}
