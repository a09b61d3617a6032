import { lookUp } from "../graph/lookup/methods";
import { isCallable, methodLabel } from "../graph/model/modules";
import { FINAL_VIEW, MAYBE_BUILT_IN } from "../graph/model/timeline";
import type { Rule } from "./rule";
import { noteAt } from "./rule";
import { notesOnHiding } from "./wording";

export const hidesPublicMethod: Rule = {
  name: "hides-public-method",
  severity: "hint",
  isOff: true,
  summary: "An override is private or protected, and the ancestor's method is public.",
  explanation: `Code that calls the method on any member of the family raises when it meets this one. A mixin counts for each
class that includes it. Ruby's own code ignores visibility, so a hidden override of one of its methods is often harmless.`,
  examples: {
    bad: 'class Check\n  def channel = "#alerts"\nend\n\nclass DiskCheck < Check\n  private def channel = "#disks"\nend',
    good: 'class Check\n  def channel = "#alerts"\nend\n\nclass DiskCheck < Check\n  def channel = "#disks"\nend',
  },
  checkDef(def, entry, { inference: { graph, libraries }, file }) {
    const { name, owner, visibility } = entry;
    if (!entry.visibilitySetAt || (visibility !== "private" && visibility !== "protected")) return undefined;
    if ((graph.owners.get(name)?.length ?? 0) < 2 && !graph.builtIns.hasPublicMethod(name)) return undefined;
    const view = { ...FINAL_VIEW, file };
    for (const start of [owner, ...owner.includers.filter(({ isClass }) => isClass)]) {
      const found = lookUp(graph, start, name, view).entries;
      if (found.length === 0 || !found.every((each) => each.body === entry.body && each.visibility === visibility)) continue;
      const behind = lookUp(graph, start, name, view, { after: owner }).entries.filter(({ stamp }) => stamp !== MAYBE_BUILT_IN);
      const [overridden] = behind;
      if (!overridden || !behind.every((each) => isCallable(each) && each.visibility === "public")) continue;
      const within = start === owner ? "" : `, in ${start.attached?.label ?? start.label}`;
      return {
        node: def,
        message: `${visibility} \`${methodLabel(owner, name)}\` hides the public \`${methodLabel(overridden.owner, name)}\`${within}`,
        method: name,
        owner: owner.label,
        notes: [...notesOnHiding(entry), ...noteAt(overridden.definedAt, "the public method is defined")],
        // A request could reach a controller's public method.
        help: libraries.some((library) => library.hasActions?.(start, graph))
          ? "give it another name"
          : "make it public, or give it another name",
      };
    }
    return undefined;
  },
};
