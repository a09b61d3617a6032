import type { Outcome } from "../dispatch/outcome";
import type { Place } from "../graph/model/modules";
import { methodLabel } from "../graph/model/modules";
import type { Report, Rule } from "./rule";
import { noteAt } from "./rule";
import { describeChange, notesOnChange } from "./wording";
import { reportingNames } from "./wrong-names";

const BEFORE = "class Order\n  def levy(rate) = rate\nend\n\n";
const CHANGED = BEFORE.replace("(rate)", "(rate, region)");

export const wrongArguments: Rule = {
  name: "wrong-arguments",
  severity: "error",
  summary: "The arguments of a call do not fit the method's parameters.",
  explanation: `It runs with \`--since\`, and in the editor: on the calls of a method that the change gave other parameters, and on those that the
change added. \`check --only wrong-arguments\` gives the proofs in all the code. It knows counts, required and unknown keywords, \`new\` through
\`initialize\`, a mailer's actions, a job's \`perform\` and a template's strict locals. A splat proves nothing, and Ruby's own methods are not checked.`,
  examples: {
    before: `${BEFORE}Order.new.levy(1)`,
    bad: `${CHANGED}Order.new.levy(1)`,
    good: `${CHANGED}Order.new.levy(1, :north)`,
  },
  checkMessage: (outcome) => reportMisfit(outcome, "proven"),
  ...reportingNames(["local", "required local"], "proven", ({ kind, name, template }) => ({
    message: `${kind === "local" ? "unknown" : "missing"} local \`${name}\` for ${template}`,
    help: "pass the locals that the template declares",
  })),
};

export const likelyWrongArguments: Rule = {
  name: "likely-wrong-arguments",
  severity: "warning",
  summary: "The arguments of a call probably no longer fit the method's parameters.",
  explanation:
    "As `wrong-arguments`, where the receiver is not proven, and the arguments fitted before the change. It also marks an override that was left with the old parameters.",
  examples: {
    before: `${BEFORE}def report(sale) = sale.levy(1)`,
    bad: `${CHANGED}def report(sale) = sale.levy(1)`,
    good: `${CHANGED}def report(sale) = sale.levy(1, :north)`,
  },
  checkMessage: (outcome) => reportMisfit(outcome, "likely"),
  checkOverride: ({ override, change, call, error }) => ({
    node: (override.definedAt as Place).node,
    message: `this override likely fails with ${error} (${describeChange(change)})`,
    method: override.name,
    owner: change.entry.owner.label,
    notes: [...notesOnChange(change), ...noteAt(call, "called")],
    help: `take what \`${methodLabel(change.entry.owner, change.name)}\` takes now`,
  }),
};

function reportMisfit({ breakage, change, message }: Outcome, certainty: "proven" | "likely"): Report | undefined {
  if (!breakage?.misfit || breakage.certainty !== certainty) return undefined;
  const { entry, error } = breakage.misfit;
  const why = [
    ...(change ? [describeChange(change)] : []),
    ...(certainty === "likely" && breakage.evidence ? [breakage.evidence] : []),
  ];
  const label = methodLabel(entry.owner, entry.name);
  return {
    node: message.written,
    message: `${certainty === "likely" ? "likely " : ""}${error} for \`${label}\`${why.length > 0 ? ` (${why.join(", and ")})` : ""}`,
    method: message.written.kind === "call" ? message.written.name : message.name,
    owner: entry.owner.label,
    notes: change ? notesOnChange(change) : noteAt(entry.definedAt, "defined"),
    help: `pass what \`${label}\` takes`,
    handling: breakage.handling,
  };
}
