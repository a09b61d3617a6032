import { lookUp } from "../graph/lookup/methods";
import type { MethodEntry, RubyModule, Visibility } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import type { Call, Node } from "../syntax/nodes";
import { contains, literalName, nameSpan } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { moveAttribute } from "./attributes";
import { type Edit, type FixContext, insert, replace, symbolOf } from "./fix";
import type { Destination } from "./sections";
import { canMove, destinationFor, isSectionStart, moveTo, moveToSection, sectionOf } from "./sections";
import {
  addAfter,
  branchAround,
  isBareCall,
  ownLinesOf,
  removeItem,
  removeStatement,
  type Statement,
  statementAt,
} from "./statements";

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
  const branch = entry.definedAt && branchAround(defined, entry.definedAt.node);
  if (branch) return editBranch(context, branch, entry, visibility);
  const edit = defined.node.kind === "def" ? editDefinition : editAttribute;
  const edited = entry.original || onlyAppends ? undefined : edit(context, defined, entry, visibility);
  return edited ?? append(context, lastAliasing(defined, entry.name), entry, visibility);
}

/** Where the definition may not run, the modifier must run only with it, or it raises. */
function editBranch(context: FixContext, branch: Statement, entry: MethodEntry, visibility: Visibility): Edit[] | undefined {
  const { file, node, text } = branch;
  const word = modifierFor(context, branch, entry.owner, visibility);
  if (!word) return undefined;
  const last = lastAliasing(branch, entry.name);
  if (ownLinesOf(text, last.node)) return append(context, last, entry, visibility);
  return node.kind === "def" && last === branch && text.endsWith("end", node.end)
    ? [insert(file, node.start, `${word} `)]
    : undefined;
}

/** An alias takes the visibility that its original has at that moment, and should keep the one that it has. */
function lastAliasing(statement: Statement, name: string): Statement {
  const isAlias = (each: Node): boolean =>
    literalName(each.kind === "alias" ? each.original : isBareCall(each, "alias_method") ? each.args[1] : undefined) === name;
  const last = statement.siblings.findLast((each) => each.start > statement.node.start && isAlias(each));
  return last ? { ...statement, node: last } : statement;
}

function editAttribute(
  context: FixContext,
  statement: Statement,
  entry: MethodEntry,
  visibility: Visibility,
): Edit[] | undefined {
  const isOwnBody = modifierFor(context, statement, entry.owner, visibility) === visibility;
  return isOwnBody ? moveAttribute(context, statement, entry, visibility) : undefined;
}

/** Makes many methods private at once: those of one body move together. */
export function makePrivate(context: FixContext, entries: readonly MethodEntry[]): { edits: Edit[]; count: number }[] {
  const moving = new Map<readonly Node[], Statement[]>();
  const single = entries.flatMap((entry) => {
    const statement = entry.definedAt && statementAt(context, entry.definedAt);
    const isPlain = statement && !sectionOf(statement) && isMovable(context, statement, entry, "private");
    const destination = isPlain ? destinationFor(statement, "private") : undefined;
    if (statement && destination && canMove(context, statement, destination)) {
      moving.set(statement.siblings, [...(moving.get(statement.siblings) ?? []), statement]);
      return [];
    }
    const edits = changeVisibility(context, entry, "private", statement !== undefined && sectionOf(statement) !== undefined);
    return edits ? [{ edits, count: 1 }] : [];
  });
  const together = [...moving.values()].map((statements) => ({
    edits: moveTo(destinationFor(statements[0] as Statement, "private") as Destination, statements),
    count: statements.length,
  }));
  return [...together, ...single];
}

function takes(statement: Node, kind: Node["kind"]): boolean {
  return isBareCall(statement, ...INSTANCE_MODIFIERS, ...CLASS_MODIFIERS) && statement.args[0]?.kind === kind;
}

/** A body with no section, that gives each modifier its names, keeps that style. */
function isMovable(context: FixContext, statement: Statement, entry: MethodEntry, visibility: Visibility): boolean {
  const { node, siblings } = statement;
  const section = sectionOf(statement);
  const hasSections = siblings.some(isSectionStart) || !siblings.some((each) => isBareCall(each, ...INSTANCE_MODIFIERS));
  return (
    hasSections &&
    node.kind === "def" &&
    !node.target &&
    entry.visibility === (section?.name ?? "public") &&
    (!entry.visibilitySetAt || entry.visibilitySetAt.node === section) &&
    modifierFor(context, statement, entry.owner, visibility) === visibility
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
  const moved = isMovable(context, statement, entry, visibility) ? moveToSection(context, statement, visibility) : undefined;
  if (moved || !word) return moved;
  // `private def levy = puts "due"` does not parse.
  const takesModifier =
    statement.text.endsWith("end", node.end) || !/=\s*[\w.:]+ +[^\s=+*/<>&|?-]/.test(statement.text.slice(node.start, node.end));
  const isInline = takesModifier && (siblings.some((each) => takes(each, "def")) || !ownLinesOf(statement.text, node));
  return isInline && lastAliasing(statement, entry.name) === statement ? [insert(file, node.start, `${word} `)] : undefined;
}

function append(context: FixContext, statement: Statement, entry: MethodEntry, visibility: Visibility): Edit[] | undefined {
  const word = modifierFor(context, statement, entry.owner, visibility);
  if (word) return [addAfter(statement, `${word} ${symbolOf(entry.name)}`)];
  const { owner } = entry;
  const { named } = owner;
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
  const { named } = owner;
  // A class that loading never reaches, as in a Rake task, has no record of its `self`.
  const selves =
    momentOf(scope.node)?.values ?? (named.definedAt && contains(scope.node, named.definedAt.node.start) ? [named] : []);
  const isInstanceEval = scope.call?.kind === "call" && scope.call.name.startsWith("instance_");
  if (selves.includes(owner) && !isInstanceEval) return visibility;
  if (visibility === "protected") return undefined;
  if (selves.includes(graph.main) && owner === graph.object) return visibility;
  return owner.attached?.kind === "module" && selves.includes(owner.attached) ? `${visibility}_class_method` : undefined;
}
