import { mayBeCalledFromOutside, outsideCallersOf } from "../dispatch/outside-callers";
import { inForce } from "../graph/lookup/history";
import { type MethodEntry, methodLabel } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { traceOf } from "../graph/records/traces";
import type { Def } from "../syntax/nodes";
import { type Fix, type FixContext, type Fixer, insert } from "./fix";
import { removeStatement, statementAt } from "./statements";
import { changeVisibility } from "./visibility-edits";

/** On a `def`: each other visibility, with the number of known callers that it would break. */
export function visibilityChoices(context: FixContext, def: Def): Fix[] {
  const { graph } = context.inference;
  const [defined] = traceOf(def).entries;
  const inForceNow = defined
    ? inForce(defined.owner.methods.get(defined.name) ?? [], defined.owner, FINAL_VIEW, graph.order).changes
    : [];
  const [entry] = inForceNow;
  if (!entry || inForceNow.length > 1 || entry.body !== defined?.body || entry.name === "initialize") return [];
  const callers = outsideCallersOf(context.inference, entry);
  return (["private", "protected", "public"] as const).flatMap((visibility) => {
    const edits = visibility === entry.visibility ? undefined : changeVisibility(context, entry, visibility);
    const broken = callers.broken[visibility];
    const count = `${callers.isPartial ? "at least " : ""}${broken} known ${broken === 1 ? "caller" : "callers"}`;
    const effect =
      visibility === "public" ? "" : broken > 0 || callers.isPartial ? ` (breaks ${count})` : " (breaks no known caller)";
    return edits
      ? [{ title: `Make \`${methodLabel(entry.owner, entry.name)}\` ${visibility}${effect}`, edits, isSafe: false }]
      : [];
  });
}

/** For a `def self.name` under `private`, unless something calls it from outside. */
export const usePrivateClassMethod: Fixer = ({ subject, file }, context) => {
  if (!subject || !("kind" in subject)) return undefined;
  const isUnused = (entry: MethodEntry | undefined): boolean =>
    entry !== undefined && !mayBeCalledFromOutside(context.inference, entry);
  if (subject.kind === "ignored-section") {
    const isPlain =
      subject.modifier.node.kind === "call" &&
      subject.modifier.node.name === "private" &&
      statementAt(context, { file, node: subject.node })?.node === subject.node;
    return isPlain && isUnused(subject.entry)
      ? { title: "Use `private_class_method`", edits: [insert(file, subject.node.start, "private_class_method ")], isSafe: false }
      : undefined;
  }
  const statement =
    subject.kind === "idle-modifier" && subject.verb === "private_class_method"
      ? statementAt(context, { file, node: subject.node })
      : undefined;
  const defs =
    statement?.siblings.filter(
      (each): each is Def => each.kind === "def" && each.target?.kind === "self" && each.start > subject.node.start,
    ) ?? [];
  if (!statement || defs.length === 0 || !defs.every((def) => isUnused(traceOf(def).entries[0]))) return undefined;
  const edits = [removeStatement(statement), ...defs.map((def) => insert(file, def.start, "private_class_method "))];
  return { title: "Write `private_class_method` in front of each class method below", edits, isSafe: false };
};
