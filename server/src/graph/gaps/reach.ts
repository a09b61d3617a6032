import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import type { Graph } from "../graph";
import { inherits, linksOf } from "../lookup/ancestry";
import { presenceOf } from "../lookup/history";
import { NONE } from "../model/lists";
import type { Link, MethodEntry, RubyModule } from "../model/modules";
import { isCallable } from "../model/modules";
import type { View } from "../model/timeline";
import { AFTER_LOADING, isWithin, MAYBE_BUILT_IN } from "../model/timeline";
import { ANY_NAME, matchesPattern } from "../model/values";
import type { Gap, Viewpoint } from "./gap";
import { gapsOnUnknownClasses } from "./unknown-classes";
import { gapsOfUnreadFiles } from "./unread-files";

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
  const found = gapsOfUnreadFiles(graph, receiver, name, from.view.file);
  // The search goes on behind a removal.
  const owners = new Set(entries.flatMap(({ owner, kind }) => (kind === "removal" ? [] : owner)));
  const isHiddenInSource = entries.length > 0 && entries.every(({ stamp, visibilitySetAt }) => stamp.file && visibilitySetAt);
  let ownersLeft = owners.size;
  let child = receiver;
  for (let holder: RubyModule | undefined = receiver; holder; holder = holder.superclass) {
    for (const link of holder.chain) {
      const { module } = link;
      const isOwner = owners.has(module);
      const { fallback } = module.named;
      if (fallback && !isWrittenInside(from.view, fallback)) found.push(fallback);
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
          if (
            !(isHiddenInSource && isIdleInGem(gap)) &&
            !leavesRubysWords(graph, gap, module, name, entries) &&
            changesOwnTable(graph, gap, module, name, entries, from)
          )
            found.push(gap);
        const macro = isInFront && module.macroGaps.find((gap) => mayMacroDefine(gap, module, name, entries, from));
        if (macro) found.push(macro);
      }
      // What stands behind the method cannot change what is found.
      if (isOwner && --ownersLeft === 0) return found.concat(gapsOnUnknownClasses(graph, receiver, name, entries, from));
    }
    child = holder;
  }
  return found.concat(gapsOnUnknownClasses(graph, receiver, name, entries, from));
}

/** The gaps that may give `holder` another constant of that name than the one of `owner`, or make that one public. */
export function gapsAffectingConstant(graph: Graph, holder: RubyModule, owner: RubyModule, name: string, from: Viewpoint): Gap[] {
  const ancestors = linksOf(holder).map(({ module }) => module);
  const inFront = ancestors.slice(0, ancestors.indexOf(owner));
  const mayRunAnything = ({ cause, effect }: Gap): boolean =>
    effect === "publishes" && (cause === "evaluated-text" || cause === "unread-file" || cause === "computed-constant");
  return [
    ...inFront.flatMap(({ constantGaps }) => constantGaps.filter(({ names }) => matchesPattern(names, name))),
    ...inFront.flatMap((module) => (module.origin === "unresolved" ? (graph.gaps.unreadPartOf(module) ?? []) : [])),
    ...[...inFront, owner].flatMap(({ gaps, fallback }) => [...gaps, fallback ?? []].flat().filter(mayRunAnything)),
    ...gapsOnUnknownClasses(graph, owner, name, NONE, from).filter(mayRunAnything),
  ];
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
  if (gap.place) return gap;
  const { named } = child;
  return { ...gap, place: linkAsWritten(link, holder).place ?? named.definedAt };
}

const AS_WRITTEN = new WeakMap<Link, Link>();

/** A mixin that comes with another is named in that one. */
function linkAsWritten(link: Link, { chain }: RubyModule): Link {
  let written = link.module.isClass ? link : AS_WRITTEN.get(link);
  if (!written) {
    const bringers = chain.filter(({ module }) => !module.isClass && module !== link.module);
    written = bringers.flatMap(({ module }) => module.chain).findLast(({ module }) => module === link.module) ?? link;
    AS_WRITTEN.set(link, written);
  }
  return written;
}

/** A fallback's own methods run only where it is the one in use. */
function isWrittenInside(view: Viewpoint["view"], { place, stamp }: Gap): boolean {
  return view.file === place?.file && (isWithin(view, stamp.region) || view.to === AFTER_LOADING);
}

/** A gem that adds its words to every object or class, under names that we can't tell, leaves Ruby's own words alone. */
function leavesRubysWords(
  graph: Graph,
  { place, stamp, names, effect, cause }: Gap,
  module: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
): boolean {
  if (stamp.file?.origin !== "gem" || effect !== "defines" || cause !== "computed-name" || names !== ANY_NAME) return false;
  const isRubys = entries.length > 0 && entries.every(({ owner }) => owner.origin === "core");
  const spells = (file: SourceFile | undefined): boolean => (file?.uses.unitsOf(useKey(USE.mentioned, name)).length ?? 0) > 0;
  return isRubys && inherits(graph.core("Class"), module) && !spells(stamp.file) && !spells(place?.file);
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
