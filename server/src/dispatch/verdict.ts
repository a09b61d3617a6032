import type { Graph } from "../graph/graph";
import { inherits, linksOf } from "../graph/lookup/ancestry";
import { presenceOf } from "../graph/lookup/history";
import { definitionsOf, type Lookup, type LookupOptions, lookUp } from "../graph/lookup/methods";
import { type Link, type MethodEntry, originalOf, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, type View } from "../graph/model/timeline";
import { matchesPattern } from "../graph/model/values";
import type { Inference } from "../inference/inference";
import type { Type } from "../inference/types";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import type { Route } from "./messages";
import { interceptionOf } from "./method-missing";

export type Reason = "private" | "protected" | "undef";

/** What Ruby does with a message to an instance of one class. */
export type Verdict =
  | { kind: "allowed"; entries: readonly MethodEntry[] }
  | { kind: "missing" }
  | { kind: "unsettled"; entries: readonly MethodEntry[] }
  | { kind: "intercepted"; entries: readonly MethodEntry[]; handler: MethodEntry }
  | Refused;

export interface Refused {
  kind: "refused";
  reason: Reason;
  entries: readonly MethodEntry[];
  /** What could still let the call through. */
  doubt: string | undefined;
}

/** A message, as far as it is the same for each class of its receiver. */
export interface Attempt {
  name: string;
  route: Route;
  view: View & { file: SourceFile };
  options: LookupOptions;
  /** The `self` that sends it. */
  sender(): Type;
  /** The same, from the calls of its method, where all of those are in sight. */
  actualSender(): Type;
}

export function verdictOn(inference: Inference, receiver: RubyModule, attempt: Attempt): Verdict {
  const lookup = lookUp(inference.graph, receiver, attempt.name, attempt.view, attempt.options);
  const entries = lookup.entries.length === 0 && lookup.removal ? [lookup.removal] : lookup.entries;
  if (entries.length === 0) return MISSING;
  return entries.every(isPublicDefinition)
    ? { kind: "allowed", entries }
    : verdictOnEntries(inference, receiver, attempt, lookup, entries);
}

const MISSING: Verdict = { kind: "missing" };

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
  if (!reason || reason === "unknown" || reasons.some((each) => !each || each === "unknown"))
    return { kind: "unsettled", entries };
  // What some script adds to Ruby's own classes says nothing of a call that an unread gem may answer.
  const isPatch = ({ owner, stamp: { file }, visibilitySetAt }: MethodEntry): boolean =>
    (file ? graph.order.isScript(file) || !visibilitySetAt || file.origin === "gem" : graph.hasUnreadCode) &&
    (receiver.origin !== "source" || inherits(graph.core("Class"), owner));
  if (lookup.mayBeMissing && !lookup.removal && entries.every(isPatch)) return { kind: "unsettled", entries };
  const change = changeThatMayOpen(inference, receiver, entries, lookup, attempt);
  if (change === "unsettled") return { kind: "unsettled", entries };

  const interception =
    route === "method" || route === "instance_method" ? undefined : interceptionOf(inference, receiver, name, view);
  if (interception?.isSure) return { kind: "intercepted", entries, handler: interception.handler };
  const isShaky = reason === "protected" && route === "receiver" && attempt.sender().isOpen;
  const doubt = change?.doubt ?? interception?.doubt ?? (isShaky ? "the block may be run with another `self`" : undefined);
  return { kind: "refused", reason, entries, doubt };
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
  const isOutside = route === "receiver" || route === "public_send" || route === "symbol" || route === "question";
  if (isOutside && entry.visibility === "unknown") return "unknown";
  if (isOutside && entry.visibility === "private") return "private";
  if (isOutside && entry.visibility === "protected") {
    const isPeer =
      route === "receiver"
        ? (isSentByPeer(inference, entry, attempt.sender(), view) ?? isSentByPeer(inference, entry, attempt.actualSender(), view))
        : false;
    if (isPeer !== true) return isPeer === false ? "protected" : "unknown";
  }
  if (entry.kind !== "override" || definitionsOf(graph, receiver, [entry], view).length > 0) return undefined;
  // The method that it opened has since gone.
  const behind = lookUp(graph, receiver, entry.name, view, { after: entry.owner });
  return (behind.entries.length > 0 || behind.removal) && !behind.passedUnseen ? "undef" : undefined;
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
    if (inherits(module, protector)) return isAncestorBy(graph, module, protector, view);
    const family = isExact ? [module] : graph.familyOf(module)?.filter(({ isClass }) => isClass);
    const mayBePeer = (member: RubyModule): boolean =>
      inherits(member, protector) ||
      (!protector.isClass &&
        linksOf(member).some((link) => link.module.origin === "unresolved" && protector.home?.origin !== "project"));
    if (!family?.length) return undefined;
    return family.every((member) => inherits(member, protector)) || (family.some(mayBePeer) ? undefined : false);
  });
  return truths.every((truth) => truth === truths[0]) ? truths[0] : undefined;
}

/** Load-time code may run before the module is mixed in. A link that may be there counts. */
function isAncestorBy(graph: Graph, module: RubyModule, ancestor: RubyModule, view: View): boolean {
  return linksOf(module).some(
    (link) => link.module === ancestor && presenceOf(link.stamp, module, view, graph.order) !== "absent",
  );
}

function hasWildcards({ module }: Link): boolean {
  return module.wildcards.length > 0;
}

/** A change that we could not follow to its class or to its name. */
function changeThatMayOpen(
  inference: Inference,
  receiver: RubyModule,
  entries: readonly MethodEntry[],
  lookup: Lookup,
  { name, view }: Attempt,
): "unsettled" | { doubt: string } | undefined {
  const { graph, units } = inference;
  const isInReach = (file: SourceFile | undefined): boolean => !file?.isTest || view.file.isTest;
  const isMentioned = (): boolean => units.isUsed(useKey(USE.mentioned, name.replace(/=$/, "")));
  const isErased = entries.every(({ kind }) => kind === "undef" || kind === "removal");
  if (graph.unsettledFiles.has(view.file) && !isErased) return "unsettled";
  let doubt = lookup.passedUnseen && `${lookup.passedUnseen.label} may have methods that are not in sight`;

  for (const { module } of linksOf(receiver).filter(hasWildcards)) {
    for (const { effect, pattern, stamp } of module.wildcards) {
      if (effect === "hides" || !isInReach(stamp.file) || !matchesPattern(pattern, name)) continue;
      if (presenceOf(stamp, module, view, graph.order) === "absent") continue;
      const isOutdated =
        !stamp.isUnplaced && entries.every((entry) => entry.stamp.time > stamp.time && inherits(entry.owner, module));
      if (isOutdated) continue;
      if (effect === "publishes" && !isErased) return "unsettled";
      const mayReplace =
        effect === "defines" &&
        entries.some(({ owner }) => owner === module) &&
        (/\w/.test(pattern) || !stamp.isUnplaced || isMentioned());
      if (mayReplace) doubt ??= `${module.label} defines methods with computed names`;
    }
  }
  for (const { file, within, isPublished } of graph.strays.get(name) ?? []) {
    if (!isInReach(file) || (within && !inherits(receiver, within) && !inherits(within, receiver))) continue;
    if (file === view.file || (isPublished && file.origin === "project")) return "unsettled";
    doubt ??= `${file.path} gives some object a \`${name}\` of its own`;
  }
  const mayBePublished =
    [...graph.unsettledFiles].some((file) => file.origin === "project" && isInReach(file)) &&
    units.usingIn(view.file, useKey(USE.mentioned, name)).length > 0;
  doubt ??= mayBePublished && !isErased ? "the project makes methods public by computed names" : undefined;
  return doubt === undefined ? undefined : { doubt };
}
