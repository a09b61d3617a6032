import type { Outcome } from "../dispatch/outcome";
import type { Report, Rule } from "./rule";
import { adviceOnRemoval, describeChange, describeReceiver, notesOnChange } from "./wording";

const BEFORE = "class Order\n  def margin = 3\nend\n\n";
const RENAMED = BEFORE.replace("margin", "profit");

export const removedMethod: Rule = {
  name: "removed-method",
  severity: "error",
  summary: "A method is called that the change under review took away.",
  explanation: `It runs with \`--since\`, and in the editor. The method may have been a \`def\`, an attribute, an alias, a delegate, a scope, an
association, a column, a route helper, or have come with an \`include\` or with a gem's old version. A callback's symbol and a route count as
calls. So does an \`alias_method\` of it. A method that moved to an ancestor, a macro or a gem breaks nothing.`,
  examples: { before: `${BEFORE}Order.new.margin`, bad: `${RENAMED}Order.new.margin`, good: `${RENAMED}Order.new.profit` },
  checkMessage: (outcome) => reportRemoved(outcome, "proven"),
  checkLostTarget: ({ node, module, change, handling }) => ({
    node,
    message: `undefined method \`${change.name}\` for ${module.isClass ? "class" : "module"} ${module.label} (${describeChange(change)})`,
    method: change.name,
    owner: change.formerOwner,
    notes: notesOnChange(change),
    help: adviceOnRemoval(change, "patch"),
    handling,
  }),
};

export const likelyRemovedMethod: Rule = {
  name: "likely-removed-method",
  severity: "warning",
  summary: "A method is probably called that the change under review took away.",
  explanation: `As \`removed-method\`, where the receiver is not proven, or where code that was not read may have taken the method's place. A test
that still stubs the old name gets this warning too.`,
  examples: {
    before: `${BEFORE}def report(sale) = sale.margin`,
    bad: `${RENAMED}def report(sale) = sale.margin`,
    good: `${RENAMED}def report(sale) = sale.profit`,
  },
  checkMessage: (outcome) => reportRemoved(outcome, "likely"),
};

function reportRemoved({ breakage, change, message }: Outcome, certainty: "proven" | "likely"): Report | undefined {
  if (breakage?.kind !== "removed" || breakage.certainty !== certainty || change?.kind !== "removed") return undefined;
  const { name, route, written } = message;
  const { receiver, evidence, handling } = breakage;
  const lacking = route === "super" ? "super: no superclass method" : route === "route" ? "no action" : "undefined method";
  const verb = route === "stub" ? "is stubbed " : certainty === "likely" ? "is likely called " : "";
  const why = [describeChange(change), ...(certainty === "likely" && route !== "stub" && evidence ? [evidence] : [])].join(
    ", and ",
  );
  return {
    node: written,
    message: `${lacking} \`${name}\` ${verb}for ${describeReceiver(receiver)} (${why})`,
    method: name,
    owner: change.formerOwner,
    notes: notesOnChange(change),
    help: adviceOnRemoval(change, route === "stub" || route === "route" ? route : "call"),
    handling,
  };
}
