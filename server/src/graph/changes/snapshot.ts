import type { Arity } from "../../syntax/arity";
import { arityOf } from "../../syntax/arity";
import type { Graph } from "../graph";
import { inForce } from "../lookup/history";
import { append } from "../model/lists";
import type { MethodEntry, RubyModule } from "../model/modules";
import { FINAL_VIEW } from "../model/timeline";

/** The ancestors and method tables of one graph as plain data, which outlives it. Modules go by `GraphReader.keyOf`. */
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

/** Either side of a comparison. */
export interface Side {
  get(key: string): ModuleSnapshot | undefined;
}

/** Reads a graph as a snapshot holds it, module by module. Both sides of a comparison come from here, so equal graphs read alike. */
export class GraphReader implements Side {
  private readonly keys = new Map<RubyModule, string>();
  private readonly byKey = new Map<string, RubyModule[]>();
  private readonly read = new Map<string, ModuleSnapshot>();
  /** Few states differ, and each is kept once. */
  private readonly states = new Map<string, MethodState>();

  constructor(private readonly graph: Graph) {
    const modules = new Set([graph.core("BasicObject")]);
    for (const owners of graph.owners.values()) for (const owner of owners) modules.add(owner);
    for (const { subclasses, chain } of modules) {
      for (const subclass of subclasses) modules.add(subclass);
      for (const { module } of chain) modules.add(module);
    }
    // Of two classes with one name, such as a script's and a library's, the later one is known by its file too.
    for (const module of [...modules].sort((left, right) => left.created.time - right.created.time)) {
      const { label, origin, home } = module;
      const named = module.attached?.kind === "module" ? module.attached : module;
      const name = origin === "unresolved" ? `${label} (not found)` : label;
      const key = named.name === undefined || (home && this.byKey.has(name)) ? `${name} ${home?.path}` : name;
      this.keys.set(module, key);
      append(this.byKey, key, module);
    }
  }

  get modules(): Iterable<RubyModule> {
    return this.keys.keys();
  }

  keyOf(module: RubyModule): string {
    return this.keys.get(module) ?? module.label;
  }

  get(key: string): ModuleSnapshot | undefined {
    const modules = this.byKey.get(key);
    if (modules && !this.read.has(key)) this.read.set(key, this.merged(modules));
    return this.read.get(key);
  }

  snapshot(): Snapshot {
    for (const key of this.byKey.keys()) this.get(key);
    return this.read;
  }

  /** The keys of a module's ancestors on one side, or none if it is not there. */
  ancestorsOn(side: Side, module: RubyModule): string[] {
    const { attached, superclass } = module;
    const own = side.get(this.keyOf(module));
    // A singleton class is made on demand, and is empty until then.
    if (!own)
      return attached?.kind === "module" && superclass && side.get(this.keyOf(attached))
        ? this.ancestorsOn(side, superclass)
        : [];
    const holders = new Set([own]);
    for (const holder of holders) holders.add(side.get(holder.superclass ?? "") ?? holder);
    return [...holders].flatMap(({ chain }) => chain);
  }

  private merged(modules: readonly RubyModule[]): ModuleSnapshot {
    const methods = new Map<string, MethodState>();
    for (const module of modules) {
      for (const [name, history] of module.methods) {
        const entries = inForce(history, module, FINAL_VIEW, this.graph.order).changes.filter(({ kind }) => kind !== "removal");
        if (entries.length > 0) methods.set(name, this.stateOf(entries, methods.get(name)));
      }
    }
    const { chain, superclass } = modules[0] as RubyModule;
    return { chain: chain.map((link) => this.keyOf(link.module)), superclass: superclass && this.keyOf(superclass), methods };
  }

  private stateOf(entries: readonly MethodEntry[], namesake: MethodState | undefined): MethodState {
    const accesses = [...entries.map(accessOf), namesake?.access];
    const access = ACCESSES.findLast((each) => accesses.includes(each)) as Access;
    const body = entries.length === 1 ? entries[0]?.body : undefined;
    const arity = body?.kind === "def" ? arityOf(body.def) : undefined;
    const id = `${access} ${arity?.least} ${arity?.most} ${arity?.takesKeywords}`;
    const state = this.states.get(id) ?? { access, arity };
    this.states.set(id, state);
    return state;
  }
}
