import { posix } from "node:path";
import { builtInScopes } from "../graph/built-ins/built-ins";
import { unresolvedAncestorsOf } from "../graph/gaps/reach";
import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, Place, RubyModule } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { ANY_NAME, matchesPattern } from "../graph/model/values";
import { cap } from "../syntax/caps";
import { splitWords } from "../syntax/facts";
import type { Call, Def, Node } from "../syntax/nodes";
import { literalName, withoutParentheses } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import { ADDERS } from "../syntax/vocabulary";
import type { Doubt } from "./doubts";
import { doubtOf } from "./doubts";
import { assignedValueOf } from "./flow/flow";
import type { Inference } from "./inference";
import { mayRunOn, unitsOwnedBy } from "./owned-units";
import type { Caller } from "./references";
import { selfOf } from "./selves";
import type { Type } from "./types";
import type { Unit } from "./units";

/** Operators, and the methods that Ruby's own classes call on what they are given. */
const PROTOCOL =
  /^(?:\W+|call|each|coerce|write|read|succ|to_\w+|encode_with|init_with|marshal_\w+|pretty_print\w*|deconstruct\w*|dig)$/;

/** A symbol that more units have is taken to call the method. */
const MAX_SEARCHED_UNITS = cap(16);

/** Why a method may be called by something that no search for its name finds. */
export function unseenCallerOf(inference: Inference, entry: MethodEntry): Doubt | undefined {
  const { name } = entry;
  const because = (message: string): Doubt => doubtOf("unknown-callers", message);
  const outside = outsideCallerOf(inference, entry);
  if (outside) return outside;
  if (mayBeCalledBySymbol(inference, entry)) return because(`\`:${name}\` is written as a symbol, by which it may be called`);
  return mayBeComputed(inference, entry) ? because(`a \`send\` with a computed name may call \`${name}\``) : undefined;
}

/** Ruby, an ancestor or absent code. */
export function outsideCallerOf(inference: Inference, { name, owner, visibility }: MethodEntry): Doubt | undefined {
  const handed = visibility === "public" ? handedToAbsentCode(inference, owner) : undefined;
  if (handed) return handed;
  if (PROTOCOL.test(name) || someAncestor(owner, (each) => each.methods.get(name)?.[0]?.body.kind === "native"))
    return doubtOf("unknown-callers", `Ruby itself may call \`${name}\``);
  return frameworkOf(inference, owner, name);
}

export function unseenConstructionOf(
  inference: Inference,
  owner: RubyModule,
  classes: readonly RubyModule[],
  names: readonly string[],
): Doubt | undefined {
  const { units } = inference;
  if (classes.length === 0 || inference.graph.gaps.unknownIncluders.has(owner))
    return doubtOf("unknown-callers", `the classes that run this \`initialize\` are unknown`);
  const passed = names.find((name) => units.isUsed(useKey(USE.passed, name)) || units.isUsed(useKey(USE.mentioned, name)));
  if (passed === undefined) return frameworkOf(inference, owner, "new") ?? listedSomewhere(inference, classes);
  return (
    handedToAbsentCode(inference, inference.graph.singletonOf(owner)) ??
    doubtOf("unknown-callers", `${passed} is handed on as a value, and may be instantiated anywhere`)
  );
}

/** A class comes into other hands without being named: from `subclasses` or `constants`, or from what `inherited` keeps. */
function listedSomewhere(inference: Inference, classes: readonly RubyModule[]): Doubt | undefined {
  const { graph } = inference;
  const listings = inference.ask(graph, "listings of classes", 0, NONE, () => findListings(inference), 0, true);
  for (const { module, isOfConstants, place } of listings) {
    const isListed = (each: RubyModule): boolean =>
      isOfConstants ? each.label.startsWith(`${module.label}::`) : inherits(each, module);
    const listed = classes.find(isListed);
    if (listed)
      return doubtOf("absent-caller", `${listed.label} is taken from a list of classes, and may be instantiated anywhere`, place);
  }
  return undefined;
}

interface Listing {
  /** The classes are its descendants, or its constants. */
  module: RubyModule;
  isOfConstants: boolean;
  place: Place;
}

function findListings(inference: Inference): readonly Listing[] {
  const { graph, units } = inference;
  const verbs = ["subclasses", "descendants", "constants", "each_object"];
  const users = verbs.flatMap((verb) => [USE.sent, USE.sentToSelf].flatMap((kind) => units.using(useKey(kind, verb))));
  const flows = new Set(users.filter(({ file }) => !file.isTest).map(({ file, def }) => units.flowOf(file, def)));
  const modulesIn = ({ alternatives }: Type): RubyModule[] =>
    alternatives.flatMap(({ module: { attached } }) =>
      attached?.kind === "module" && attached.origin === "source" ? attached : [],
    );
  const asked = [...flows].flatMap(({ sites, file }) =>
    sites.flatMap(({ node, scope }) => {
      if (node.kind !== "call" || !verbs.includes(node.name)) return [];
      const [given] = node.name === "each_object" ? node.args : NONE;
      const named = given?.kind === "call" && given.receiver ? given.receiver : given;
      const type = named
        ? inference.typeElsewhere({ node: named, scope }, 0)
        : node.receiver
          ? inference.typeElsewhere({ node: node.receiver, scope }, 0)
          : selfOf(inference, scope, inference.context(0));
      return modulesIn(type).map((module) => ({ module, isOfConstants: node.name === "constants", place: { file, node } }));
    }),
  );
  const hooked = (graph.owners.get("inherited") ?? NONE).flatMap(({ attached, methods }) => {
    const body = methods.get("inherited")?.at(-1)?.body;
    if (attached?.kind !== "module" || body?.kind !== "def" || body.file.origin !== "project") return [];
    const { def, file } = body;
    const isKept = units
      .flowAround(file, def)
      .sites.some(
        ({ node }) =>
          node.kind === "call" &&
          ADDERS.has(node.name) &&
          node.args.some((each) => each.kind === "local" && each.name === def.parameters[0]?.name),
      );
    return isKept ? { module: attached, isOfConstants: false, place: { file, node: def } } : [];
  });
  return [...asked, ...hooked];
}

/** They turn a symbol into a call that has arguments. */
const TAKE_A_NAME = [
  "method",
  "public_method",
  "instance_method",
  "try",
  "try!",
  "enum_for",
  "to_enum",
  "inject",
  "reduce",
  "to_proc",
];

/** A symbol in a macro, in the class's own methods, or beside one of those. In a test or another class it is mere data. */
function mayBeCalledBySymbol({ units, targets }: Inference, { name, owner }: MethodEntry): boolean {
  const mentions = units.using(useKey(USE.mentioned, name));
  if (mentions.length === 0 || mentions.length > MAX_SEARCHED_UNITS) return mentions.length > 0;
  const relatives = targets.relativesOf(targets.canonical(owner, false));
  const takesAName = (unit: Unit): boolean =>
    TAKE_A_NAME.some(
      (each) => units.isUsedIn(unit, useKey(USE.sent, each)) || units.isUsedIn(unit, useKey(USE.sentToSelf, each)),
    );
  const isBlock = ({ file, def }: Unit): boolean =>
    units.flowOf(file, def).sites.some(({ node }) => node.kind === "call" && literalName(node.block) === name);
  return mentions.some((unit) => (unit.def ? mayRunOn(unit, relatives) : !unit.file.isTest) || takesAName(unit) || isBlock(unit));
}

/** An ancestor's code may call any method of its descendants. */
function frameworkOf({ graph, libraries }: Inference, owner: RubyModule, name: string): Doubt | undefined {
  const isHarmless = (ancestor: RubyModule): boolean => libraries.some((library) => library.leavesUncalled?.(ancestor, name));
  const [unresolved, gap] = unresolvedAncestorsOf(graph, owner, FINAL_VIEW).find(([ancestor]) => !isHarmless(ancestor)) ?? [];
  if (unresolved && gap) return doubtOf(gap.cause, `${unresolved.label} was not found, and may call \`${name}\``, gap.place);
  const keys = [USE.sent, USE.sentToSelf, USE.mentioned].map((kind) => useKey(kind, name));
  const mayCall = (ancestor: RubyModule): boolean => {
    if (inherits(graph.core("Class"), ancestor) || isHarmless(ancestor)) return false;
    // Ruby's own classes call what they define themselves, which `unseenCallerOf` has looked at.
    if (ancestor.home?.origin !== "gem") return name === "new" && ancestor.origin === "library";
    // A module that a macro has made holds what the macro generates, and none of the other code of the macro's file.
    const sought = ancestor.name === undefined && !ancestor.attached ? keys : [...keys, useKey(USE.computed, "")];
    return (
      name === "new" || [...graph.filesDefining(ancestor)].some(({ uses }) => sought.some((key) => uses.unitsOf(key).length > 0))
    );
  };
  const ancestor = [...graph.ancestorsOf(owner)].find(mayCall);
  return ancestor && doubtOf("unknown-callers", `${ancestor.label} may call \`${name}\``);
}

/** `send("visit_#{kind}", node)` may be a call of any `visit_` method. */
function mayBeComputed(inference: Inference, { name, owner }: MethodEntry): boolean {
  const { units, targets } = inference;
  for (let end = name.indexOf("_") + 1; end > 0; end = name.indexOf("_", end) + 1)
    if (units.isUsed(useKey(USE.computed, name.slice(0, end)))) return true;
  const relatives = targets.relativesOf(targets.canonical(owner, false));
  return (name.endsWith("=") ? ["", "="] : [""]).some((start) => {
    return (
      relatives !== undefined &&
      unitsOwnedBy(inference, relatives, useKey(USE.computed, start)).some(({ file, def }) => def !== null || file === owner.home)
    );
  });
}

/** `Dropzone.deliver_to(scanner)`, with the gem absent: it may call any public method, with any arguments. */
function handedToAbsentCode(inference: Inference, module: RubyModule): Doubt | undefined {
  const { graph, units } = inference;
  const { named } = module;
  if (graph.gaps.absentCode.length === 0 || !named.name) return undefined;
  const find = (): Doubt | undefined => {
    const key = useKey(module.attached ? USE.passed : USE.instantiated, named.label.replace(/.*:/, ""));
    const home = named.home?.origin === "project" ? named.home : undefined;
    const own = home ? [null, ...home.defs].map((def) => ({ file: home, def })) : [];
    const users = units.using(key).filter(({ file }) => !file.isTest);
    for (const { file, def } of [...users, ...own]) {
      const handed = valuesHandedOut(inference, file, def).find(({ type }) =>
        type.alternatives.some((each) => inherits(each.module, module)),
      );
      if (handed)
        return doubtOf("absent-caller", `${named.label} is handed to code that was not found, which may call it`, {
          file,
          node: handed.call,
        });
    }
    return undefined;
  };
  return inference.ask(module, "handed", 0, undefined, find, 0, true);
}

/** The arguments of a unit's calls on what comes from a constant that was not found. */
function valuesHandedOut(inference: Inference, file: SourceFile, def: Def | null): readonly { call: Call; type: Type }[] {
  const { units, graph } = inference;
  const namesUnknownConstant = (): boolean => {
    units.readOutline(file);
    return splitWords(file.facts.namespaces).some(
      (name) => graph.loadPath.scopesDeclaring(name).size === 0 && !builtInScopes().has(name),
    );
  };
  if (!inference.ask(file, "names an unknown constant", 0, true, namesUnknownConstant, 0, true)) return NONE;
  const flow = units.flowOf(file, def);
  const find = (): { call: Call; type: Type }[] =>
    flow.sites.flatMap(({ node, scope }) => {
      if (node.kind !== "call" || !node.receiver || node.args.length === 0) return [];
      const typeOf = (each: Node): Type => inference.typeOf(each, scope, inference.context(0));
      const origin = startOfChain(node.receiver);
      if (origin.kind !== "constant" || !typeOf(origin).alternatives.some(({ module }) => module.origin === "unresolved"))
        return [];
      const values = node.args.flatMap((each) =>
        each.kind === "hash" ? each.entries.map(({ value }) => value) : each.kind === "array" ? each.elements : each,
      );
      return values.map((each) => ({ call: node, type: typeOf(each) }));
    });
  return inference.ask(flow, "handed out", 0, [], find, 0, true);
}

function startOfChain(written: Node): Node {
  let node = assignedValueOf(written);
  while (node.kind === "call" && node.receiver) node = withoutParentheses(node.receiver);
  return node;
}

interface ComputedConstruction extends Caller {
  /** The class's name, with holes. */
  names: string;
  within: string | undefined;
}

/** The calls such as `const_get("#{kind}Export").new(page)` that may make one of those classes. */
export function computedConstructionsOf(inference: Inference, classes: readonly RubyModule[]): Caller[] {
  const all = inference.ask(
    inference.units,
    "computed constructions",
    0,
    NONE,
    () => findComputedConstructions(inference),
    0,
    true,
  );
  const mayMake = ({ names, within, scope }: ComputedConstruction, { label, home }: RubyModule): boolean => {
    const [own = "", namespace] = label.split("::").reverse();
    // With nothing to go by, a computed class is taken to stand near the code that computes it.
    if (names === ANY_NAME && within === undefined)
      return home !== undefined && posix.dirname(home.path) === posix.dirname(scope.flow.file.path);
    return (within === undefined || within === namespace) && (matchesPattern(names, label) || matchesPattern(names, own));
  };
  return all.filter((construction) => classes.some((each) => mayMake(construction, each)));
}

const CONSTANT_FINDERS = new Set(["const_get", "constantize", "safe_constantize"]);

function findComputedConstructions({ units }: Inference): readonly ComputedConstruction[] {
  const keys = [...CONSTANT_FINDERS].flatMap((name) => [useKey(USE.sent, name), useKey(USE.sentToSelf, name)]);
  const makers = keys.flatMap((key) => units.using(key)).filter((unit) => units.isUsedIn(unit, useKey(USE.sent, "new")));
  return [...new Set(makers.map(({ file, def }) => units.flowOf(file, def)))].flatMap(({ sites, file }) =>
    sites.flatMap(({ node, scope }) => {
      if (node.kind !== "call" || node.name !== "new" || !node.receiver) return [];
      const finder = assignedValueOf(node.receiver);
      if (finder.kind !== "call" || !CONSTANT_FINDERS.has(finder.name)) return [];
      const [written, holder] = finder.name === "const_get" ? [finder.args[0], finder.receiver] : [finder.receiver, null];
      const name = written && assignedValueOf(written);
      const parts = name?.kind === "interpolation" ? name.parts : [name];
      const names = parts
        .map((part) => literalName(part) ?? ANY_NAME)
        .join("")
        .replace(/^::/, "");
      const within = holder?.kind === "constant" && !/^(?:Object|Kernel|Module)$/.test(holder.name) ? holder.name : undefined;
      const doubt = doubtOf("unknown-callers", "a class whose name is computed is instantiated here", { file, node });
      return [{ node, scope, args: node.args, doubt, names, within }];
    }),
  );
}
