import { hasOwnTables, tablesFor } from "../graph/built-ins/built-ins";
import type { Viewpoint } from "../graph/gaps/gap";
import { gapsAffecting, unresolvedAncestorsOf } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { inherits, linksOf } from "../graph/lookup/ancestry";
import { presenceOf } from "../graph/lookup/history";
import { definitionsOf, isOfScript, type Lookup, type LookupOptions, lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import { isCallable, type MethodEntry, originalOf, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, type View } from "../graph/model/timeline";
import { mayBeChangedBy } from "../inference/absence/changed-objects";
import { interceptionOf, NO_INTERCEPTION } from "../inference/absence/method-missing";
import type { Doubt } from "../inference/doubts";
import { doubtOf } from "../inference/doubts";
import type { Expression } from "../inference/flow/flow";
import { assignedValueOf, readAt } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Alternative, Type } from "../inference/types";
import type { Call, Def, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { UseKind } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";
import type { Route } from "./messages";

export type Reason = "private" | "protected" | "undef";

/** What Ruby does with a message to an instance of one class. */
export type Verdict =
  | { kind: "allowed"; entries: readonly MethodEntry[] }
  | { kind: "missing" }
  | { kind: "unsettled"; entries: readonly MethodEntry[]; doubt: Doubt }
  | { kind: "intercepted"; entries: readonly MethodEntry[]; handler: MethodEntry }
  | Refused;

export interface Refused {
  kind: "refused";
  reason: Reason;
  entries: readonly MethodEntry[];
  /** What could still let the call through. */
  doubts(): readonly Doubt[];
}

/** A message, as far as it is the same for each class of its receiver. */
export interface Attempt {
  name: string;
  route: Route;
  site: Expression;
  view: View & { file: SourceFile };
  viewpoint(): Viewpoint;
  options: LookupOptions;
  /** The `self` that sends it. */
  sender(): Type;
  /** The same, from the calls of its method, where all of those are known. */
  actualSender(): Type;
}

export function verdictOn(inference: Inference, receiver: RubyModule, attempt: Attempt): Verdict {
  const lookup = lookUpAsLoaded(inference, receiver, attempt);
  const entries = lookup.entries.length === 0 && lookup.removal ? [lookup.removal] : lookup.entries;
  if (entries.length === 0) return MISSING;
  return entries.every(isPublicDefinition)
    ? { kind: "allowed", entries }
    : verdictOnEntries(inference, receiver, attempt, lookup, entries);
}

const MISSING: Verdict = { kind: "missing" };

/** What a part of the standard library adds is not there where nothing can have required that part. */
function lookUpAsLoaded(inference: Inference, receiver: RubyModule, { name, view, options }: Attempt): Lookup {
  const lookup = lookUp(inference.graph, receiver, name, view, options);
  const first = lookup.entries[0];
  const isAbsent =
    first?.owner.origin === "library" &&
    !first.stamp.file &&
    inference.libraries.some((each) => each.isUnrequired?.(inference, first));
  return isAbsent ? lookUp(inference.graph, receiver, name, view, { after: first.owner }) : lookup;
}

function isPublicDefinition({ kind, visibility }: MethodEntry): boolean {
  return kind === "definition" && visibility === "public";
}

function verdictOnEntries(
  inference: Inference,
  receiver: RubyModule,
  attempt: Attempt,
  lookup: Lookup,
  entries: readonly MethodEntry[],
): Verdict {
  const { graph } = inference;
  const { name, route, view } = attempt;
  const reasons = entries.map((entry) => reasonAgainst(inference, receiver, entry, attempt));
  if (reasons.every((reason) => reason === undefined)) return { kind: "allowed", entries };
  const [reason] = reasons;
  const unsettled = (message: string, entry = entries[0]): Verdict => ({
    kind: "unsettled",
    entries,
    doubt: doubtOf("load-order", message, entry?.visibilitySetAt ?? entry?.definedAt),
  });
  const open = reasons.findIndex((each) => !each || each === "unknown");
  if (!reason || reason === "unknown" || open !== -1) {
    const isOfSender = entries[open]?.visibility === "protected";
    return isOfSender
      ? {
          kind: "unsettled",
          entries,
          doubt: doubtOf("unknown-self", "`self` may or may not be a peer of the protected method's owner"),
        }
      : unsettled(`whether \`${name}\` is hidden here depends on a condition, or on the order in which code runs`, entries[open]);
  }
  // `after { undef_method :boil }` cleans up after a definition that we did not see.
  const mayBeYetToRun = (entry: MethodEntry): boolean =>
    !isCallable(entry) &&
    entry.stamp.file !== undefined &&
    entry.stamp.region !== undefined &&
    presenceOf(entry.stamp, entry.owner, view, graph.order) !== "sure";
  if (entries.every(mayBeYetToRun) && lookup.mayBeMissing)
    return unsettled(`the code that takes \`${name}\` away may not have run`);
  // What some script adds to Ruby's own classes says nothing of a call that an unread gem may answer.
  const isPatch = ({ owner, stamp: { file }, visibilitySetAt }: MethodEntry): boolean =>
    (file ? graph.order.isScript(file) || !visibilitySetAt || file.origin === "gem" : graph.gaps.absentCode.length > 0) &&
    (receiver.origin !== "source" || inherits(graph.core("Class"), owner));
  if (
    lookup.mayBeMissing &&
    !lookup.removal &&
    entries.every((entry) => isOfScript(graph, entry) && entry.stamp.file !== view.file)
  )
    return MISSING;
  if (lookup.mayBeMissing && !lookup.removal && entries.every(isPatch))
    return unsettled(`the file that defines this \`${name}\` may not be loaded`);

  // Where the method may not be there, the call goes on to an ancestor that we have not read.
  const comesAtAnyTime = ({ owner, stamp }: MethodEntry): boolean =>
    stamp.runsAtAnyTime || linksOf(receiver).every((link) => link.module !== owner || link.stamp.runsAtAnyTime);
  if (
    lookup.mayBeMissing &&
    entries.every(comesAtAnyTime) &&
    unresolvedAncestorsOf(graph, receiver, view).some(([{ isClass }]) => isClass)
  )
    return unsettled(`the code that puts this \`${name}\` in front of an unread ancestor may not have run`);

  const interception =
    route === "method" || route === "instance_method"
      ? NO_INTERCEPTION
      : interceptionOf(inference, receiver, entries[0] as MethodEntry, attempt);
  if (interception.handler) return { kind: "intercepted", entries, handler: interception.handler };
  const doubts = (): Doubt[] => [
    ...gapsAffecting(graph, receiver, name, entries, attempt.viewpoint()),
    ...interception.doubts,
    ...(reason === "protected" && route === "receiver" ? doubtsAboutSender(graph, attempt) : NONE),
    ...doubtsAboutRuby(graph, receiver, entries, attempt),
  ];
  return { kind: "refused", reason, entries, doubts };
}

/** A protected method is refused only if `self` can be no peer, and a mixin may go into classes that we don't see. */
function doubtsAboutSender(graph: Graph, { sender, view }: Attempt): Doubt[] {
  const { alternatives, doubts } = sender();
  const ofClass = ({ module, isExact }: Alternative): Doubt | undefined => {
    const native = module.isOriginal ? undefined : graph.gaps.nativePartOf(module);
    if (native || isExact || module.isClass) return native;
    const mixedIn = graph.gaps.unknownIncluders.get(module);
    const isOnlyTested = !view.file.isTest && module.includers.every(({ home }) => home?.isTest);
    if (!mixedIn && !isOnlyTested) return undefined;
    return doubtOf(
      "unknown-includers",
      mixedIn?.message ?? `only tests include ${module.label}`,
      mixedIn?.place ?? module.definedAt,
    );
  };
  return [...doubts, ...alternatives.flatMap((each) => ofClass(each) ?? [])];
}

/** `BigDecimal.new` ran until Ruby 2.7, and `&:name` reached more until 3.2. A locked gem may well be running on such a Ruby. */
function doubtsAboutRuby(
  graph: Graph,
  receiver: RubyModule,
  entries: readonly MethodEntry[],
  { view, route }: Attempt,
): readonly Doubt[] {
  const isAssumed = graph.isRubyAssumed && view.file.origin === "gem";
  const isBuiltIn = entries.every(({ stamp }) => !stamp.file);
  const { origin } = receiver.named;
  const isOlderThanTables = !hasOwnTables(graph.rubyVersion);
  const restsOnVersion = isAssumed
    ? route === "symbol" || (isBuiltIn && origin !== "source")
    : isOlderThanTables && isBuiltIn && origin === "library";
  if (!restsOnVersion) return NONE;
  const why = isAssumed
    ? `Ruby ${graph.rubyVersion} is only assumed`
    : `the standard library is known as of Ruby ${tablesFor(graph.rubyVersion)}`;
  return [{ ...doubtOf("assumed-version", `${why}, and another may allow this`), effect: "publishes" }];
}

export function viewpointOf(inference: Inference, view: Viewpoint["view"], def: Def | null, call?: Call): Viewpoint {
  const { units } = inference;
  const uses = (kind: UseKind, name: string): boolean => units.usingIn(view.file, useKey(kind, name)).length > 0;
  return {
    view,
    isNewObject: isNewObject(call?.receiver ?? null),
    passesSomething: call !== undefined && (call.args.length > 0 || call.block !== null),
    calls: (name) => uses(USE.sent, name) || uses(USE.sentToSelf, name),
    isInSameMethodAs: (node) => units.flowAround(view.file, node).def === def,
    mayBeChangedBy: (gap, receiver) => mayBeChangedBy(inference, gap, receiver),
    mentions: (name) => uses(USE.mentioned, name),
  };
}

function isNewObject(receiver: Node | null): boolean {
  const made = receiver && assignedValueOf(receiver);
  const isHandedOn = receiver?.kind === "local" && readAt(receiver)?.variable.escapes !== false;
  return made?.kind === "call" && made.name === "new" && !isHandedOn;
}

function reasonAgainst(
  inference: Inference,
  receiver: RubyModule,
  entry: MethodEntry,
  attempt: Attempt,
): Reason | "unknown" | undefined {
  const { graph } = inference;
  const { route, view } = attempt;
  if (entry.kind === "undef" || entry.kind === "removal") return "undef";
  const isWritten = route === "receiver" || route === "delegated";
  const isOutside = isWritten || route === "public_send" || route === "symbol" || route === "question";
  if (isOutside && entry.visibility === "unknown") return "unknown";
  if (isOutside && entry.visibility === "private") return "private";
  if (isOutside && entry.visibility === "protected") {
    const isPeer = isWritten
      ? (isSentByPeer(inference, entry, attempt.sender(), view) ?? isSentByPeer(inference, entry, attempt.actualSender(), view))
      : false;
    if (isPeer !== true) return isPeer === false ? "protected" : "unknown";
  }
  if (entry.kind !== "override" || definitionsOf(graph, receiver, [entry], view).length > 0) return undefined;
  // The method that it opened has since gone.
  const behind = lookUp(graph, receiver, entry.name, view, { after: entry.owner });
  const isGone = behind.entries.length > 0 || behind.removal !== undefined;
  return isGone && gapsAffecting(graph, receiver, entry.name, behind.entries, attempt.viewpoint()).length === 0
    ? "undef"
    : undefined;
}

/** The module of which the sender must be an instance. An alias keeps that of the class it copied from. */
export function protectorOf(entry: MethodEntry): RubyModule {
  const { owner } = originalOf(entry);
  return entry.owner.refined ?? (owner.isClass && entry.owner.isClass ? owner : entry.owner);
}

export function isSentByPeer({ graph }: Inference, entry: MethodEntry, sender: Type, view = FINAL_VIEW): boolean | undefined {
  if (sender.alternatives.length === 0) return undefined;
  const protector = protectorOf(entry);
  const truths = sender.alternatives.map(({ module, isExact }) => {
    const mayHaveIt = (member: RubyModule): boolean => linksOf(member).some((link) => mayStandFor(link.module, protector));
    if (inherits(module, protector))
      return isAncestorBy(graph, module, protector, view) || (mayHaveIt(module) ? undefined : false);
    const family = isExact ? [module] : graph.familyOf(module)?.filter(({ isClass }) => isClass);
    const mayBePeer = (member: RubyModule): boolean => inherits(member, protector) || mayHaveIt(member);
    if (!family?.length) return undefined;
    return family.every((member) => inherits(member, protector)) || (family.some(mayBePeer) ? undefined : false);
  });
  return truths.every((truth) => truth === truths[0]) ? truths[0] : undefined;
}

/** An ancestor that was not found may include a gem's module, or be the project's own, named before it was loaded. */
function mayStandFor(ancestor: RubyModule, module: RubyModule): boolean {
  if (ancestor.origin !== "unresolved") return false;
  return `::${module.label}`.endsWith(`::${ancestor.label}`) || (!module.isClass && module.home?.origin !== "project");
}

/** Load-time code may run before the module is mixed in. A link that may be there counts. */
function isAncestorBy(graph: Graph, module: RubyModule, ancestor: RubyModule, view: View): boolean {
  return linksOf(module).some(
    (link) => link.module === ancestor && presenceOf(link.stamp, module, view, graph.order) !== "absent",
  );
}
