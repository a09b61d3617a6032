import type { Graph } from "../graph";
import { extended, NONE } from "../model/lists";
import { bitsOfName, type Link, type MethodEntry, type RubyModule } from "../model/modules";
import type { View } from "../model/timeline";
import { inForce, presenceOf } from "./history";

/** What a search of the ancestors for a name may find. */
export interface Lookup {
  /** Definitions, overrides and undefs, nearest first. Where there are several, we can't tell which is in force. */
  entries: readonly MethodEntry[];
  mayBeMissing: boolean;
  /** The first removal that the search passed. */
  removal: MethodEntry | undefined;
}

export interface LookupOptions {
  /** Starts behind this ancestor, as `super` does. */
  after?: RubyModule;
  /** The active refinements of each class, latest first. */
  refinements?: ReadonlyMap<RubyModule, RubyModule[]> | undefined;
  /** Ancestors that this very object does not have. */
  without?: ReadonlySet<RubyModule> | undefined;
  /** Is told of each ancestor in turn, with the entries that it may have. */
  onStep?: (link: Link, holder: RubyModule, entries: readonly MethodEntry[]) => void;
}

const NO_OPTIONS: LookupOptions = {};
const NOTHING_IN_FORCE = { changes: NONE, mayBeNone: true };

export function lookUp(graph: Graph, module: RubyModule, name: string, view: View, options = NO_OPTIONS): Lookup {
  const lookup: Lookup = { entries: NONE, mayBeMissing: true, removal: undefined };
  const { refinements, onStep, without } = options;
  const bits = bitsOfName(name);
  let skipsTo = options.after;
  for (let holder: RubyModule | undefined = module; holder; holder = holder.superclass) {
    const chain = refinements ? refined(holder, refinements) : holder.chain;
    for (let at = refinements || onStep || skipsTo ? 0 : holder.firstLinkFor(name, bits); at < chain.length; at++) {
      const link = chain[at] as Link;
      const ancestor = link.module;
      if (skipsTo) {
        if (ancestor === skipsTo) skipsTo = undefined;
        continue;
      }
      const history = ancestor.historyOf(name, bits);
      if ((!history && !onStep) || without?.has(ancestor)) continue;
      const presence = presenceOf(link.stamp, holder, view, graph.order);
      if (presence === "absent") continue;
      const { changes, mayBeNone } = history ? inForce(history, ancestor, view, graph.order) : NOTHING_IN_FORCE;
      onStep?.(link, holder, changes);
      if (!addFound(lookup, changes) && !mayBeNone && presence === "sure") {
        lookup.mayBeMissing = false;
        return lookup;
      }
    }
  }
  return lookup;
}

/** Returns whether one of them is a removal, behind which the search goes on. */
function addFound(lookup: Lookup, changes: readonly MethodEntry[]): boolean {
  let hasRemoval = false;
  for (let at = 0; at < changes.length; at++) {
    const entry = changes[at] as MethodEntry;
    if (entry.kind === "removal") {
      lookup.removal ??= entry;
      hasRemoval = true;
    } else if (lookup.entries === NONE || !lookup.entries.includes(entry)) lookup.entries = extended(lookup.entries, entry);
  }
  return hasRemoval;
}

function refined(holder: RubyModule, refinements: ReadonlyMap<RubyModule, RubyModule[]>): Link[] {
  const inFront = (module: RubyModule): Link[] => (refinements.get(module) ?? []).flatMap(({ chain }) => chain);
  return [
    ...inFront(holder),
    ...holder.chain.flatMap((link) => (link.module === holder ? [link] : [...inFront(link.module), link])),
  ];
}

/** The entries that have a body, found behind each override. */
export function definitionsOf(
  graph: Graph,
  module: RubyModule,
  entries: readonly MethodEntry[],
  view: View,
): readonly MethodEntry[] {
  if (entries.every(isDefinition)) return entries;
  const definitions = new Set<MethodEntry>();
  const overrides = new Set(entries);
  for (const entry of overrides) {
    if (entry.kind === "definition") definitions.add(entry);
    if (entry.kind !== "override") continue;
    for (const behind of lookUp(graph, module, entry.name, view, { after: entry.owner }).entries) overrides.add(behind);
  }
  return [...definitions];
}

/** A top-level method of a file that nothing loads. */
export function isOfScript({ object, order }: Graph, { owner, stamp: { file }, visibilitySetAt }: MethodEntry): boolean {
  return owner === object && !visibilitySetAt && file !== undefined && order.isScript(file);
}

function isDefinition({ kind }: MethodEntry): boolean {
  return kind === "definition";
}
