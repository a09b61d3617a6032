import type { Call, Def, Node } from "../../../syntax/nodes";
import { literalName } from "../../../syntax/reading";
import { hasHole, MODIFIERS } from "../../../syntax/vocabulary";
import { someAncestor } from "../../lookup/ancestry";
import type { MethodEntry, RubyModule } from "../../model/modules";
import { intrinsicNamed } from "../intrinsics";
import type { Replay } from "../replay";

/** A name in one module's table. */
export interface Slot {
  owner: RubyModule;
  name: string;
}

/** All that a plain statement can do: add to those histories, start a section, or count as an unknown macro. */
export interface StatementEffect {
  slots: Slot[];
  /** Those of the slots whose methods it needs to find there already. */
  modified: Slot[];
  startsSection: boolean;
  isUnknownMacro: boolean;
}

const ATTRIBUTE_SUFFIXES = new Map([
  ["attr_reader", [""]],
  ["attr_writer", ["="]],
  ["attr_accessor", ["", "="]],
]);

/**
 * A statement of a class body is plain if it runs none of the project's code, whenever it stands: a `def`, an `attr_`,
 * a modifier, or a lone word on its way to becoming one of those. Returns undefined for any other.
 */
export function effectOf(replay: Replay, statement: Node, self: RubyModule): StatementEffect | undefined {
  const effect: StatementEffect = { slots: [], modified: [], startsSection: false, isUnknownMacro: false };
  const singleton = replay.graph.singletonOf(self);
  const slotsOf = (names: readonly string[], owners: readonly RubyModule[]): Slot[] =>
    names.flatMap((name) => owners.map((owner) => ({ owner, name })));
  // Under `module_function`, a definition goes into both.
  const sectionOwners = self.isClass ? [self] : [self, singleton];

  /** Returns the names that its value spells. */
  function visit(node: Node): string[] | undefined {
    if (node.kind === "def") {
      if (!isPlainDef(node)) return undefined;
      effect.slots.push(...slotsOf([node.name], node.target ? [singleton] : sectionOwners));
      return [node.name];
    }
    if (node.kind !== "call" || !isBuiltIn(replay, node, singleton)) return undefined;
    const suffixes = ATTRIBUTE_SUFFIXES.get(node.name);
    const given = node.args.map((each) => (each.kind === "literal" ? spelledBy(each) : suffixes ? undefined : visit(each)));
    if (given.includes(undefined)) return undefined;
    const names = (given as string[][]).flat().flatMap((name) => (suffixes ?? [""]).map((suffix) => name + suffix));
    if (suffixes) effect.slots.push(...slotsOf(names, [self]));
    else if (names.length > 0 && MODIFIERS.has(node.name) && node.name !== "module_function") {
      const target = node.name.endsWith("_class_method") ? singleton : self;
      effect.slots.push(...slotsOf(names, [target]));
      effect.modified.push(...slotsOf(names, [target]));
    } else if (node !== statement || node.args.length > 0) return undefined;
    else if (MODIFIERS.has(node.name)) effect.startsSection = !node.name.endsWith("_class_method");
    else if (intrinsicNamed(node.name) || hasHole(node.name)) return undefined;
    else if (!someAncestor(singleton, ({ methods }) => methods.has(node.name))) effect.isUnknownMacro = true;
    // Any other ancestor may have come later than the statement.
    else if (!replay.graph.core("Kernel").methods.has(node.name)) return undefined;
    return names;
  }

  const isPlain = visit(statement) !== undefined && (effect.slots.length === 0 || !hasDefiningHook(self, singleton));
  return isPlain ? effect : undefined;
}

function isPlainDef({ defines, name, target }: Def): boolean {
  return !defines && !hasHole(name) && !name.endsWith("method_added") && (target === null || target.kind === "self");
}

function spelledBy(literal: Node): string[] | undefined {
  const name = literalName(literal);
  return name === undefined || hasHole(name) ? undefined : [name];
}

/** Nothing but Ruby itself ever gives the call a meaning. */
function isBuiltIn({ macros }: Replay, { receiver, block, name, form }: Call, singleton: RubyModule): boolean {
  if (receiver || block || form !== "named" || macros.has(name)) return false;
  return !someEntry(singleton, name, ({ kind, stamp }) => kind !== "definition" || stamp.file !== undefined);
}

function hasDefiningHook(self: RubyModule, singleton: RubyModule): boolean {
  const defines = ({ body }: MethodEntry): boolean => body.kind === "def" && body.def.defines;
  return (
    someEntry(singleton, "method_added", defines) ||
    [self, singleton].some((each) => each.attached && someEntry(each, "singleton_method_added", defines))
  );
}

function someEntry(module: RubyModule, name: string, test: (entry: MethodEntry) => boolean): boolean {
  return someAncestor(module, (each) => each.historyOf(name)?.some(test) === true);
}
