import type { Graph } from "../graph";
import { inherits, linksOf } from "../lookup/ancestry";
import { lookUp } from "../lookup/methods";
import { append, NONE } from "../model/lists";
import type { MethodEntry, Place, RubyModule } from "../model/modules";
import { FINAL_VIEW } from "../model/timeline";
import type { MethodState, Side, Snapshot } from "./snapshot";
import { accessOf, type GraphReader, isNarrower } from "./snapshot";

/** A method that could be called on some class, and that a change has taken out of its callers' reach. */
export interface Hiding {
  /** It holds for this module, and for those of its descendants that find the same entry. */
  module: RubyModule;
  name: string;
  /** What the lookup finds now. */
  entry: MethodEntry;
  before: MethodState;
  /** The ancestor whose method stood in front of the entry, and is gone. */
  removedFrom: string | undefined;
  /** The line that does it, as near as the new text shows. */
  place: Place | undefined;
}

/** By the method's name. */
export type Hidings = ReadonlyMap<string, readonly Hiding[]>;

export function hidingsSince(base: Snapshot, today: GraphReader): Hidings {
  const hidings = new Map<string, Hiding[]>();
  const { graph } = today;
  const snapshot = today.sideOf(base);
  if (!snapshot) return hidings;
  const changed = [...today.modules].filter((module) => !today.isShared(module, base));
  for (const [module, names] of suspectsIn(snapshot, today, changed)) {
    const [formerAncestors, ancestors] = [snapshot, today].map((side) => today.ancestorsOn(side, module)) as [string[], string[]];
    for (const name of names) {
      const [before, now] = [answerOn(snapshot, formerAncestors, name), answerOn(today, ancestors, name)];
      const hiding =
        before && now && isNarrower(now.state.access, before.state.access) && hidingOf(graph, today, module, name, before);
      if (hiding) append(hidings, name, hiding);
    }
  }
  const isImplied = (hiding: Hiding, other: Hiding): boolean =>
    other !== hiding && other.entry === hiding.entry && inherits(hiding.module, other.module);
  for (const [name, all] of hidings)
    hidings.set(
      name,
      all.filter((each) => !all.some((other) => isImplied(each, other))),
    );
  return hidings;
}

/** What a lookup finds on one side. */
interface Answer {
  owner: string;
  state: MethodState;
  ancestors: readonly string[];
}

function answerOn(side: Side, ancestors: readonly string[], name: string): Answer | undefined {
  for (const owner of ancestors) {
    const state = side.get(owner)?.methods.get(name);
    if (state) return { owner, state, ancestors };
  }
  return undefined;
}

function hidingOf(
  graph: Graph,
  today: GraphReader,
  module: RubyModule,
  name: string,
  { owner, state: before, ancestors }: Answer,
): Hiding | undefined {
  const { entries } = lookUp(graph, module, name, FINAL_VIEW);
  const [entry] = entries;
  const isHidden = (each: MethodEntry): boolean => each.visibility !== "unknown" && isNarrower(accessOf(each), before.access);
  if (!entry || !entries.every(isHidden)) return undefined;
  // What a test does to a class of the application lasts for that test.
  if (entry.stamp.file?.isTest && !module.home?.isTest) return undefined;
  const at = ancestors.indexOf(today.keyOf(entry.owner));
  if (at > ancestors.indexOf(owner)) return { module, name, entry, before, removedFrom: owner, place: homeOf(module) };
  const link = at === -1 ? linksOf(module).find((each) => each.module === entry.owner) : undefined;
  const place = link ? (link.place ?? homeOf(module)) : (entry.visibilitySetAt ?? entry.definedAt);
  return { module, name, entry, before, removedFrom: undefined, place };
}

function homeOf({ attached, definedAt }: RubyModule): Place | undefined {
  return attached?.kind === "module" ? attached.definedAt : definedAt;
}

/** The lookups that may end otherwise than they did. */
function suspectsIn(snapshot: Side, today: GraphReader, modules: readonly RubyModule[]): Map<RubyModule, Set<string>> {
  const { graph } = today;
  const keyOf = (module: RubyModule): string => today.keyOf(module);
  const suspects = new Map<RubyModule, Set<string>>();
  const suspect = (module: RubyModule, name: string): void => {
    if (!graph.hiddenNames.has(name)) return;
    // What a mixin hides or uncovers depends on the class that it stands in.
    for (const each of [module, ...module.includers]) suspects.set(each, (suspects.get(each) ?? new Set<string>()).add(name));
  };
  for (const module of modules) {
    const old = snapshot.get(keyOf(module));
    if (!old && !module.attached) continue;
    for (const [name, history] of module.methods) {
      const [was, last] = [old?.methods.get(name)?.access, history.at(-1) as MethodEntry];
      if (accessOf(last) !== (was ?? "public")) suspect(module, name);
    }
    for (const name of old?.methods.keys() ?? NONE) if (!module.methods.has(name)) suspect(module, name);
    const { chain, superclass } = module;
    const isAsBefore = old
      ? old.superclass === (superclass && keyOf(superclass)) &&
        String(old.chain) === String(chain.map((link) => keyOf(link.module)))
      : chain.length === 1;
    if (isAsBefore) continue;
    const before = new Set(today.ancestorsOn(snapshot, module));
    for (const { module: ancestor } of linksOf(module))
      if (!before.delete(keyOf(ancestor))) for (const name of ancestor.methods.keys()) suspect(module, name);
    for (const gone of before) for (const name of snapshot.get(gone)?.methods.keys() ?? NONE) suspect(module, name);
  }
  return suspects;
}
