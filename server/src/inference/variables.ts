import { inherits } from "../graph/lookup/ancestry";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import type { Call } from "../syntax/nodes";
import { variableBehind } from "../syntax/reading";
import { USE, useKey } from "../syntax/uses";
import { typeAdded } from "./blocks";
import type { Expression, Flow, Scope } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { typeWritten } from "./parameters";
import { unitsOwnedBy } from "./references";
import { selfOf } from "./selves";
import {
  type Alternative,
  ANYTHING,
  exactly,
  FOREIGN,
  flatMap,
  isFalsy,
  opened,
  type Type,
  union,
  withOpenContents,
} from "./types";

/** A variable with more assignments than this is taken as unknown. */
const MAX_WRITES = 40;

const STREAMS = new Set(["$stdout", "$stderr", "$stdin"]);

export function typeOfVariable(inference: Inference, name: string, scope: Scope, context: Context): Type {
  if (name.startsWith("$")) return STREAMS.has(name) ? FOREIGN : ANYTHING;
  if (name.startsWith("@@")) return typeOfClassVariable(inference, name, scope, context.depth);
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
  return inference.ask(file, name, depth, ANYTHING, (left) => {
    const key = useKey(USE.written, name);
    const units = inference.units.usingIn(file, key);
    const writes = units.flatMap((def) => writesIn(inference.units.flowOf(file, def), name));
    return writes.length > MAX_WRITES
      ? ANYTHING
      : opened(union(writes.map((write) => inference.typeElsewhere(write, left))), "assignments");
  });
}

/** `self` must be canonical. */
export function typeOfInstanceVariable(inference: Inference, self: Alternative, name: string, depth: number): Type {
  return inference.ask(self, name, depth, ANYTHING, (left) => {
    const sources = inference.ask(self, useKey(USE.written, name), 0, undefined, () => sourcesOf(inference, self, name), 0, true);
    if (!sources) return ANYTHING;
    const { writes, writers, additions, isOpen } = sources;
    const types = [
      ...writes.map((write) => inference.typeElsewhere(write, left)),
      ...writers.map((writer) => typeWritten(inference, writer, left)),
    ];
    const assigned = union([...types, exactly(inference.core("NilClass"))]);
    if (assigned.alternatives.every(isFalsy))
      return assigned.isForeign || (types.length === 0 && inference.targets.mayAnswerUnseen(self.module)) ? FOREIGN : ANYTHING;
    const isCollection = assigned.alternatives.some(({ elements }) => elements);
    const added = isCollection ? additions.map((addition) => typeAdded(inference, addition, inference.context(left))) : [];
    const type = withOpenContents(assigned, added, [ANYTHING]);
    return isOpen ? opened(type, "assignments") : type;
  });
}

/** All that puts a value into an instance variable, or into the collection that it holds. */
interface Sources {
  writes: Expression[];
  writers: MethodEntry[];
  additions: Expression<Call>[];
  isOpen: boolean;
}

function sourcesOf(inference: Inference, self: Alternative, name: string): Sources | undefined {
  const { units, targets } = inference;
  const relatives = targets.relativesOf(self);
  if (!relatives) return undefined;
  const key = useKey(USE.written, name);
  const inGems = [...targets.filesOf(relatives)].flatMap((file) =>
    file.origin === "gem" ? file.unitsUsing(key).map((def) => ({ file, def })) : [],
  );
  const found = [...unitsOwnedBy(inference, relatives, key), ...inGems];
  if (found.length > MAX_WRITES) return undefined;
  const flows = found.map(({ file, def }) => units.flowOf(file, def));

  let isOpen = inGems.length > 0 || units.isUsed(useKey(USE.mentioned, name)) || isSetElsewhere(inference, self, relatives, name);
  const mayBeOwn = ({ scope }: Expression): boolean => {
    const writer = selfOf(inference, scope, inference.context(0));
    isOpen ||= writer.alternatives.length === 0;
    return writer.alternatives.some(({ module }) => relatives.has(module));
  };
  const writes = flows.flatMap((flow) => writesIn(flow, name)).filter(mayBeOwn);
  const additions = flows
    .flatMap((flow) => flow.additions)
    .filter((each) => variableBehind(each.node.receiver) === name && mayBeOwn(each));
  return writes.length + additions.length > MAX_WRITES
    ? undefined
    : { writes, writers: writersOf(inference, relatives, name), additions, isOpen };
}

function writesIn({ writes }: Flow, name: string): Expression[] {
  return writes.flatMap(({ node: { target, value }, scope }) =>
    target.kind === "variable" && target.name === name ? [{ node: value, scope }] : [],
  );
}

function writersOf({ graph }: Inference, relatives: ReadonlySet<RubyModule>, variable: string): MethodEntry[] {
  const name = `${variable.slice(1)}=`;
  const owners = graph.owners.get(name)?.filter((owner) => relatives.has(owner)) ?? [];
  return owners.flatMap(({ methods }) => methods.get(name)?.findLast(({ body }) => body.kind === "writer") ?? []);
}

/** Through reflection, by a class that we have not read, or by a block that some `instance_eval` runs. */
function isSetElsewhere(inference: Inference, self: Alternative, relatives: ReadonlySet<RubyModule>, name: string): boolean {
  const { units, graph } = inference;
  if (!self.module.isClass && self.module.includers.length === 0) return true;
  if (inherits(graph.object, self.module)) return true;
  if (REFLECTORS.some((each) => unitsOwnedBy(inference, relatives, useKey(USE.sentToSelf, each)).length > 0)) return true;
  if (
    graph.owners
      .get(`${name.slice(1)}=`)
      ?.some(
        (each) => relatives.has(each) && each.methods.get(`${name.slice(1)}=`)?.some(({ body }) => body.kind === "generated"),
      )
  )
    return true;
  return inference.ask(
    units,
    name,
    0,
    true,
    () =>
      units.using(useKey(USE.written, name)).some(({ file, def }) => {
        const evaluates = REFLECTORS.some((each) => units.isUsedIn({ file, def }, useKey(USE.sent, each)));
        return evaluates || (def !== null && traceOf(def).entries.length === 0);
      }),
    0,
    true,
  );
}

const REFLECTORS = ["instance_variable_set", "instance_eval", "instance_exec"];
