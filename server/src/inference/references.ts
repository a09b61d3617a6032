import { inherits } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import { type MethodEntry, originalOf, type RubyModule } from "../graph/model/modules";
import { cap } from "../syntax/caps";
import type { Call, Node, Super } from "../syntax/nodes";
import { isSentToSelf, literalName } from "../syntax/reading";
import { USE, useKey } from "../syntax/uses";
import { SENDERS } from "../syntax/vocabulary";
import type { Doubt } from "./doubts";
import { DEPTH_LIMIT, doubtOf, mergeDoubts } from "./doubts";
import type { Flow } from "./flow/flow";
import { bodyAround, type Expression, type Scope } from "./flow/flow";
import type { Inference } from "./inference";
import { mayRunOn, unitsOwnedBy } from "./owned-units";
import { entriesOf } from "./scopes";
import { selfOf } from "./selves";
import { targetsOn } from "./targets";
import { alternativeOf, isOpen, type Type } from "./types";
import type { Unit } from "./units";
import { computedConstructionsOf, unseenCallerOf, unseenConstructionOf } from "./unseen-callers";

/** Of a name that more units use, only some of the nearest are read, and the answer is open. */
const MAX_UNITS = cap(24);
const SAMPLED_UNITS = cap(8);
const MAX_UNITS_OF_SHARED_NAME = cap(120);

/** The receivers of a method's namesakes are inferred this deep, and so only for a question with more depth left. */
const RECEIVER_DEPTH = 2;

/** With less depth left, only a writer's few callers are read, and their receivers less deeply. */
const MAX_FILES_WHEN_SHALLOW = cap(4);

export interface Caller extends Expression<Call | Super> {
  /** Null for a bare `super`, which passes its method's parameters on. */
  args: readonly Node[] | null;
  /** Why the call may as well run another method of that name. */
  doubt: Doubt | undefined;
}

export interface References {
  callers: readonly Caller[];
  /** Why there may be other calls. With none, the list is complete. */
  doubts: readonly Doubt[];
}

export function incomplete(doubt: Doubt): References {
  return { callers: NONE, doubts: [doubt] };
}

const CUT_SHORT = incomplete(DEPTH_LIMIT);

/** The calls in the project that may run one of these entries, which share a body. */
export function referencesTo(inference: Inference, entries: readonly MethodEntry[], depth: number): References {
  if (entries.length === 0) return incomplete(doubtOf("unknown-callers", "the class of the method is unknown"));
  const found = [...new Map(entries.map((each) => [each.name, each])).values()].map((entry) => {
    if (entry.name === "initialize") return constructionsOf(inference, entry.owner, entry);
    const sameName = entries.filter(({ name }) => name === entry.name);
    const isUnique = (inference.graph.owners.get(entry.name) ?? []).every((owner) =>
      sameName.some((each) => each.owner === owner),
    );
    const needsReceivers =
      (!isUnique || inference.graph.builtIns.hasPublicMethod(entry.name)) && inference.units.isUsed(useKey(USE.sent, entry.name));
    const isShallow = needsReceivers && depth <= RECEIVER_DEPTH;
    if (isShallow && (!entry.name.endsWith("=") || inference.units.isUsed(useKey(USE.sent, entry.name), MAX_FILES_WHEN_SHALLOW)))
      return inference.cutShort(CUT_SHORT);
    const receiverDepth = needsReceivers ? Math.max(0, Math.min(depth - 1, RECEIVER_DEPTH)) : 0;
    const find = (): References => callsOf(inference, sameName, isUnique && !needsReceivers, receiverDepth);
    const references = inference.ask(
      entry,
      `callers ${receiverDepth}`,
      depth,
      CUT_SHORT,
      find,
      needsReceivers ? receiverDepth + 1 : 0,
      true,
    );
    return isShallow ? inference.cutShort(references) : references;
  });
  return found.length === 1
    ? (found[0] as References)
    : { callers: found.flatMap(({ callers }) => callers), doubts: found.map(({ doubts }) => doubts).reduce(mergeDoubts) };
}

function callsOf(inference: Inference, entries: readonly MethodEntry[], isUnique: boolean, depth: number): References {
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
  const isSampled = inside.length + outside.length + sent.length > MAX_UNITS || mentions.length > MAX_UNITS;
  const doubts = [
    isSampled ? doubtOf("limit", `\`${name}\` has more callers than are followed`) : undefined,
    unseenCallerOf(inference, entry),
  ].filter((doubt) => doubt !== undefined);
  // Among hundreds of calls of a common word, a sample would tell nothing of this method.
  const sampled =
    isUnique || outside.length <= MAX_UNITS_OF_SHARED_NAME
      ? outside
      : outside.filter(({ file }) => file === entry.definedAt?.file);
  const callers: Caller[] = [];
  for (const { node, scope } of sitesIn(inference, nearest([...inside, ...sampled, ...sent], entry), name)) {
    if (node.kind === "super") {
      if (isSuperInto(inference, scope, name, owner)) callers.push({ node, scope, args: node.args, doubt: undefined });
      continue;
    }
    const args = node.name === name ? node.args : node.args.slice(1);
    const receiver = isUnique ? undefined : receiverElsewhere(inference, node, scope, depth);
    if (!receiver || targetsOn(inference, receiver, name).targets.some((target) => target.entry.body === entry.body))
      callers.push({ node, scope, args, doubt: undefined });
    else if (isOpen(receiver) && !isOfAbsentClass(receiver)) {
      const message = `the receiver of this \`${name}\` is unknown, so it may be a caller`;
      callers.push({ node, scope, args, doubt: doubtOf("unknown-callers", message, { file: scope.flow.file, node }) });
    }
  }
  return { callers, doubts };
}

/** Every unit that calls a method of that name, or holds it as a symbol. None is left out, however many there are. */
export function flowsNaming({ units }: Inference, name: string, classNames: readonly string[] = NONE): Set<Flow> {
  const keys = [
    ...[USE.sentToSelf, USE.sent, USE.mentioned].map((kind) => useKey(kind, name)),
    ...classNames.map((each) => useKey(USE.instantiated, each)),
  ];
  return new Set(keys.flatMap((key) => units.using(key)).map(({ file, def }) => units.flowOf(file, def)));
}

/** `Faraday.new`, or a test's double, is no instance of a class of the project. */
export function isOfAbsentClass({ doubts }: Pick<Type, "doubts">): boolean {
  return doubts.every(({ cause }) => cause === "unresolved-constant" || cause === "test-double");
}

/** The calls of `new` and of `super` that run a class's `initialize`. */
export function constructionsOf(inference: Inference, owner: RubyModule, entry: MethodEntry | undefined): References {
  const question = entry && entry.owner !== owner ? owner : "constructions";
  return inference.ask(entry ?? owner, question, 0, CUT_SHORT, () => findConstructions(inference, owner, entry), 0, true);
}

function findConstructions(inference: Inference, owner: RubyModule, entry: MethodEntry | undefined): References {
  const { graph, units, targets } = inference;
  const family = graph.familyOf(owner)?.filter((each) => each.isClass && !each.attached) ?? [];
  const runsIt = (module: RubyModule): boolean =>
    !entry || (targets.of(alternativeOf(module, true), "initialize") ?? []).some((target) => target.entry.body === entry.body);
  const classes = family.filter(runsIt);
  const names = [...new Set(classes.flatMap(({ name }) => name?.slice(name.lastIndexOf(":") + 1) ?? []))];
  const singletonsOf = (module: RubyModule): ReadonlySet<RubyModule> =>
    targets.relativesOf(targets.canonical(graph.singletonOf(module), false)) ?? new Set();
  const singletons = owner.isClass ? singletonsOf(owner) : new Set(classes.flatMap((each) => [...singletonsOf(each)]));
  const instances = targets.relativesOf(targets.canonical(owner, false)) ?? new Set<RubyModule>();
  const all = [
    ...names.flatMap((name) => units.using(useKey(USE.instantiated, name))),
    ...unitsOwnedBy(inference, singletons, useKey(USE.sentToSelf, "new")),
    ...unitsOwnedBy(inference, singletons, useKey(USE.sent, "new")),
    ...unitsOwnedBy(inference, instances, useKey(USE.sent, "new")),
    ...unitsOwnedBy(inference, instances, useKey(USE.sentToSelf, "initialize")),
  ];
  const doubts = [
    all.length > MAX_UNITS || !graph.familyOf(owner)
      ? doubtOf("limit", `${owner.label} is made in more places than are followed`)
      : undefined,
    unseenConstructionOf(inference, owner, classes, names),
  ].filter((doubt) => doubt !== undefined);
  const callers = computedConstructionsOf(inference, classes);
  for (const { node, scope } of sitesIn(inference, nearest(all, entry), "new")) {
    if (node.kind === "super") {
      const isInto =
        isSuperInto(inference, scope, "initialize", entry?.owner ?? owner) ||
        entriesOf(bodyAround(scope)).some((each) => each.name === "new" && singletons.has(each.owner));
      if (isInto) callers.push({ node, scope, args: node.args, doubt: undefined });
    } else if (node.name === "new") {
      const made = receiverElsewhere(inference, node, scope, 0).alternatives;
      const isOfFamily = made.some(
        ({ module: { attached }, isExact }) =>
          attached?.kind === "module" && classes.some((each) => each === attached || (!isExact && inherits(each, attached))),
      );
      if (isOfFamily) callers.push({ node, scope, args: node.args, doubt: undefined });
    }
  }
  return { callers, doubts };
}

export function receiverElsewhere(inference: Inference, call: Call, scope: Scope, depth: number): Type {
  return isSentToSelf(call)
    ? selfOf(inference, scope, inference.context(0))
    : inference.typeElsewhere({ node: call.receiver as Node, scope }, depth);
}

function isSuperInto(inference: Inference, scope: Scope, name: string, owner: RubyModule): boolean {
  return entriesOf(bodyAround(scope)).some((each) => {
    if (originalOf(each).name !== name || each.owner === owner) return false;
    const behind = inference.targets.behind(inference.targets.canonical(each.owner, false), each.owner, name);
    return behind?.some(({ entry }) => entry.owner === owner) ?? true;
  });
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
