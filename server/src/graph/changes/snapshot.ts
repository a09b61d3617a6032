import type { Arity } from "../../syntax/arity";
import { arityOf } from "../../syntax/arity";
import type { Graph } from "../graph";
import { inForce } from "../lookup/history";
import { append, NONE } from "../model/lists";
import type { MethodEntry, RubyModule } from "../model/modules";
import type { Stamp } from "../model/timeline";
import { FINAL_VIEW } from "../model/timeline";

/** The ancestors and method tables of one graph as plain data, which outlives it. Modules go by `GraphReader.keyOf`. */
export interface Snapshot {
  modules: Map<string, ModuleSnapshot>;
  /** The modules that are as this layer has them are left out. */
  layerKey: string | undefined;
}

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

  constructor(readonly graph: Graph) {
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

  snapshot(otherLayerKey: string | undefined): Snapshot {
    const layerKey = otherLayerKey === this.graph.layer?.key ? otherLayerKey : undefined;
    const keys = [...this.byKey.keys()].filter((key) => layerKey === undefined || !this.isAsInLayer(key));
    return { modules: new Map(keys.map((key) => [key, this.get(key) as ModuleSnapshot])), layerKey };
  }

  /** A snapshot, with what it leaves out taken from this graph's layer. Undefined where that is another layer. */
  sideOf({ modules, layerKey }: Snapshot): Side | undefined {
    const { layer } = this.graph;
    if (layerKey === undefined) return modules;
    if (layer?.key !== layerKey) return undefined;
    const inLayer = new Map<string, ModuleSnapshot | undefined>();
    const fromLayer = (key: string): ModuleSnapshot | undefined => {
      if (this.isAsInLayer(key)) return this.get(key);
      const old = inLayer.has(key) ? NONE : (this.byKey.get(key) ?? NONE).filter(({ created }) => created.time <= layer.endTime);
      if (old.length > 0) inLayer.set(key, this.merged(old, layer.endTime));
      return inLayer.get(key);
    };
    return { get: (key) => modules.get(key) ?? fromLayer(key) };
  }

  /** Neither side has changed the module since the layer, so that it needs no look. */
  isShared(module: RubyModule, { modules, layerKey }: Snapshot): boolean {
    return layerKey !== undefined && !modules.has(this.keyOf(module)) && this.isAsInLayer(this.keyOf(module));
  }

  private isAsInLayer(key: string): boolean {
    const end = this.graph.layer?.endTime ?? 0;
    // The standard library's modules are made on demand, so the other side may lack them.
    const isSo = ({ created, changedAt, origin }: RubyModule): boolean =>
      created.time <= end && changedAt <= end && (origin === "core" || (origin === "source" && created.time > 0));
    return this.byKey.get(key)?.every(isSo) === true;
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

  private merged(modules: readonly RubyModule[], until?: number): ModuleSnapshot {
    const past = <Item extends { stamp: Stamp }>(all: readonly Item[]): readonly Item[] =>
      until === undefined ? all : all.filter(({ stamp }) => stamp.time <= until);
    const methods = new Map<string, MethodState>();
    for (const module of modules) {
      for (const [name, history] of module.methods) {
        const entries = inForce(past(history), module, FINAL_VIEW, this.graph.order).changes.filter(
          ({ kind }) => kind !== "removal",
        );
        if (entries.length > 0) methods.set(name, this.stateOf(entries, methods.get(name)));
      }
    }
    const { chain, superclass } = modules[0] as RubyModule;
    return {
      chain: past(chain).map((link) => this.keyOf(link.module)),
      superclass: superclass && this.keyOf(superclass),
      methods,
    };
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
