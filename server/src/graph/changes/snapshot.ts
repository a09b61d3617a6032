import { hashOf } from "../../syntax/names";
import type { Def } from "../../syntax/nodes";
import { deprecationKey, deprecationsIn } from "../deprecations";
import type { Graph } from "../graph";
import type { Declared } from "../loading/load-path";
import { inForce } from "../lookup/history";
import { NONE } from "../model/lists";
import type { RubyModule } from "../model/modules";
import type { Stamp } from "../model/timeline";
import { FINAL_VIEW } from "../model/timeline";
import { traceOf } from "../records/traces";
import { ModuleKeys } from "./keys";
import type { MethodState } from "./method-state";
import { SharedStates, stateOf } from "./method-state";

/** The ancestors, methods and constants of one graph as plain data, which outlives it. Modules go by `GraphReader.keyOf`. */
export interface Snapshot {
  modules: Map<string, ModuleSnapshot>;
  /** The modules that are as this layer has them are left out. */
  layerKey: string | undefined;
  /** Each constant that some file declares, with its namespace, whether it is loaded or not. Those of that layer are left out. */
  declared: Map<string, Declared>;
  rubyVersion: string;
  lockedLibraries: readonly string[] | undefined;
  /** The advice for each deprecated method and constant, by its `deprecationKey`. Those of that layer are left out. */
  deprecations: Map<string, string>;
  /** How many gems and requires were not found. */
  absent: number;
  missingGems: readonly string[];
  /** The digest of each of the project's methods with its class, and of each file's load-time code. */
  units: Set<number>;
  /** For each name of the project's methods, how many files called it on some object. */
  callingFiles: Map<string, number>;
}

export interface ModuleSnapshot {
  chain: string[];
  superclass: string | undefined;
  methods: Map<string, MethodState>;
  constants: string[];
  /** A named module of the project that no class includes. */
  isOwnMixin: boolean;
  /** How many steps on it the replay could not follow. */
  gaps: number;
}

/** Either side of a comparison. */
export interface Side {
  get(key: string): ModuleSnapshot | undefined;
}

/** Reads a graph as a snapshot holds it, module by module. Both sides of a comparison come from here, so equal graphs read alike. */
export class GraphReader implements Side {
  private readonly keys: ModuleKeys;
  /** The keys of the modules that are not as the layer has them. */
  readonly changedKeys = new Set<string>();
  private readonly read = new Map<string, ModuleSnapshot>();
  private readonly states = new SharedStates();

  /** `withLayer` says that the other side has other gems. */
  constructor(
    readonly graph: Graph,
    withLayer: boolean,
  ) {
    const end = graph.layer?.endTime ?? -1;
    this.keys = new ModuleKeys(graph, withLayer);
    // The order in which they were thawed depends on what has been asked.
    const reopened = graph.layer?.thawedModules.flatMap(({ key, changedAt }) => (key && changedAt > end ? key : []));
    for (const key of reopened?.sort() ?? NONE) this.changedKeys.add(key);
    // The standard library's modules are made on demand, so the other side may lack them.
    const isChanged = ({ origin, created, changedAt }: RubyModule): boolean =>
      created.time > end || changedAt > end || (origin !== "core" && created.time === 0);
    for (const [key, modules] of this.keys.byKey) if (modules.some(isChanged)) this.changedKeys.add(key);
  }

  keyOf(module: RubyModule): string {
    return this.keys.of(module) ?? module.label;
  }

  modulesAt(key: string): readonly RubyModule[] {
    return this.keys.modulesAt(key);
  }

  get allKeys(): Iterable<string> {
    return this.keys.all;
  }

  get(key: string): ModuleSnapshot | undefined {
    const module = this.glanceAt(key);
    if (module) this.read.set(key, module);
    return module;
  }

  /** For a pass over all modules, of which few are asked for again. */
  glanceAt(key: string): ModuleSnapshot | undefined {
    const modules = this.read.has(key) ? NONE : this.modulesAt(key);
    return modules.length > 0 ? this.merged(modules) : this.read.get(key);
  }

  snapshot(otherLayerKey: string | undefined, countCallingFiles: (name: string) => number): Snapshot {
    const { layer, loadPath, gaps } = this.graph;
    const layerKey = otherLayerKey === layer?.key ? otherLayerKey : undefined;
    const keys = [...(layerKey === undefined ? this.allKeys : this.changedKeys)];
    const own = keys.flatMap((key) => this.modulesAt(key)).filter(({ home }) => home?.origin === "project");
    return {
      callingFiles: new Map(
        [...new Set(own.flatMap(({ methods }) => [...methods.keys()]))].map((name) => [name, countCallingFiles(name)]),
      ),
      modules: new Map(keys.map((key) => [key, this.get(key) as ModuleSnapshot])),
      layerKey,
      declared: loadPath.declaredNames({ withLayer: layerKey === undefined }),
      absent: gaps.absentCode.length,
      missingGems: gaps.missingGems,
      rubyVersion: this.graph.rubyVersion,
      lockedLibraries: this.graph.lockedLibraries,
      deprecations: new Map(
        deprecationsIn(this.graph, { withLayer: layerKey === undefined }).map((each) => [
          deprecationKey(each.owner.label, each.name),
          each.advice,
        ]),
      ),
      units: new Set(
        loadPath.files.flatMap((file) => (file.origin === "project" ? [file.digest, ...file.defs.map(digestInClass)] : [])),
      ),
    };
  }

  /** A snapshot, with what it leaves out taken from this graph's layer. Undefined where that is another layer. */
  sideOf({ modules, layerKey }: Snapshot): Side | undefined {
    const { layer } = this.graph;
    if (layerKey === undefined) return modules;
    if (layer?.key !== layerKey) return undefined;
    const inLayer = new Map<string, ModuleSnapshot | undefined>();
    const fromLayer = (key: string): ModuleSnapshot | undefined => {
      if (!this.changedKeys.has(key)) return this.get(key);
      const old = inLayer.has(key) ? NONE : this.modulesAt(key).filter(({ created }) => created.time <= layer.endTime);
      if (old.length > 0) inLayer.set(key, this.merged(old, layer.endTime));
      return inLayer.get(key);
    };
    return { get: (key) => modules.get(key) ?? fromLayer(key) };
  }

  /** The keys of a module's ancestors on one side, or none if it is not there. */
  ancestorsOn(side: Side, module: RubyModule): string[] {
    const { attached, superclass } = module;
    const own = this.keys.of(module) ? side.get(this.keyOf(module)) : undefined;
    if (!own) {
      const named = attached?.kind === "module" ? attached : module;
      // A singleton class is made on demand, and is empty until then.
      const isLikeSuperclass =
        named.isExampleGroup || attached?.kind === "object" || (named !== module && side.get(this.keyOf(named)));
      // An example group is taken to have had today's mixins.
      const mixins = named.isExampleGroup ? module.chain.flatMap((link) => this.keys.of(link.module) ?? []) : [];
      return superclass && isLikeSuperclass ? [...mixins, ...this.ancestorsOn(side, superclass)] : [];
    }
    const holders = new Set([own]);
    for (const holder of holders) holders.add(side.get(holder.superclass ?? "") ?? holder);
    return [...holders].flatMap(({ chain }) => chain);
  }

  private merged(modules: readonly RubyModule[], until?: number): ModuleSnapshot {
    const past = <Item extends { stamp: Stamp }>(all: readonly Item[]): readonly Item[] =>
      until === undefined ? all : all.filter(({ stamp }) => stamp.time <= until);
    const methods = new Map<string, MethodState>();
    const constants: string[] = [];
    let gaps = 0;
    for (const module of modules) {
      for (const [name, history] of module.methods) {
        const entries = inForce(past(history), module, FINAL_VIEW, this.graph.order).changes.filter(
          ({ kind }) => kind !== "removal",
        );
        if (entries.length > 0) methods.set(name, this.states.shared(stateOf(entries, methods.get(name))));
      }
      for (const [name, history] of module.constants ?? NONE)
        if (past(history).some(({ stamp }) => stamp.file)) constants.push(name);
      gaps += past(module.gaps).length + past(module.macroGaps).length + past(module.constantGaps).length;
    }
    const { chain, superclass, isClass, name, home, includers } = modules[0] as RubyModule;
    return {
      isOwnMixin:
        !isClass &&
        name !== undefined &&
        home?.origin === "project" &&
        includers.every(({ attached }) => attached?.kind === "object"),
      chain: past(chain).map((link) => this.keyOf(link.module)),
      superclass: superclass && this.keyOf(superclass),
      methods,
      constants,
      gaps,
    };
  }
}

/** The same text means other calls in another class, so a method that is moved or copied is new where it lands. */
export function digestInClass(def: Def): number {
  const label = traceOf(def).entries[0]?.owner.label ?? "";
  return def.digest ^ hashOf(label, 0, label.length);
}
