import { allCallersOf } from "../dispatch/callers/definitions";
import { methodLabel } from "../graph/model/modules";
import type { Rule } from "./rule";

export const unusedPrivateMethod: Rule = {
  name: "unused-private-method",
  severity: "hint",
  isOff: true,
  summary: "Nothing calls a private method.",
  explanation: `It is reported only where the list of callers is complete, as for \`could-be-private\`. A method that only calls
itself counts as unused.`,
  examples: {
    bad: "class Order\n  def total = 10\n\n  private\n\n  def levy = 2\nend",
    good: "class Order\n  def total = 10 + levy\n\n  private\n\n  def levy = 2\nend",
  },
  checkDef(def, entry, { inference }) {
    const { name, owner, visibility } = entry;
    const callers = visibility === "private" ? allCallersOf(inference, def, entry) : undefined;
    if (!callers?.every(({ scope }) => scope?.flow.def === def)) return undefined;
    return {
      node: def,
      message: `nothing calls the private method \`${methodLabel(owner, name)}\``,
      method: name,
      owner: owner.label,
      notes: [],
      help: "remove it",
    };
  },
};
