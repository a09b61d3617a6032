import type { MethodCaller } from "../dispatch/callers/callers";
import { callersOf } from "../dispatch/callers/callers";
import { symbolsGivenTo } from "../dispatch/callers/macros";
import { dispatch } from "../dispatch/dispatch";
import { messagesIn } from "../dispatch/messages";
import { inherits } from "../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, Place } from "../graph/model/modules";
import { codeOf, methodLabel } from "../graph/model/modules";
import { FINAL_VIEW, MAYBE_BUILT_IN } from "../graph/model/timeline";
import { momentOf, traceOf } from "../graph/records/traces";
import type { Doubt } from "../inference/doubts";
import type { Scope } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Node } from "../syntax/nodes";
import { contains, literalName, nameSpan } from "../syntax/reading";
import { ALWAYS_PRIVATE, KEYWORDS, MODIFIERS, words } from "../syntax/vocabulary";
import type { Edit, FixContext } from "./fix";
import { insert, replace } from "./fix";
/** An edit of a place that names the method. One that is not proven is for the user to confirm. */
export interface RenameEdit extends Edit {
  isProven: boolean;
}

export type Renaming = { edits: RenameEdit[]; doubts: readonly Doubt[] } | { refusal: string };

const PLAIN_NAME = /^[\p{Ll}\p{Lo}_][\p{L}\p{N}_]*[?!=]?$/u;
/** Their symbol is all that there is of the method's name. `attr_reader` and `has_many` name other things after it too. */
const NAME_ONLY_THE_METHOD = words("define_method define_singleton_method alias_method scope");
const NAME_A_METHOD =
  /^(?:alias_method|undef_method|remove_method|helper_method|ruby2_keywords|skip_\w+|def_(?:instance_)?delegators?)$/;

/** Why the method cannot be renamed, whatever the new name. */
export function obstacleToRenaming(context: FixContext, definitions: readonly MethodEntry[]): string | undefined {
  return familyOf(context.inference, definitions)
    .map((entry) => obstacleIn(context, entry))
    .find(Boolean);
}

/** Renames the methods with their overrides, the symbols that name them, and their callers. */
export function renamingOf(context: FixContext, definitions: readonly MethodEntry[], written: string): Renaming {
  const { name } = definitions[0] as MethodEntry;
  const newName = /[?!=]$/.test(written) ? written : written + name.slice(stemOf(name).length);
  if (!PLAIN_NAME.test(newName) || KEYWORDS.has(newName) || KEYWORDS.has(stemOf(newName)))
    return { refusal: `\`${written}\` is not a valid name for a method` };
  if (newName.slice(stemOf(newName).length) !== name.slice(stemOf(name).length))
    return { refusal: `\`${newName}\` must end as \`${name}\` does, since \`?\`, \`!\` and \`=\` are kept` };
  const renamer = new Renamer(context);
  const refusal = newName === name ? undefined : (obstacleToRenaming(context, definitions) ?? renamer.add(definitions, newName));
  return refusal ? { refusal } : { edits: [...renamer.edits.values()], doubts: renamer.doubts };
}

class Renamer {
  readonly edits = new Map<string, RenameEdit>();
  readonly doubts: Doubt[] = [];
  private readonly renamed = new Set<MethodEntry>();

  constructor(private readonly context: FixContext) {}

  /** Returns why not, if they cannot have that name. */
  add(definitions: readonly MethodEntry[], newName: string): string | undefined {
    const { inference } = this.context;
    const family = familyOf(inference, definitions).filter((entry) => !this.renamed.has(entry));
    for (const entry of family) this.renamed.add(entry);
    const collision = family.map((entry) => collisionOf(inference, entry, newName)).find(Boolean);
    if (collision) return collision;
    for (const entry of family) {
      const { callers, doubts } = callersOf(inference, entry);
      this.doubts.push(...doubts);
      this.write(entry.definedAt as Place, entry.name, newName, true);
      for (const { isProven, ...place } of symbolsNaming(inference, entry)) this.write(place, entry.name, newName, isProven);
      for (const caller of callers) {
        const refusal = this.addCaller(caller, entry, family, newName);
        if (refusal) return refusal;
      }
    }
    return undefined;
  }

  private addCaller(
    caller: MethodCaller,
    entry: MethodEntry,
    family: readonly MethodEntry[],
    newName: string,
  ): string | undefined {
    const { inference } = this.context;
    const { node, scope, certainty } = caller;
    const spelled = node.kind === "call" ? node.name : literalName(node);
    // `super`, and a call by an alias's name.
    if (spelled === undefined || stemOf(spelled) !== stemOf(entry.name)) return undefined;
    if (node.kind === "call" && !node.receiver && node.end === node.nameEnd && hasLocal(scope, newName))
      return `\`${newName}\` is a local variable where ${caller.file.path} calls the method`;
    const isProven = certainty === "proven" || (certainty === "likely" && reachesOnly(inference, caller, entry.name, family));
    this.write(caller, entry.name, newName, isProven);
    // A `delegate` defines a method after the name that it calls.
    const delegators = isProven ? (inference.graph.delegations.get(node) ?? NONE) : NONE;
    for (const each of delegators.filter(({ name }) => name.endsWith(entry.name))) {
      const refusal = this.add([each], each.name.slice(0, -entry.name.length) + newName);
      if (refusal) return refusal;
    }
    if (node.kind !== "call" || !isProven || (node.form !== "implied" && node.form !== "skippable")) return undefined;
    // `order.total += 1` spells the reader and the writer at once.
    const [twinName, newTwinName] = entry.name.endsWith("=")
      ? [stemOf(entry.name), stemOf(newName)]
      : [`${entry.name}=`, `${newName}=`];
    const isBoth = /^\s*(?:\|\||&&|\*\*|<<|>>|[-+*/%|&^])=/.test(
      this.context.textOf(caller.file).slice(node.nameStart + stemOf(entry.name).length),
    );
    const twins = isBoth ? lookUp(inference.graph, entry.owner, twinName, FINAL_VIEW).entries : NONE;
    return twins.length > 0 ? (obstacleToRenaming(this.context, twins) ?? this.add(twins, newTwinName)) : undefined;
  }

  private write({ file, node }: Place, name: string, newName: string, isProven: boolean): void {
    const edit = editOfName(this.context, { file, node }, name, newName);
    const key = `${file.path} ${edit?.start}`;
    if (edit) this.edits.set(key, { ...edit, isProven: isProven || this.edits.get(key)?.isProven === true });
  }
}

/** Undefined where the place does not spell the name, as `super` does not. `{ total: }` keeps its key. */
export function editOfName({ textOf }: FixContext, { file, node }: Place, name: string, newName: string): Edit | undefined {
  const { start } = nameSpan(node);
  const isWhole = !name.endsWith("=") && !newName.endsWith("=") && textOf(file).startsWith(name, start);
  const [old, fresh] = isWhole ? [name, newName] : [stemOf(name), stemOf(newName)];
  const [text, end] = [textOf(file), start + old.length];
  if (text.slice(start, end) !== old || /[\p{L}\p{N}_]/u.test(text.charAt(end))) return undefined;
  const isBare = (node.kind === "call" && !node.receiver) || node.kind === "constant";
  return isBare && /^:(?!:)/.test(text.slice(end, end + 2))
    ? insert(file, end + 1, ` ${newName}`)
    : replace(file, { start, end }, fresh);
}

function stemOf(name: string): string {
  return name.replace(/[?!=]$/, "");
}

/** The definitions that override those or that they override, and so on: a call on some object may run any of them. */
function familyOf({ graph, targets }: Inference, definitions: readonly MethodEntry[]): MethodEntry[] {
  const family = new Set(definitions);
  for (const { owner, name, body } of family) {
    const relatives = targets.relativesOf(targets.canonical(owner, false)) ?? graph.owners.get(name) ?? NONE;
    const code = codeOf(body);
    const namesakes = [...relatives].flatMap(({ methods }) => methods.get(name) ?? []);
    for (const entry of [...namesakes, ...(code ? traceOf(code).entries : NONE)])
      if (entry.kind === "definition" && entry.name === name && entry.stamp !== MAYBE_BUILT_IN) family.add(entry);
  }
  return [...family];
}

function obstacleIn({ inference }: FixContext, entry: MethodEntry): string | undefined {
  const { name, owner, definedAt } = entry;
  const label = `\`${methodLabel(owner, name)}\``;
  if (!definedAt) return `${label} is Ruby's own method`;
  if (definedAt.file.origin !== "project") return `${label} is a gem's method`;
  if (
    !PLAIN_NAME.test(name) ||
    ALWAYS_PRIVATE.has(name) ||
    /^(?:to_(?:s|str|a|ary|h|hash|proc|int)|method_missing|coerce)$/.test(name)
  )
    return `Ruby itself calls ${label} by that name`;
  const conventional = inference.libraries.map((library) => library.obstacleToRenaming?.(inference, entry)).find(Boolean);
  if (conventional) return `${label} ${conventional}`;
  const { file, node } = definedAt;
  if (node.kind === "def" && node.name === name) return undefined;
  const { sites, keywordSites } = inference.units.flowAround(file, node);
  const maker = [...keywordSites, ...sites].findLast(
    (site) => site.node.kind !== "constant" && contains(site.node, node.start) && site.node.end >= node.end,
  )?.node;
  const isNamedThere =
    maker?.kind === "alias" ||
    (maker?.kind === "call" && NAME_ONLY_THE_METHOD.has(maker.name) && literalName(maker.args[0]) === name);
  return isNamedThere
    ? undefined
    : `${label} is made by ${maker?.kind === "call" ? `\`${maker.name}\`` : "a macro"}, which names other things after it too`;
}

function collisionOf({ graph, targets }: Inference, { owner }: MethodEntry, newName: string): string | undefined {
  const relatives = targets.relativesOf(targets.canonical(owner, false)) ?? graph.owners.get(newName) ?? NONE;
  const holder = [...relatives, ...(owner.isClass ? NONE : graph.ancestorsOf(graph.object))].find(({ methods }) =>
    methods.has(newName),
  );
  return holder && `\`${newName}\` would collide with \`${methodLabel(holder, newName)}\``;
}

function hasLocal(scope: Scope | undefined, name: string): boolean {
  return scope !== undefined && (scope.locals.includes(name) || (scope.node.kind === "block" && hasLocal(scope.parent, name)));
}

/** A call that may run a method or its override is as sure as a call of one. */
function reachesOnly(inference: Inference, { file, node }: Place, name: string, family: readonly MethodEntry[]): boolean {
  const message = messagesIn(inference, inference.units.flowAround(file, node), name).find(({ written }) => written === node);
  if (!message) return true;
  const { cases, isClosed } = dispatch(inference, message, inference.context(), false);
  const isOfFamily = ({ body }: MethodEntry): boolean => family.some((each) => each.body === body);
  return (
    isClosed &&
    cases.every(
      ({ receiver, verdict }) =>
        verdict.kind === "missing" || definitionsOf(inference.graph, receiver, verdict.entries, FINAL_VIEW).every(isOfFamily),
    )
  );
}

/** In the bodies of the method's relatives: `private :name`, an alias's original, `to: :name`, and the symbols of other macros. */
function symbolsNaming(inference: Inference, entry: MethodEntry): (Place & { isProven: boolean })[] {
  const { graph, targets } = inference;
  const { name, owner } = entry;
  const relatives = targets.relativesOf(targets.canonical(owner, false));
  const files = graph.loadPath.files.filter(({ origin, facts }) => origin === "project" && facts.code.strings.includes(name));
  return files.flatMap((file) => {
    const { sites, keywordSites } = inference.units.flowOf(file, null);
    return [...keywordSites, ...sites].flatMap(({ node, scope }) => {
      const given =
        node.kind === "call" ? [...symbolsGivenTo(node), ...node.args.map((each): [Node, undefined] => [each, undefined])] : [];
      const all =
        node.kind === "alias" ? [node.name, node.original] : node.kind === "undef" ? node.names : given.map(([each]) => each);
      const named = all.filter((each) => literalName(each) === name);
      const isOfClass = node.kind === "call" && /class_method|singleton/.test(node.name);
      const modules = named.length > 0 ? (momentOf(node.kind === "call" ? node : scope.node)?.values ?? NONE) : NONE;
      const isOnRelative = modules.some((each) => {
        const module = each.kind === "module" ? each : each === graph.main ? graph.object : undefined;
        const start =
          module && (isOfClass || (node.kind === "call" && node.name === "scope") ? graph.singletonOf(module) : module);
        return start && relatives?.has(start) !== false && (start === owner || inherits(start, owner) || !start.isClass);
      });
      if (!isOnRelative) return [];
      return named.flatMap((each) => {
        const option = given.find(([written]) => written === each)?.[1];
        const isOwnWord =
          node.kind !== "call" ||
          MODIFIERS.has(node.name) ||
          NAME_A_METHOD.test(node.name) ||
          NAME_ONLY_THE_METHOD.has(node.name);
        // A `delegate` sends its other symbols to another object.
        if (
          node.kind === "call" &&
          node.name.includes("delegat") &&
          option !== "to" &&
          (node.name === "delegate" || each !== node.args[0])
        )
          return [];
        return { file, node: each, isProven: isOwnWord || option === "to" };
      });
    });
  });
}
