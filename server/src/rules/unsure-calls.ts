import { methodLabel } from "../graph/model/modules";
import type { Rule } from "./rule";
import { describeChange } from "./wording";

const SIBLINGS = ["Gift", "Loan", "Sale"].map((name) => `class ${name}\n  def margin = 1\nend\n`).join("");
const BEFORE = `${SIBLINGS}class Order\n  def margin = 3\nend\n\n`;
const RENAMED = BEFORE.replace("margin = 3", "profit = 3");

export const unsureCalls: Rule = {
  name: "unsure-calls",
  severity: "hint",
  summary: "The change hid, removed or altered a method, and some calls of that name may be of it.",
  explanation: `It runs with \`--since\`, and in the editor. Where several classes have a method and nothing points at the changed one, a call gets no
warning of its own. Such calls are counted once, at the change, and \`callers\` lists them.`,
  examples: {
    before: `${BEFORE}def report(item) = item.margin`,
    bad: `${RENAMED}def report(item) = item.margin`,
    good: `${RENAMED}def report(item) = Sale.new.margin`,
  },
  checkUnsureCalls({ change, place, calls }) {
    const { module, name } = change;
    const count = calls.length === 1 ? "1 call" : `${calls.length} calls`;
    return {
      node: place.node,
      message: `${describeChange(change)}, and may break ${count} of that name whose receiver is unknown`,
      method: name,
      owner: module.label,
      notes: calls
        .slice(0, MAX_NOTES)
        .map(({ site, written }) => ({ place: { file: site.scope.flow.file, node: written }, text: "may be called" })),
      help: `list them with \`ruby-visibility callers '${methodLabel(module, name)}'\`${change.kind === "hidden" ? "" : " and the same `--since`"}`,
    };
  },
};

const MAX_NOTES = 3;
