import type { RubyModule } from "../../graph/model/modules";
import { comesFromOutside } from "../../inference/doubts";
import { USE, useKey } from "../../syntax/uses";
import type { Guess } from "./guess";
import { COMMON_NAMES, membersAnswering } from "./guess";

/** `sale.gross_margin`, where no `gross_margin` is public. */
export const byOnlyName: Guess = {
  name: "only-name",
  // "No other class has this method" says nothing of an object whose class we have not read.
  survives: (doubt) => !comesFromOutside(doubt),
  make({ inference, message: { name }, owners, otherCalls, isPublicIn, isOnlyUseIn }) {
    const { graph, units } = inference;
    const hasAbsentCode = graph.gaps.absentCode.length > 0;
    if (graph.builtIns.hasPublicMethod(name) || owners.some(isPublicIn) || (hasAbsentCode && COMMON_NAMES.has(name)))
      return undefined;
    // With every gem read, a long name that only a gem's mixin has, and that the project's classes take in, is no chance.
    const isOfGemsMixin = ({ isClass, home }: RubyModule): boolean => !isClass && home?.origin === "gem";
    const isSingular = !hasAbsentCode && name.split("_").length > 2 && owners.every(isOfGemsMixin);
    if (!isSingular && !owners.some(isOnlyUseIn)) return undefined;
    if (graph.isDefinedInUnloadedFile(name) || graph.gaps.naming(name).length > 0 || graph.gaps.mayGenerate(name))
      return undefined;
    // A hash's key may become the reader of a Struct.
    const isKeyElsewhere = (): boolean =>
      units.filesUsing(useKey(USE.keyed, name)).some((file) => !owners.some(({ home }) => home === file));
    if (otherCalls.length === 0 && isKeyElsewhere()) return undefined;
    const classes = owners.flatMap((owner) => membersAnswering(graph, owner, otherCalls));
    // Where no class has all the other methods, the object is something else.
    if (classes.length === 0 && hasAbsentCode && !otherCalls.every((other) => graph.owners.has(other))) return undefined;
    return {
      classes: classes.length > 0 ? classes : owners,
      evidence: owners.length === 1 ? `no other class has a \`${name}\`` : `no class has a public \`${name}\``,
    };
  },
};
