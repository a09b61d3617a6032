import type { Callers } from "../dispatch/callers/callers";
import { callersOf, isFromOutside, mayBeCalledFromOutside } from "../dispatch/callers/callers";
import { entryInForce } from "../dispatch/callers/definitions";
import { type MethodEntry, methodLabel } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import type { Def } from "../syntax/nodes";
import type { Problem } from "./fix";
import { type Fix, type FixContext, type Fixer, insert } from "./fix";
import { cautionFor } from "./open-method";
import { removeStatement, statementAt } from "./statements";
import { changeVisibility } from "./visibility-edits";

/** On a `def`: each other visibility, with what it would break. */
export function visibilityChoices(context: FixContext, def: Def): Fix[] {
  const entry = entryInForce(context.inference.graph, def);
  if (!entry || entry.name === "initialize") return [];
  let callers: Callers | undefined;
  return (["private", "protected", "public"] as const).flatMap((visibility) => {
    const edits = visibility === entry.visibility ? undefined : changeVisibility(context, entry, visibility);
    if (!edits) return [];
    const title = `Make \`${methodLabel(entry.owner, entry.name)}\` ${visibility}`;
    if (visibility === "public") return [{ title: title + cautionFor(context, [entry]), edits, isSafe: false }];
    callers ??= callersOf(context.inference, entry);
    return [{ title: `${title} (${effectOf(context.countBroken(entry, visibility), callers)})`, edits, isSafe: false }];
  });
}

/** `broken` is what would be reported afterwards. */
function effectOf(broken: number, { callers, doubts }: Callers): string {
  const isRouted = callers.some(({ way }) => way === "route");
  const outside = callers.filter((caller) => isFromOutside(caller) && caller.way !== "route");
  const hasUnseen = doubts.length > 0 || (outside.length > broken && outside.some(({ certainty }) => certainty !== "proven"));
  const parts = [
    ...(isRouted ? ["its route"] : []),
    ...(broken > 0 ? [`${broken} known ${broken === 1 ? "caller" : "callers"}`] : []),
  ];
  if (parts.length === 0) return hasUnseen ? "callers may be unseen" : "breaks no known caller";
  return `breaks ${parts.join(" and ")}${hasUnseen ? "; other callers may be unseen" : ""}`;
}

export const followSuggestion: Fixer = (problem, context) => {
  const entry = suggestedPrivate(problem, context);
  const edits = entry && changeVisibility(context, entry, "private");
  return edits && { title: `Make \`${methodLabel(entry.owner, entry.name)}\` private`, edits, isSafe: true };
};

export function suggestedPrivate({ rule, node }: Problem, { inference }: FixContext): MethodEntry | undefined {
  return rule.name === "could-be-private" && node.kind === "def" ? entryInForce(inference.graph, node) : undefined;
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
