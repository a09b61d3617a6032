import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { type MethodEntry, originalOf, type RubyModule } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import type { Call, Def, Node, Super } from "../syntax/nodes";
import { isSentToSelf, literalName } from "../syntax/reading";
import { USE, type UseKey, useKey } from "../syntax/uses";
import { SENDERS } from "../syntax/vocabulary";
import { bodyAround, type Expression, type Scope } from "./flow/flow";
import type { Inference } from "./inference";
import { entriesOf } from "./scopes";
import { selfOf } from "./selves";
import { targetsOn } from "./targets";
import { alternativeOf, type Type } from "./types";
import type { Unit } from "./units";

/** Of a name that more units use, only some of the nearest are read, and the answer is open. */
const MAX_UNITS = 24;
const SAMPLED_UNITS = 8;
const MAX_UNITS_OF_SHARED_NAME = 120;

/** The receivers of a method's namesakes are inferred this deep, and so only for a question with more depth left. */
const RECEIVER_DEPTH = 2;

/** Operators, and the methods that Ruby's own classes call on what they are given. */
const PROTOCOL =
  /^(?:\W+|call|each|coerce|write|read|succ|to_\w+|encode_with|init_with|marshal_\w+|pretty_print\w*|deconstruct\w*|dig)$/;

export interface Caller extends Expression<Call | Super> {
  /** Null for a bare `super`, which passes its method's parameters on. */
  args: readonly Node[] | null;
  /** Otherwise the receiver is unknown, and the call may as well run a namesake. */
  isSure: boolean;
}

export interface Callers {
  callers: Caller[];
  /** There may be calls that we don't see. */
  isOpen: boolean;
}

export const NO_CALLERS: Callers = { callers: [], isOpen: true };

/** The calls in the project that may run one of these entries, which share a body. */
export function callersOf(inference: Inference, entries: readonly MethodEntry[], depth: number): Callers {
  const found = [...new Map(entries.map((each) => [each.name, each])).values()].map((entry) => {
    if (entry.name === "initialize") return constructionsOf(inference, entry.owner, entry);
    const sameName = entries.filter(({ name }) => name === entry.name);
    const isUnique = (inference.graph.owners.get(entry.name) ?? []).every((owner) =>
      sameName.some((each) => each.owner === owner),
    );
    const needsReceivers =
      (!isUnique || inference.graph.builtIns.hasPublicMethod(entry.name)) && inference.units.isUsed(useKey(USE.sent, entry.name));
    const cost = needsReceivers ? RECEIVER_DEPTH + 1 : 0;
    return inference.ask(
      entry,
      "callers",
      depth,
      NO_CALLERS,
      () => callsOf(inference, sameName, isUnique && !needsReceivers, needsReceivers ? RECEIVER_DEPTH : 0),
      cost,
      true,
    );
  });
  return found.length === 1
    ? (found[0] as Callers)
    : { callers: found.flatMap(({ callers }) => callers), isOpen: found.length === 0 || found.some(({ isOpen }) => isOpen) };
}

function callsOf(inference: Inference, entries: readonly MethodEntry[], isUnique: boolean, depth: number): Callers {
  const { units, targets } = inference;
  const [entry] = entries as [MethodEntry];
  const { name, owner } = entry;
  const relatives =
    isUnique || entries.some((each) => each.owner !== owner) ? undefined : targets.relativesOf(targets.canonical(owner, false));
  const mentions = units.using(useKey(USE.mentioned, name));
  const inside = units.using(useKey(USE.sentToSelf, name)).filter((unit) => mayRunOn(unit, relatives));
  const outside = units.using(useKey(USE.sent, name));
  const sent = (mentions.length > MAX_UNITS ? [] : mentions).filter((unit) =>
    [...SENDERS].some(
      (each) => units.isUsedIn(unit, useKey(USE.sent, each)) || units.isUsedIn(unit, useKey(USE.sentToSelf, each)),
    ),
  );
  const count = inside.length + outside.length + sent.length;
  // Ruby and frameworks call operators and the methods that their own classes name.
  const isCalledFromOutside =
    PROTOCOL.test(name) ||
    someAncestor(owner, (each) => each.methods.get(name)?.[0]?.body.kind === "native") ||
    (entry.visibility === "public" && targets.mayAnswerUnseen(owner));
  const found: Callers = {
    callers: [],
    isOpen: count > MAX_UNITS || mentions.length > 0 || isCalledFromOutside || mayBeComputed(inference, entry),
  };
  const reaches = (receiver: Type): boolean | undefined => {
    const reached = targetsOn(inference, receiver, name).targets;
    return (
      reached.some((target) => target.entry.body === entry.body) ||
      (reached.length === 0 && receiver.isOpen && !receiver.isForeign ? undefined : false)
    );
  };
  // Among hundreds of calls of a common word, a sample would tell nothing of this method.
  const sampled =
    isUnique || outside.length <= MAX_UNITS_OF_SHARED_NAME
      ? outside
      : outside.filter(({ file }) => file === entry.definedAt?.file);
  for (const { node, scope } of sitesIn(inference, nearest([...inside, ...sampled, ...sent], entry), name)) {
    if (node.kind === "super") {
      if (isSuperInto(inference, scope, name, owner)) found.callers.push({ node, scope, args: node.args, isSure: true });
      continue;
    }
    const isSure = isUnique || reaches(receiverElsewhere(inference, node, scope, depth));
    if (isSure !== false)
      found.callers.push({ node, scope, args: node.name === name ? node.args : node.args.slice(1), isSure: isSure === true });
  }
  return found;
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

/** The calls of `new` and of `super` that run a class's `initialize`. */
export function constructionsOf(inference: Inference, owner: RubyModule, entry: MethodEntry | undefined): Callers {
  return inference.ask(entry ?? owner, "constructions", 0, NO_CALLERS, () => findConstructions(inference, owner, entry), 0, true);
}

function findConstructions(inference: Inference, owner: RubyModule, entry: MethodEntry | undefined): Callers {
  const { graph, units, targets } = inference;
  const family = graph.familyOf(owner)?.filter((each) => each.isClass && !each.attached) ?? [];
  const runsIt = (module: RubyModule): boolean =>
    !entry || (targets.of(alternativeOf(module, true), "initialize") ?? []).some((target) => target.entry.body === entry.body);
  const classes = family.filter(runsIt);
  const names = [...new Set(classes.flatMap(({ name }) => name?.slice(name.lastIndexOf(":") + 1) ?? []))];
  const singletons =
    (owner.isClass ? targets.relativesOf(targets.canonical(graph.singletonOf(owner), false)) : undefined) ??
    new Set<RubyModule>();
  const instances = targets.relativesOf(targets.canonical(owner, false)) ?? new Set<RubyModule>();
  const all = [
    ...names.flatMap((name) => units.using(useKey(USE.instantiated, name))),
    ...unitsOwnedBy(inference, singletons, useKey(USE.sentToSelf, "new")),
    ...unitsOwnedBy(inference, singletons, useKey(USE.sent, "new")),
    ...unitsOwnedBy(inference, instances, useKey(USE.sent, "new")),
    ...unitsOwnedBy(inference, instances, useKey(USE.sentToSelf, "initialize")),
  ];
  const isPassed = names.some((name) => units.isUsed(useKey(USE.passed, name)) || units.isUsed(useKey(USE.mentioned, name)));
  const found: Callers = {
    callers: [],
    isOpen: !owner.isClass || family.length === 0 || isPassed || all.length > MAX_UNITS || targets.mayAnswerUnseen(owner),
  };
  for (const { node, scope } of sitesIn(inference, nearest(all, entry), "new")) {
    if (node.kind === "super") {
      const isInto =
        isSuperInto(inference, scope, "initialize", owner) ||
        entriesOf(bodyAround(scope)).some((each) => each.name === "new" && singletons.has(each.owner));
      if (isInto) found.callers.push({ node, scope, args: node.args, isSure: true });
    } else if (node.name === "new") {
      const made = receiverElsewhere(inference, node, scope, 0).alternatives;
      const isOfFamily = made.some(
        ({ module: { attached }, isExact }) =>
          attached?.kind === "module" && classes.some((each) => each === attached || (!isExact && inherits(each, attached))),
      );
      if (isOfFamily) found.callers.push({ node, scope, args: node.args, isSure: true });
    }
  }
  return found;
}

export function receiverElsewhere(inference: Inference, call: Call, scope: Scope, depth: number): Type {
  return isSentToSelf(call)
    ? selfOf(inference, scope, inference.context(0))
    : inference.typeElsewhere({ node: call.receiver as Node, scope }, depth);
}

function isSuperInto(inference: Inference, scope: Scope, name: string, owner: RubyModule): boolean {
  return entriesOf(bodyAround(scope)).some((each) => {
    if (originalOf(each).name !== name || each.owner === owner) return false;
    return inference.targets
      .behind(inference.targets.canonical(each.owner, false), each.owner, name)
      .some(({ entry }) => entry.owner === owner);
  });
}

/** Whether a unit's `self` may be a receiver of those modules' methods. */
function mayRunOn({ def }: Unit, modules: ReadonlySet<RubyModule> | undefined): boolean {
  return !def || !modules || traceOf(def).entries.length === 0 || isMethodOf(def, modules);
}

function isMethodOf(def: Def, modules: ReadonlySet<RubyModule>): boolean {
  for (const { owner } of traceOf(def).entries) if (modules.has(owner)) return true;
  return false;
}

/** The units that use a key and are methods of those modules, or load-time code in their files. */
export function unitsOwnedBy({ units, targets }: Inference, modules: ReadonlySet<RubyModule>, key: UseKey): Unit[] {
  const users = units.filesUsing(key);
  if (users.length === 0) return [];
  const own = targets.filesOf(modules);
  const files =
    own.size < users.length ? [...own].filter(({ origin }) => origin === "project") : users.filter((file) => own.has(file));
  const found: Unit[] = [];
  for (const file of files) {
    for (const def of file.unitsUsing(key)) if (!def || isMethodOf(def, modules)) found.push({ file, def });
  }
  return found;
}

function nearest(units: readonly Unit[], entry: MethodEntry | undefined): readonly Unit[] {
  if (units.length <= MAX_UNITS) return units;
  const home = entry?.definedAt?.file.path ?? "";
  const closeness = ({ file: { path } }: Unit): number => {
    let shared = 0;
    while (shared < home.length && home.charCodeAt(shared) === path.charCodeAt(shared)) shared++;
    return shared;
  };
  return units
    .map((unit) => ({ unit, rank: closeness(unit) }))
    .sort((left, right) => right.rank - left.rank)
    .slice(0, SAMPLED_UNITS)
    .map(({ unit }) => unit);
}

/** The calls of that name in those units, directly or by `send`, and every `super`. */
function sitesIn({ units }: Inference, found: readonly Unit[], name: string): Expression<Call | Super>[] {
  const sites: Expression<Call | Super>[] = [];
  for (const flow of new Set(found.map(({ file, def }) => units.flowOf(file, def)))) {
    for (const { node, scope } of flow.sites) {
      if (node.kind === "constant") continue;
      if (node.kind === "super" || node.name === name || (SENDERS.has(node.name) && literalName(node.args[0]) === name))
        sites.push({ node, scope });
    }
  }
  return sites;
}
