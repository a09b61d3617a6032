import { lookUp } from "../graph/lookup/methods";
import { FINAL_VIEW } from "../graph/model/timeline";
import { noteAt, type Rule } from "./rule";

export const hiddenByUndef: Rule = {
  name: "hidden-by-undef",
  severity: "warning",
  summary: "A module is included whose method an earlier undef hides.",
  explanation: `An undef is an entry in the class's own table, so it stands in front of every included module, later ones too.
An undef that comes after the \`include\` is taken as meant, and is not reported.`,
  examples: {
    bad: 'module Pretty\n  def inspect = "pretty"\nend\n\nclass Node\n  undef_method :inspect\n  include Pretty\nend',
    good: 'module Pretty\n  def inspect = "pretty"\nend\n\nclass Node\n  include Pretty\nend',
  },
  checkStep(step, { inference: { graph }, file }) {
    if (step.kind !== "mixin") return undefined;
    const { node, target, mixin, time } = step;
    for (const name of [...target.methods.keys()].filter((each) => graph.erasedNames.has(each)).sort()) {
      if (mixin.methods.get(name)?.at(-1)?.kind !== "definition") continue;
      const { entries } = lookUp(graph, target, name, { ...FINAL_VIEW, file });
      const [entry] = entries;
      if (
        !entry?.definedAt ||
        !entries.every(({ kind, owner, stamp }) => kind === "undef" && owner === target && stamp.time < time)
      )
        continue;
      return {
        node,
        message: `\`${mixin.label}#${name}\` is hidden by an undef in ${target.label}`,
        method: name,
        owner: mixin.label,
        notes: noteAt(entry.definedAt, "undefined"),
        help: "use `remove_method` or drop the undef, or `prepend` the module",
      };
    }
    return undefined;
  },
};
