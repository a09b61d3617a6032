import { linksOf } from "../graph/lookup/ancestry";
import { lookUp } from "../graph/lookup/methods";
import { originalOf } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { noteAt, type Rule } from "./rule";

export const aliasSurvivesUndef: Rule = {
  name: "alias-survives-undef",
  severity: "hint",
  summary: "An alias still reaches a method that was undefined.",
  explanation: `An alias is a copy of the method, so undefining one name leaves the other callable. An alias that the same class makes
is taken as a renaming, and is not reported.`,
  examples: {
    bad: "class Log\n  def clear = :cleared\n  alias reset clear\nend\n\nclass AuditLog < Log\n  undef_method :clear\nend",
    good: "class Log\n  def clear = :cleared\n  alias reset clear\nend\n\nclass AuditLog < Log\n  undef_method :clear, :reset\nend",
  },
  checkStep(step, { inference: { graph }, file }) {
    if (step.kind !== "undef") return undefined;
    const {
      node,
      entry: { owner, name },
      hidden,
    } = step;
    const view = { ...FINAL_VIEW, file };
    const originals = hidden.map(originalOf).filter(({ body }) => body.kind !== "native");
    if (originals.length === 0 || lookUp(graph, owner, name, view).entries.some(({ kind }) => kind !== "undef")) return undefined;
    const copies = linksOf(owner).flatMap(({ module }) =>
      module.origin === "source" ? [...module.methods.values()].flat() : [],
    );
    // An edit leaves a table in another order than a fresh replay does.
    copies.sort((left, right) => left.stamp.time - right.stamp.time);
    const survivor = copies.find((copy) => {
      const isCopy =
        copy.original !== undefined && copy.name !== name && copy.visibility === "public" && originals.includes(originalOf(copy));
      return isCopy && copy.owner !== owner && lookUp(graph, owner, copy.name, view).entries.includes(copy);
    });
    return (
      survivor && {
        node,
        message: `\`${name}\` is undefined, but its alias \`${survivor.name}\` still reaches it`,
        method: name,
        owner: owner.label,
        notes: noteAt(survivor.definedAt, "aliased"),
        help: `undefine \`${survivor.name}\` too, unless that is meant`,
      }
    );
  },
};
