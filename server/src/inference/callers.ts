import { inherits } from "../graph/ancestry";
import { type MethodEntry, originalOf, type RubyModule } from "../graph/model";
import { useKey } from "../syntax/facts";
import type { Call, Node, Super } from "../syntax/nodes";
import { isSentToSelf, literalName } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { bodyAround, type Expression, type Scope } from "./flow/flow";
import type { Inference } from "./inference";
import { targetsOn } from "./results";
import { entriesOf, selfOf } from "./selves";
import type { Type } from "./types";
import type { Unit } from "./units";

/** Of a name that more units use, only the nearest are read, and the answer is open. */
const MAX_UNITS = 40;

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

/** The calls in the project that may run one of these entries, which share a body. */
export function callersOf(inference: Inference, entries: readonly MethodEntry[], depth: number): Callers {
  const found: Callers = { callers: [], isOpen: entries.length === 0 };
  for (const entry of new Map(entries.map((each) => [each.name, each])).values()) {
    const sameName = entries.filter(({ name }) => name === entry.name);
    const { callers, isOpen } = entry.name === "initialize" ? constructionsOf(inference, entry.owner, entry, depth) : callsOf(inference, sameName, depth);
    found.callers.push(...callers);
    found.isOpen ||= isOpen;
  }
  return found;
}

function callsOf(inference: Inference, entries: readonly MethodEntry[], depth: number): Callers {
  const { graph, units, targets } = inference;
  const [entry] = entries as [MethodEntry];
  const { name, owner } = entry;
  const isUnique = (graph.owners.get(name) ?? []).every((each) => entries.some((own) => own.owner === each)) && !graph.builtIns.hasPublicMethod(name);
  const relatives = isUnique ? undefined : new Set(entries.flatMap((each) => [...(targets.relativesOf(targets.canonical(each.owner, false)) ?? [])]));
  const mentions = units.using(useKey.mentioned(name));
  const inside = units.using(useKey.sentToSelf(name)).filter((unit) => mayRunOn(inference, unit, relatives));
  const all = [...inside, ...units.using(useKey.sent(name)), ...mentions];
  // Ruby and frameworks call operators and the methods that their own classes name.
  const isCalledFromOutside = graph.builtIns.hasPublicMethod(name) || (entry.visibility === "public" && targets.mayAnswerUnseen(owner));
  const found: Callers = { callers: [], isOpen: all.length > MAX_UNITS || mentions.length > 0 || isCalledFromOutside };
  const reaches = (receiver: Type): boolean | undefined => {
    const reached = targetsOn(inference, receiver, name);
    return reached.targets.some((target) => target.entry.body === entry.body) || (reached.isOpen && reached.targets.length === 0 && !receiver.isForeign && receiver.isOpen ? undefined : false);
  };
  for (const { node, scope } of sitesIn(inference, nearest(all, entry))) {
    if (node.kind === "super") {
      if (isSuperInto(inference, scope, name, owner)) found.callers.push({ node, scope, args: node.args, isSure: true });
      continue;
    }
    const isSent = SENDERS.has(node.name) && literalName(node.args[0]) === name;
    if (node.name !== name && !isSent) continue;
    const isSure = isUnique || reaches(receiverElsewhere(inference, node, scope, depth));
    if (isSure !== false) found.callers.push({ node, scope, args: isSent ? node.args.slice(1) : node.args, isSure: isSure === true });
  }
  return found;
}

/** The calls of `new` and of `super` that run a class's `initialize`. */
export function constructionsOf(inference: Inference, owner: RubyModule, entry: MethodEntry | undefined, depth: number): Callers {
  const { graph, units, targets } = inference;
  const family = graph.familyOf(owner)?.filter((each) => each.isClass && !each.attached) ?? [];
  const runsIt = (module: RubyModule): boolean => !entry || (targets.of({ module, isExact: true }, "initialize") ?? []).some((target) => target.entry.body === entry.body);
  const classes = family.filter(runsIt);
  const names = [...new Set(classes.flatMap(({ name }) => name?.replace(/.*:/, "") ?? []))];
  const singletons = new Set(classes.flatMap((each) => [...(targets.relativesOf({ module: graph.singletonOf(each), isExact: true }) ?? [])]));
  const instances = targets.relativesOf(targets.canonical(owner, false));
  const all = [
    ...names.flatMap((name) => units.using(useKey.instantiated(name))),
    ...unitsOwnedBy(inference, singletons, useKey.sentToSelf("new")),
    ...unitsOwnedBy(inference, new Set([...singletons, ...(instances ?? [])]), useKey.sent("new")),
    ...unitsOwnedBy(inference, new Set(family), useKey.sentToSelf("initialize")),
  ];
  const isPassed = names.some((name) => units.filesUsing(useKey.passed(name)).length > 0 || units.filesUsing(useKey.mentioned(name)).length > 0);
  const found: Callers = { callers: [], isOpen: family.length === 0 || isPassed || all.length > MAX_UNITS || targets.mayAnswerUnseen(owner) };
  const passers = isPassed && all.length < MAX_UNITS ? units.using(useKey.sent("new")).filter(({ file }) => names.some((name) => file.unitsUsing(useKey.passed(name)).length > 0)) : [];
  for (const { node, scope } of sitesIn(inference, nearest([...all, ...passers], entry))) {
    if (node.kind === "super") {
      const isInto = isSuperInto(inference, scope, "initialize", owner) || entriesOf(graph, bodyAround(scope)).some((each) => each.name === "new" && singletons.has(each.owner));
      if (isInto) found.callers.push({ node, scope, args: node.args, isSure: true });
    } else if (node.name === "new") {
      const made = receiverElsewhere(inference, node, scope, depth).alternatives;
      const isOfFamily = made.some(({ module: { attached }, isExact }) => attached?.kind === "module" && classes.some((each) => each === attached || (!isExact && inherits(each, attached))));
      if (isOfFamily) found.callers.push({ node, scope, args: node.args, isSure: true });
    }
  }
  return found;
}

export function receiverElsewhere(inference: Inference, call: Call, scope: Scope, depth: number): Type {
  return isSentToSelf(call) ? selfOf(inference, scope, inference.context(0)) : inference.typeElsewhere({ node: call.receiver as Node, scope }, depth);
}

function isSuperInto(inference: Inference, scope: Scope, name: string, owner: RubyModule): boolean {
  return entriesOf(inference.graph, bodyAround(scope)).some((each) => {
    if (originalOf(each).name !== name || each.owner === owner) return false;
    return inference.targets.behind(inference.targets.canonical(each.owner, false), each.owner, name).some(({ entry }) => entry.owner === owner);
  });
}

/** Whether a unit's `self` may be a receiver of those modules' methods. */
export function mayRunOn({ graph }: Inference, { def }: Unit, modules: ReadonlySet<RubyModule> | undefined): boolean {
  const entries = def && modules?.size ? graph.entriesByBody.get(def) : undefined;
  return !entries || entries.some(({ owner }) => modules?.has(owner));
}

/** The units that use a key and are methods of those modules, found through the modules' own files. */
export function unitsOwnedBy({ graph, units }: Inference, modules: ReadonlySet<RubyModule>, key: string): Unit[] {
  // Asking the index makes the answer depend on it.
  if (units.filesUsing(key).length === 0) return [];
  const files = new Set([...modules].flatMap((module) => [...graph.filesDefining(module)].filter(({ origin }) => origin === "project")));
  return [...files].flatMap((file) =>
    file.unitsUsing(key).flatMap((def) => (!def || graph.entriesByBody.get(def)?.some(({ owner }) => modules.has(owner)) ? [{ file, def }] : [])),
  );
}

function nearest(units: readonly Unit[], entry: MethodEntry | undefined): readonly Unit[] {
  if (units.length <= MAX_UNITS) return units;
  const home = entry?.definedAt?.file.path ?? "";
  const closeness = ({ file: { path } }: Unit): number => {
    let shared = 0;
    while (shared < home.length && home[shared] === path[shared]) shared++;
    return shared;
  };
  return units
    .map((unit) => ({ unit, rank: closeness(unit) }))
    .sort((left, right) => right.rank - left.rank)
    .slice(0, MAX_UNITS / 2)
    .map(({ unit }) => unit);
}

function sitesIn({ units }: Inference, found: readonly Unit[]): Expression<Call | Super>[] {
  const flows = new Set(found.map(({ file, def }) => units.flowOf(file, def)));
  return [...flows].flatMap(({ sites }) => sites.filter((site): site is typeof site & Expression<Call | Super> => site.node.kind !== "constant"));
}
