import { inherits } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import { cap } from "../syntax/caps";
import type { Call, Node, Parameter } from "../syntax/nodes";
import { variableBehind } from "../syntax/reading";
import { USE, useKey } from "../syntax/uses";
import { mayHaveUnseen } from "./absence/unseen-methods";
import { typeAdded } from "./blocks";
import type { Doubt } from "./doubts";
import { DEPTH_LIMIT, doubtOf } from "./doubts";
import type { Expression, Flow, Scope } from "./flow/flow";
import { lastAssignedValueOf } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { unitsInGems, unitsOwnedBy } from "./owned-units";
import { isReadOnce, parameterReadBy, typeOfParameter, typeWritten } from "./parameters";
import { entriesOf } from "./scopes";
import { selfOf } from "./selves";
import {
  type Alternative,
  areAlike,
  basedOn,
  doubted,
  exactly,
  flatMap,
  isFalsy,
  isOpen,
  TOO_DEEP,
  TOO_WIDE,
  type Type,
  UNTRACED,
  union,
  unknownFor,
  withAlternatives,
  withOpenContents,
} from "./types";
import type { Unit } from "./units";

/** A variable with more assignments than this is taken as unknown. */
const MAX_WRITES = cap(40);
const MAX_UPDATE_TURNS = cap(3);

export function typeOfVariable(inference: Inference, name: string, scope: Scope, context: Context): Type {
  if (name.startsWith("$")) return unknownFor(doubtOf("built-in-result", `${name} is global, and may hold any object`));
  if (name.startsWith("@@")) return typeOfClassVariable(inference, name, scope, context.depth);
  for (const library of inference.libraries) {
    const conventional = library.variableOf?.(inference, scope, name, context.depth);
    if (conventional) return conventional;
  }
  const self = selfOf(inference, scope, context);
  const type = flatMap(self, ({ module, isExact }) =>
    typeOfInstanceVariable(inference, inference.targets.canonical(module, isExact), name, context.depth),
  );
  return self.alternatives.length === 0 ? typeInFile(inference, name, scope, context.depth) : type;
}

function typeOfClassVariable(inference: Inference, name: string, scope: Scope, depth: number): Type {
  return withOpenContents(typeInFile(inference, name, scope, depth));
}

/** Where `self` is unknown, as in a DSL's blocks, the file's own assignments are the best evidence. */
function typeInFile(inference: Inference, name: string, { flow: { file } }: Scope, depth: number): Type {
  return inference.ask(file, name, depth, TOO_DEEP, (left) => {
    const key = useKey(USE.written, name);
    const units = inference.units.usingIn(file, key);
    const writes = units.flatMap((def) => writesIn(inference.units.flowOf(file, def), name));
    if (writes.length > MAX_WRITES) return TOO_WIDE;
    const assigned = basedOn(union(writes.map((write) => inference.typeElsewhere(write, left))), "assignment");
    return doubted(assigned, doubtOf("unknown-assignments", `${name} may be assigned in other files`));
  });
}

/** `self` must be canonical. */
export function typeOfInstanceVariable(inference: Inference, self: Alternative, name: string, depth: number): Type {
  return inference.ask(self, name, depth, TOO_DEEP, (left) => {
    const sources = inference.ask(self, useKey(USE.written, name), 0, undefined, () => sourcesOf(inference, self, name), 0, true);
    return typeFromSources(inference, self, name, sources, left);
  });
}

/** Says whether a unit may have run on the object by the time that the variable is read. */
export type MayHaveRun = (unit: Unit) => boolean;

/** As `typeOfInstanceVariable`, where only some of the object's methods can have run. It is not remembered. */
export function typeAssignedBy(
  inference: Inference,
  self: Alternative,
  name: string,
  mayHaveRun: MayHaveRun,
  depth: number,
): Type {
  return typeFromSources(inference, self, name, sourcesOf(inference, self, name, mayHaveRun), depth);
}

function typeFromSources(
  inference: Inference,
  self: Alternative,
  name: string,
  sources: Sources | undefined,
  depth: number,
): Type {
  if (!sources) return TOO_WIDE;
  const { writes, writers } = sources;
  const updates = writes.filter(({ node }) => readInChain(node, name));
  const given = [
    ...writes.flatMap((write) => (updates.includes(write) ? [] : typeOfWrite(inference, write, self, depth))),
    ...writers.map((writer) => typeWritten(inference, writer, depth)),
  ];
  const holding = (more: readonly Type[]): Type => typeHolding(inference, self, name, sources, [...given, ...more], depth);
  let type = holding(NONE);
  if (updates.length === 0) return type;
  // `@orders = @orders.where(…)`: what the other assignments give is put through it, until that gives nothing new.
  for (let turn = 0; turn < MAX_UPDATE_TURNS; turn++) {
    const next = holding(updates.map((update) => typeOfUpdate(inference, update, name, type, depth)));
    if (areAlike(type, next)) return next;
    type = next;
  }
  return doubted(type, DEPTH_LIMIT);
}

/** The variable's own read, where an expression is a chain of calls on it. */
function readInChain(node: Node, name: string): Node | undefined {
  const receiver = node.kind === "call" ? node.receiver : null;
  if (!receiver) return undefined;
  return receiver.kind === "variable" && receiver.name === name ? receiver : readInChain(receiver, name);
}

function typeOfUpdate(inference: Inference, { node, scope }: Expression, name: string, held: Type, depth: number): Type {
  const context = inference.context(depth);
  context.assumed = { read: readInChain(node, name) as Node, type: held };
  return inference.typeOf(node, scope, context);
}

/** The type of the variable, given those of all that is assigned to it. */
function typeHolding(
  inference: Inference,
  self: Alternative,
  name: string,
  sources: Sources,
  types: readonly Type[],
  depth: number,
): Type {
  const { additions, doubt } = sources;
  const nil = exactly(inference.core("NilClass"));
  if (types.length === 0 && !doubt && !name.startsWith("@_")) return doubted(nil, whyItMayBeSet(inference, self, name));
  const assigned = union([...types, nil]);
  if (assigned.alternatives.every(isFalsy)) {
    const unassigned = doubtOf("unknown-assignments", `no assignment that gives ${name} an object was found`);
    return isOpen(assigned) ? withAlternatives(assigned, NONE) : unknownFor(doubt ?? unassigned);
  }
  const isCollection = assigned.alternatives.some(({ elements }) => elements);
  const added = isCollection ? additions.map((addition) => typeAdded(inference, addition, inference.context(depth))) : [];
  const contents = sources.isKeptInside ? added.map((each) => withOpenContents(each)) : added;
  const type = withOpenContents(assigned, contents, [UNTRACED], !sources.isKeptInside);
  return doubt ? doubted(basedOn(type, "assignment"), doubt) : type;
}

/** For a variable that the class never assigns. Undefined where nothing else can. */
function whyItMayBeSet(inference: Inference, self: Alternative, name: string): Doubt | undefined {
  const { graph, units, targets, libraries } = inference;
  const unseenWriter = mayHaveUnseen(inference, self.module, `${name.slice(1)}=`);
  const foreign = [...(targets.relativesOf(self) ?? [])].filter(
    (each) => each.origin !== "core" && each.home?.origin !== "project" && !inherits(graph.object, each),
  );
  const isOfFramework = (module: RubyModule): boolean => libraries.some((library) => library.leavesUncalled?.(module, name));
  const isWrittenElsewhere = units.isUsed(useKey(USE.written, name));
  const mayBeSetUnseen = foreign.length > 0 || units.isUsed(useKey(USE.computed, "@")) || graph.gaps.absentCode.length > 0;
  if (!isWrittenElsewhere && !mayBeSetUnseen && self.module.isClass) return unseenWriter;
  if (!isWrittenElsewhere && self.module.isClass && foreign.every(isOfFramework))
    return doubtOf("unassigned-variable", `nothing assigns ${name}`);
  return unseenWriter ?? doubtOf("unknown-assignments", `no assignment that gives ${name} an object was found`);
}

/** An `initialize` that several classes inherit is given other arguments for each. */
function typeOfWrite(inference: Inference, write: Expression, self: Alternative, depth: number): Type {
  const { node, scope } = write;
  const [entry] = entriesOf(scope);
  const isInherited = entry?.name === "initialize" && entry.owner !== self.module && inherits(self.module, entry.owner);
  const parameter = isInherited ? undefined : parameterKeptBy(write);
  if (parameter) return typeOfParameter(inference, parameter, scope, inference.context(depth));
  return isInherited
    ? inference.typeOf(node, scope, inference.context(depth, { scope, alternative: self }))
    : inference.typeElsewhere(write, depth);
}

/** All that puts a value into an instance variable, or into the collection that it holds. */
interface Sources {
  writes: Expression[];
  writers: MethodEntry[];
  additions: Expression<Call>[];
  /** It is given only collections that are new or handed over, and no code but the class's own ever has them in hand. */
  isKeptInside: boolean;
  doubt: Doubt | undefined;
}

function sourcesOf(
  inference: Inference,
  self: Alternative,
  name: string,
  mayHaveRun: MayHaveRun = () => true,
): Sources | undefined {
  const { units, targets } = inference;
  const relatives = targets.relativesOf(self);
  if (!relatives) return undefined;
  const key = useKey(USE.written, name);
  const inGems = unitsInGems(inference, relatives, key);
  const found = [...unitsOwnedBy(inference, relatives, key).filter(mayHaveRun), ...inGems];
  if (found.length > MAX_WRITES) return undefined;
  const flows = found.map(({ file, def }) => units.flowOf(file, def));

  const writers = writersOf(inference, relatives, name);
  const isSetInGem = inGems.length > 0 || writers.some(({ definedAt }) => definedAt?.file.origin === "gem");
  const why = isSetInGem ? "in a gem" : howSetElsewhere(inference, self, relatives, name, mayHaveRun);
  let doubt = why === undefined ? undefined : doubtOf("unknown-assignments", `${name} may be assigned ${why}`);
  const mayBeOwn = ({ scope, node }: Expression): boolean => {
    const writer = selfOf(inference, scope, inference.context(0));
    if (writer.alternatives.length === 0)
      doubt ??= doubtOf("unknown-assignments", `${name} is assigned where \`self\` is unknown`, { file: scope.flow.file, node });
    return writer.alternatives.some(({ module }) => relatives.has(module));
  };
  // `saved = @clock; …; @clock = saved` gives it nothing new.
  const isPutBack = ({ node }: Expression): boolean => {
    const value = lastAssignedValueOf(node);
    return value?.kind === "variable" && value.name === name;
  };
  const writes = flows.flatMap((flow) => writesIn(flow, name)).filter((write) => !isPutBack(write) && mayBeOwn(write));
  const additions = flows
    .flatMap((flow) => flow.additions)
    .filter((each) => variableBehind(each.node.receiver) === name && mayBeOwn(each));
  if (writes.length + additions.length > MAX_WRITES) return undefined;
  const hasReader = inference.graph.owners
    .get(name.slice(1))
    ?.some((owner) => relatives.has(owner) && owner.methods.get(name.slice(1))?.some(({ body }) => body.kind !== "def"));
  const isKeptInside =
    writes.length > 0 &&
    writes.every((write) => isNewAndEmpty(write.node) || write.node.kind === "array" || parameterKeptBy(write)) &&
    !hasReader &&
    unitsOwnedBy(inference, relatives, useKey(USE.passed, name)).length === 0;
  return { writes, writers, additions, isKeptInside, doubt };
}

/** `@items = items`, where the method does nothing else with its parameter. */
function parameterKeptBy({ node, scope }: Expression): Parameter | undefined {
  const read = parameterReadBy(node);
  if (read?.scope !== scope || scope.node.kind !== "def") return undefined;
  return isReadOnce(read.parameter, scope) ? read.parameter : undefined;
}

function isNewAndEmpty(node: Node): boolean {
  if (node.kind === "call") return node.name === "new" && node.args.length === 0 && !node.block;
  return (node.kind === "array" && node.elements.length === 0) || (node.kind === "hash" && node.entries.length === 0);
}

export function writesIn({ writes }: Flow, name: string): Expression[] {
  return writes.flatMap(({ node: { target, value }, scope }) =>
    target.kind === "variable" && target.name === name ? [{ node: value, scope }] : [],
  );
}

function writersOf({ graph }: Inference, relatives: ReadonlySet<RubyModule>, variable: string): MethodEntry[] {
  const name = `${variable.slice(1)}=`;
  const owners = graph.owners.get(name)?.filter((owner) => relatives.has(owner)) ?? [];
  return owners.flatMap(({ methods }) => methods.get(name)?.findLast(({ body }) => body.kind === "writer") ?? []);
}

function howSetElsewhere(
  inference: Inference,
  self: Alternative,
  relatives: ReadonlySet<RubyModule>,
  name: string,
  mayHaveRun: MayHaveRun,
): string | undefined {
  const { units, graph } = inference;
  if (self.module.hasUnseenAssignments) return "by a library";
  // At load time the name may go into a macro or a list.
  const setsByName = (unit: Unit): boolean =>
    !unit.def || [USE.sent, USE.sentToSelf].some((kind) => units.isUsedIn(unit, useKey(kind, "instance_variable_set")));
  if (units.using(useKey(USE.mentioned, name)).some(setsByName)) return "by its name, through reflection";
  if (!self.module.isClass && self.module.includers.length === 0) return "by a class that was not read";
  if (inherits(graph.object, self.module)) return "by any class";
  if (unitsOwnedBy(inference, relatives, useKey(USE.computed, "@")).some(mayHaveRun)) return "under a computed name";
  const writer = `${name.slice(1)}=`;
  const isGenerated = (owner: RubyModule): boolean =>
    owner.methods.get(writer)?.some(({ body }) => body.kind === "generated") === true;
  if (graph.owners.get(writer)?.some((owner) => relatives.has(owner) && isGenerated(owner))) return "by a generated writer";
  const isOfUnknownSelf = ({ file, def }: Unit): boolean =>
    REFLECTORS.some((each) => units.isUsedIn({ file, def }, useKey(USE.sent, each))) ||
    (def !== null && traceOf(def).entries.length === 0);
  const isEvaluated = inference.ask(
    units,
    name,
    0,
    true,
    () => units.using(useKey(USE.written, name)).some(isOfUnknownSelf),
    0,
    true,
  );
  return isEvaluated ? "by code whose `self` is unknown" : undefined;
}

const REFLECTORS = ["instance_eval", "instance_exec"];
