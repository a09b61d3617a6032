import { lookUp } from "../graph/lookup/methods";
import type { MethodEntry, RubyModule, Visibility } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import type { Call, Node } from "../syntax/nodes";
import { literalName, nameSpan } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { type Edit, type FixContext, insert, replace, symbolOf } from "./fix";
import { moveToSection, sectionOf } from "./sections";
import { addAfter, isBareCall, removeItem, removeStatement, type Statement, statementAt } from "./statements";

const INSTANCE_MODIFIERS = ["public", "protected", "private"];
const CLASS_MODIFIERS = ["public_class_method", "private_class_method"];

/** Edits that give a method another visibility, in the style in which its file gives it the present one. */
export function changeVisibility(
  context: FixContext,
  entry: MethodEntry,
  visibility: Visibility,
  onlyAppends = false,
): Edit[] | undefined {
  const set = entry.visibilitySetAt && statementAt(context, entry.visibilitySetAt);
  const defined = entry.definedAt && statementAt(context, entry.definedAt);
  const modifier = entry.visibilitySetAt?.node;
  if (modifier && !isGivenAtBirth(entry)) {
    // Without `private :inherited` the class has no entry of its own, and a later `remove_method` raises.
    const isRemovedLater =
      entry.kind === "override" && entry.owner.methods.get(entry.name)?.some(({ kind }) => kind === "removal");
    const edited =
      set && modifier.kind === "call" && !onlyAppends && !isRemovedLater
        ? editModifier(context, set, modifier, entry, visibility)
        : undefined;
    return edited ?? (set && append(context, set, entry, visibility));
  }
  if (!defined) return undefined;
  return (
    (defined.node.kind === "def" && !entry.original && !onlyAppends
      ? editDefinition(context, defined, entry, visibility)
      : undefined) ?? append(context, defined, entry, visibility)
  );
}

/** It has its visibility from a section, or from the original of an alias, and not from a later step. */
function isGivenAtBirth(entry: MethodEntry): boolean {
  const history = entry.owner.methods.get(entry.name) ?? [];
  return entry.kind === "definition" && history[history.indexOf(entry) - 1]?.definedAt !== entry.definedAt;
}

/** `private def name`, `private :name` or `Safe.send(:private, :name)`. */
function editModifier(
  context: FixContext,
  statement: Statement,
  call: Call,
  entry: MethodEntry,
  visibility: Visibility,
): Edit[] | undefined {
  const { file } = statement;
  const [verb, ...names] = SENDERS.has(call.name) ? call.args : [call, ...call.args];
  const written = verb === call ? call.name : (literalName(verb) ?? "");
  const isOfClass = CLASS_MODIFIERS.includes(written);
  if (!verb || (!isOfClass && !INSTANCE_MODIFIERS.includes(written)) || (isOfClass && visibility === "protected"))
    return undefined;
  const word = isOfClass ? `${visibility}_class_method` : visibility;
  const reworded = [replace(file, nameSpan(verb), word)];
  const [first] = names;
  const isWhole = statement.node === call && verb === call && !call.receiver;
  const isRedundant = isWhole && visibilityWithout(context, entry) === visibility;

  if (names.length === 1 && first?.kind === "def")
    return isRedundant
      ? [replace(file, { start: call.start, end: first.start }, ""), replace(file, { start: first.end, end: call.end }, "")]
      : reworded;
  const item = names.find((each) => literalName(each) === entry.name);
  if (!item) return undefined;
  if (names.length === 1) return isRedundant ? [removeStatement(statement)] : reworded;
  if (!isWhole) return undefined;
  return [removeItem(file, names, item), ...(isRedundant ? [] : [addAfter(statement, `${word} ${symbolOf(entry.name)}`)])];
}

/** What the method would be, were it not for the modifier that made this entry. */
function visibilityWithout({ inference: { graph } }: FixContext, entry: MethodEntry): MethodEntry["visibility"] | undefined {
  const history = entry.owner.methods.get(entry.name) ?? [];
  const previous = history[history.indexOf(entry) - 1];
  if (previous)
    return previous.stamp.region === entry.stamp.region && previous.kind !== "removal" ? previous.visibility : undefined;
  const inherited = lookUp(graph, entry.owner, entry.name, FINAL_VIEW, { after: entry.owner }).entries;
  return inherited.length === 1 ? inherited[0]?.visibility : undefined;
}

/** A `def` that has no modifier of its own. */
function editDefinition(
  context: FixContext,
  statement: Statement,
  entry: MethodEntry,
  visibility: Visibility,
): Edit[] | undefined {
  const { file, node, siblings } = statement;
  const word = modifierFor(context, statement, entry.owner, visibility);
  const section = sectionOf(statement);
  const isBySection =
    entry.visibility === (section?.name ?? "public") &&
    node.kind === "def" &&
    !node.target &&
    (!entry.visibilitySetAt || entry.visibilitySetAt.node === section);
  const moved = isBySection && word === visibility ? moveToSection(statement, visibility) : undefined;
  if (moved || !word) return moved;
  const takes = (each: Node, kind: Node["kind"]): boolean =>
    isBareCall(each, ...INSTANCE_MODIFIERS, ...CLASS_MODIFIERS) && each.args[0]?.kind === kind;
  const prefersLists = siblings.some((each) => takes(each, "literal")) && !siblings.some((each) => takes(each, "def"));
  return prefersLists ? undefined : [insert(file, node.start, `${word} `)];
}

function append(context: FixContext, statement: Statement, entry: MethodEntry, visibility: Visibility): Edit[] | undefined {
  const word = modifierFor(context, statement, entry.owner, visibility);
  if (word) return [addAfter(statement, `${word} ${symbolOf(entry.name)}`)];
  const { owner } = entry;
  const named = owner.attached?.kind === "module" ? owner.attached : owner;
  if (statement.scope.parent || !/^[A-Z][\w:]*$/.test(named.name ?? "") || (owner.attached && named === owner)) return undefined;
  return [
    addAfter(statement, `${named.name}${owner.attached ? ".singleton_class" : ""}.send(:${visibility}, ${symbolOf(entry.name)})`),
  ];
}

/** The modifier that, written beside the statement, acts on that module's table. */
function modifierFor(
  { inference: { graph } }: FixContext,
  { scope }: Statement,
  owner: RubyModule,
  visibility: Visibility,
): string | undefined {
  const selves = momentOf(scope.node)?.values ?? [];
  const isInstanceEval = scope.call?.kind === "call" && scope.call.name.startsWith("instance_");
  if (selves.includes(owner) && !isInstanceEval) return visibility;
  if (visibility === "protected") return undefined;
  if (selves.includes(graph.main) && owner === graph.object) return visibility;
  return owner.attached?.kind === "module" && selves.includes(owner.attached) ? `${visibility}_class_method` : undefined;
}
