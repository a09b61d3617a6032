import { allCallersOf } from "../dispatch/callers/definitions";
import { methodLabel } from "../graph/model/modules";
import type { Rule } from "./rule";
import { noteAt } from "./rule";

export const unusedMethod: Rule = {
  name: "unused-method",
  severity: "hint",
  isOff: true,
  summary: "Nothing calls a public or protected method, or only tests do.",
  explanation: `It is reported only where the list of callers is complete, as for \`could-be-private\`. A call that may reach the method counts, proven or
not. Code outside the project, such as a console session, is not seen.`,
  examples: {
    bad: "class Order\n  def total = 10\n  def levy = 2\nend\n\nOrder.new.total",
    good: "class Order\n  def total = 10\nend\n\nOrder.new.total",
  },
  checkDef(def, entry, { inference }) {
    const { name, owner, visibility } = entry;
    const callers = visibility === "public" || visibility === "protected" ? allCallersOf(inference, def, entry) : undefined;
    const others = callers?.filter(({ scope }) => scope?.flow.def !== def);
    if (!others?.every(({ file }) => file.isTest)) return undefined;
    return {
      node: def,
      message: `${others.length > 0 ? "only tests call" : "nothing calls"} \`${methodLabel(owner, name)}\``,
      method: name,
      owner: owner.label,
      notes: noteAt(others[0], "called"),
      help: others.length > 0 ? "remove it, with its tests" : "remove it",
    };
  },
};
