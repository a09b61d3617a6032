import type { Arity } from "../../syntax/arity";
import { arityOf } from "../../syntax/arity";
import type { Graph } from "../graph";
import { inForce } from "../lookup/history";
import type { MethodEntry, RubyModule } from "../model/modules";
import { FINAL_VIEW } from "../model/timeline";

/** The ancestors and method tables of one graph as plain data, which outlives it. Modules go by `keyOf`. */
export type Snapshot = Map<string, ModuleSnapshot>;

export interface ModuleSnapshot {
  chain: string[];
  superclass: string | undefined;
  methods: Map<string, MethodState>;
}

export interface MethodState {
  /** The narrowest that it may have. */
  access: Access;
  arity: Arity | undefined;
}

/** Widest first. */
export const ACCESSES = ["public", "protected", "private", "undef"] as const;
export type Access = (typeof ACCESSES)[number];

export function isNarrower(access: Access, other: Access): boolean {
  return ACCESSES.indexOf(access) > ACCESSES.indexOf(other);
}

export function accessOf({ kind, visibility }: MethodEntry): Access {
  return kind === "undef" || kind === "removal" ? "undef" : visibility === "unknown" ? "private" : visibility;
}

/** A module with no name is known by its kind and its file. */
export function keyOf(module: RubyModule): string {
  const named = module.attached?.kind === "module" ? module.attached : module;
  return named.name === undefined ? `${module.label} ${module.home?.path}` : module.label;
}

export function modulesOf(graph: Graph): Set<RubyModule> {
  const modules = new Set([graph.core("BasicObject")]);
  for (const owners of graph.owners.values()) for (const owner of owners) modules.add(owner);
  for (const { subclasses, chain } of modules) {
    for (const subclass of subclasses) modules.add(subclass);
    for (const { module } of chain) modules.add(module);
  }
  return modules;
}

export function snapshotOf(graph: Graph): Snapshot {
  const snapshot: Snapshot = new Map();
  // Few states differ, and each is kept once.
  const states = new Map<string, MethodState>();
  for (const module of modulesOf(graph)) {
    const key = keyOf(module);
    const methods = snapshot.get(key)?.methods ?? new Map<string, MethodState>();
    for (const [name, history] of module.methods) {
      const entries = inForce(history, module, FINAL_VIEW, graph.order).changes.filter(({ kind }) => kind !== "removal");
      const accesses = [...entries.map(accessOf), methods.get(name)?.access];
      const access = entries.length > 0 ? ACCESSES.findLast((each) => accesses.includes(each)) : undefined;
      if (!access) continue;
      const body = entries.length === 1 ? entries[0]?.body : undefined;
      const arity = body?.kind === "def" ? arityOf(body.def) : undefined;
      const id = `${access} ${arity?.least} ${arity?.most} ${arity?.takesKeywords}`;
      const state = states.get(id) ?? { access, arity };
      states.set(id, state);
      methods.set(name, state);
    }
    const { chain, superclass } = module;
    snapshot.set(key, { chain: chain.map((link) => keyOf(link.module)), superclass: superclass && keyOf(superclass), methods });
  }
  return snapshot;
}

/** The keys of a module's ancestors as they were, or none if it was not there. */
export function ancestorsIn(snapshot: Snapshot, module: RubyModule): string[] {
  const { attached, superclass } = module;
  const own = snapshot.get(keyOf(module));
  // A singleton class is made on demand, and is empty until then.
  if (!own)
    return attached?.kind === "module" && superclass && snapshot.has(keyOf(attached)) ? ancestorsIn(snapshot, superclass) : [];
  const holders = new Set([own]);
  for (const holder of holders) holders.add(snapshot.get(holder.superclass ?? "") ?? holder);
  return [...holders].flatMap(({ chain }) => chain);
}
