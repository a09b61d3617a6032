import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import type { Graph } from "../graph";
import { isTestSupport } from "../loading/load-order";
import { inherits, someAncestor } from "../lookup/ancestry";
import { presenceOf } from "../lookup/history";
import { NONE } from "../model/lists";
import type { Link, MethodEntry, RubyModule } from "../model/modules";
import { isCallable } from "../model/modules";
import type { View } from "../model/timeline";
import { MAYBE_BUILT_IN } from "../model/timeline";
import { ANY_NAME, matchesPattern } from "../model/values";
import type { Gap, GapOnUnknownClass } from "./gap";

/** A call of a name that more classes than this define, such as `execute`, is hardly a call of one of them. */
const MAX_NAMESAKES = 3;

/** The code that asks, as far as the reach of a gap depends on it. */
export interface Viewpoint {
  view: View & { file: SourceFile };
  /** The receiver was just made, so that nothing else has had it in hand. */
  isNewObject: boolean;
  /** The call has an argument or a block. */
  passesSomething: boolean;
  /** Whether the file calls a method of that name. */
  calls(name: string): boolean;
  isInSameMethodAs(node: Node): boolean;
  /** Whether the file has that symbol. */
  mentions(name: string): boolean;
}

/**
 * The gaps that may give `receiver` another method of that name than `entries`, which are what the lookup found, or
 * another visibility. With no entries, those that may give it one at all.
 */
export function gapsAffecting(
  graph: Graph,
  receiver: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
  from: Viewpoint,
): Gap[] {
  const found: Gap[] = [];
  // The search goes on behind a removal.
  const owners = new Set(entries.flatMap(({ owner, kind }) => (kind === "removal" ? [] : owner)));
  const isHiddenInSource = entries.length > 0 && entries.every(({ stamp, visibilitySetAt }) => stamp.file && visibilitySetAt);
  let ownersLeft = owners.size;
  let child = receiver;
  for (let holder: RubyModule | undefined = receiver; holder; holder = holder.superclass) {
    for (const link of holder.chain) {
      const { module } = link;
      const isOwner = owners.has(module);
      const isInFront = !isOwner && ownersLeft === owners.size;
      const unread =
        isInFront || module.origin === "unresolved" ? unreadAncestor(graph, link, holder, child, from.view) : undefined;
      // An unread gem or extension hardly gives a class the very name that the project's code hides behind it.
      if (unread && (module.origin === "unresolved" || unread.effect === "publishes" || !isHiddenInSource)) found.push(unread);
      if (
        module.gaps.length + module.macroGaps.length > 0 &&
        presenceOf(link.stamp, holder, from.view, graph.order) !== "absent"
      ) {
        for (const gap of module.gaps)
          if (!(isHiddenInSource && isIdleInGem(gap)) && changesOwnTable(graph, gap, module, name, entries, from))
            found.push(gap);
        const macro = isInFront && module.macroGaps.find((gap) => mayMacroDefine(gap, module, name, entries, from));
        if (macro) found.push(macro);
      }
      // What stands behind the method cannot change what is found.
      if (isOwner && --ownersLeft === 0) return withUnknownClasses(graph, found, receiver, name, entries, from);
    }
    child = holder;
  }
  return withUnknownClasses(graph, found, receiver, name, entries, from);
}

/** The ancestors that were not found, each with the line that names it. */
export function unresolvedAncestorsOf(graph: Graph, receiver: RubyModule, view: View): [RubyModule, Gap][] {
  const found: [RubyModule, Gap][] = [];
  let child = receiver;
  for (let holder: RubyModule | undefined = receiver; holder; holder = holder.superclass) {
    for (const link of holder.chain) {
      const gap = link.module.origin === "unresolved" ? unreadAncestor(graph, link, holder, child, view) : undefined;
      if (gap) found.push([link.module, gap]);
    }
    child = holder;
  }
  return found;
}

function unreadAncestor(graph: Graph, link: Link, holder: RubyModule, child: RubyModule, view: View): Gap | undefined {
  const gap = link.stamp === MAYBE_BUILT_IN ? undefined : graph.gaps.unreadPartOf(link.module);
  if (!gap) return undefined;
  const presence = presenceOf(link.stamp, holder, view, graph.order);
  // A top-level `include Java` would otherwise put every object in doubt, in files that are never loaded with it.
  const isOnEveryObject = link.module !== holder && inherits(graph.core("Class"), holder);
  if (presence === "absent" || (isOnEveryObject && (presence !== "sure" || !view.file))) return undefined;
  const named = child.attached?.kind === "module" ? child.attached : child;
  // A mixin that comes with another is named in that one.
  const bringer = link.module.includers.find((each) => !each.isClass && inherits(holder, each));
  const written = bringer?.chain.find(({ module }) => module === link.module) ?? link;
  return gap.place ? gap : { ...gap, place: written.place ?? named.definedAt };
}

/** A gem's macro that takes any name, and that we saw no call of, is hardly given that of a method which some class hides. */
function isIdleInGem({ stamp, names, effect }: Gap): boolean {
  return stamp.runsAtAnyTime && stamp.file?.origin === "gem" && effect === "defines" && names === ANY_NAME;
}

function changesOwnTable(
  { order }: Graph,
  { effect, names, stamp, cause }: Gap,
  module: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
  { view, mentions }: Viewpoint,
): boolean {
  if (effect === "hides" || !matchesPattern(names, name) || presenceOf(stamp, module, view, order) === "absent") return false;
  if (stamp.file && stamp.file !== module.home && !order.mayRunWith(stamp.file, view.file)) return false;
  if (effect === "publishes" && cause === "computed-name" && !entries.some(isCallable)) return false;
  const own = entries.filter(({ owner }) => owner === module);
  if (own.length === 0) return true;
  if (!stamp.runsAtAnyTime) return own.some((entry) => entry.stamp.time < stamp.time);
  // A helper that takes any name is hardly ever given that of a method written out beside it.
  return effect === "publishes" || /\w/.test(names) || mentions(name.replace(/=$/, ""));
}

/** `flow { event :open }` may define `open`. A macro that does not spell the name is feared only for Kernel's words. */
function mayMacroDefine(
  { cause, place }: Gap,
  module: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
  from: Viewpoint,
): boolean {
  if (module.origin !== "source") return false;
  if (entries.length === 0) return true;
  // A column's reader takes no argument, and Rails refuses a column that would hide a method of its own.
  const isKernels = entries.every(({ stamp, owner }) => !stamp.file || owner.origin === "core");
  if (isKernels && (cause === "unknown-macro" || (cause === "generated-method" && !from.passesSomething))) return true;
  let isSpelt = false;
  if (place && cause === "unknown-macro")
    forEachDescendant(place.node, (node) => {
      isSpelt ||= literalName(node) === name;
    });
  return isSpelt;
}

function withUnknownClasses(
  graph: Graph,
  found: Gap[],
  receiver: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
  from: Viewpoint,
): Gap[] {
  const { gaps, order } = graph;
  const { file } = from.view;
  // A file that is evaluated inside some object gives its top-level methods to that object.
  const [topLevel] = entries.flatMap(({ owner, stamp, visibilitySetAt }) =>
    owner === graph.object && !visibilitySetAt ? (stamp.file ?? []) : [],
  );
  const evaluation =
    topLevel && !order.isRequired(topLevel) ? gaps.evaluatedFiles.find(({ place }) => place?.file !== topLevel) : undefined;
  if (evaluation) found.push(evaluation);
  const mayBeOnReceiver = ({ stamp, within, isOnOneObject }: GapOnUnknownClass): boolean => {
    if (stamp.file && !order.mayRunWith(stamp.file, file)) return false;
    return within ? inherits(receiver, within) || inherits(within, receiver) : !(isOnOneObject && from.isNewObject);
  };
  // What a spec helper does, it does for every example.
  const isNear = ({ stamp, place, inMethod, cause }: GapOnUnknownClass): boolean =>
    (stamp.file === file && (cause !== "computed-module" || place?.file.origin !== "gem")) ||
    (inMethod === undefined
      ? file.isTest && place !== undefined && isTestSupport(place.file)
      : (inMethod !== name || stamp.file?.origin !== "gem") &&
        from.calls(inMethod) &&
        (graph.owners.get(inMethod)?.length ?? 0) <= MAX_NAMESAKES);

  for (const gap of gaps.naming(name)) {
    if (!mayBeOnReceiver(gap) || (gap.effect === "publishes" && entries.length > 0 && !entries.some(isCallable))) continue;
    if (isNear(gap)) found.push({ ...gap, effect: "publishes" });
    else if (gap.within || !isOutOfHand(graph, gap, receiver, entries)) found.push(gap);
  }
  for (const gap of gaps.naming("method_missing"))
    if (mayBeOnReceiver(gap) && isNear(gap) && entries.length > 0) found.push({ ...gap, effect: "publishes" });
  for (const gap of gaps.matching(name)) {
    if (!mayBeOnReceiver(gap)) continue;
    const isInReach = (): boolean => {
      switch (gap.cause) {
        case "computed-module":
          return (
            ((gap.within !== undefined && gap.stamp.file?.origin !== "gem") || isNear(gap)) &&
            isPublicInSomeMixin(graph, name, receiver)
          );
        case "evaluated-text":
        case "unread-file":
          if (gap.stamp.runsAtAnyTime) return gap.place?.file === file && from.isInSameMethodAs(gap.place.node);
          return gap.stamp.file === file || gap.stamp.file === receiver.home;
        default:
          if (gap.effect === "publishes")
            return (
              entries.some(isCallable) &&
              (isNear(gap) || gap.within !== undefined || (gap.stamp.file?.origin === "project" && from.mentions(name)))
            );
          return isNear(gap) && (/\w/.test(gap.names) || from.mentions(name) || entries.some((entry) => !isCallable(entry)));
      }
    };
    if (isInReach()) found.push({ ...gap, effect: "publishes" });
  }
  return found;
}

/**
 * A gem's code changes only the classes that it is given, and a class gives itself away by a macro or a mixin. Nor does
 * it write over a method that the project hides, without a word from the project.
 */
function isOutOfHand(graph: Graph, { stamp }: Gap, receiver: RubyModule, entries: readonly MethodEntry[]): boolean {
  const isProjects = entries.length > 0 && entries.every(({ visibilitySetAt }) => visibilitySetAt?.file.origin === "project");
  if (stamp.file?.origin === "gem" && stamp.runsAtAnyTime && isProjects) return true;
  const isOwnOrShared = (each: RubyModule): boolean => each.home?.origin === "project" || inherits(graph.core("Class"), each);
  return stamp.file?.origin === "gem" && !someAncestor(receiver, (each) => !isOwnOrShared(each) && each.origin !== "core");
}

function isPublicInSomeMixin(graph: Graph, name: string, receiver: RubyModule): boolean {
  const isPublic = (entry: MethodEntry): boolean => isCallable(entry) && entry.visibility === "public";
  return (graph.owners.get(name) ?? NONE).some(
    (owner) =>
      !owner.isClass && owner.origin === "source" && !inherits(receiver, owner) && owner.methods.get(name)?.some(isPublic),
  );
}
