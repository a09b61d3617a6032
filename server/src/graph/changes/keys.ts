import type { Graph } from "../graph";
import { append, NONE } from "../model/lists";
import type { RubyModule } from "../model/modules";

/** The names by which two graphs know the same module. The layer's are stored with it, so that its modules can stay frozen. */
export class ModuleKeys {
  /** Of the modules that the layer lacks. */
  readonly byKey = new Map<string, RubyModule[]>();
  private readonly keys = new Map<RubyModule, string>();

  /** `withLayer` says that the other side has other gems. */
  constructor(
    private readonly graph: Graph,
    withLayer: boolean,
  ) {
    const { layer } = graph;
    const ofLayer = withLayer && layer ? [...layer.modulesByKey.values()].flat() : (layer?.thawedModules ?? NONE);
    // A test's example groups are thousands, and nothing else calls their methods.
    const modules = [...ofLayer.filter(({ key }) => key), ...graph.modules.filter((module) => !module.isExampleGroup)];
    for (const module of modules) {
      // A module that has lost its last function has had no use for a singleton class.
      const mayHaveLostAll = !module.attached && module.home !== undefined && (withLayer || !module.home.isInLayer);
      if ((module.singleton || mayHaveLostAll) && !module.singleton?.key) modules.push(graph.singletonOf(module));
    }
    modules.push(graph.singletonOf(graph.main));
    for (const module of modules) if (!module.key) this.add(module);
  }

  /** Undefined for a module that no snapshot holds. */
  of(module: RubyModule): string | undefined {
    return module.key ?? this.keys.get(module);
  }

  modulesAt(key: string): readonly RubyModule[] {
    const [ofLayer = NONE, own] = [this.graph.layer?.modulesByKey.get(key), this.byKey.get(key)];
    return own && ofLayer.length > 0 ? [...ofLayer, ...own] : (own ?? ofLayer);
  }

  get all(): string[] {
    return [...new Set([...(this.graph.layer?.modulesByKey.keys() ?? NONE), ...this.byKey.keys()])];
  }

  private add(module: RubyModule): void {
    const { label, origin, home, named } = module;
    const name = origin === "unresolved" ? `${label} (not found)` : label;
    // Of two classes with one name, such as a script's and a library's, the later one is known by its file too.
    const isLater =
      named !== module
        ? this.of(named)?.endsWith(` ${home?.path}`)
        : home && (this.byKey.has(name) || this.graph.layer?.modulesByKey.has(name));
    const key = named.name === undefined || isLater ? `${name} ${home?.path}` : name;
    this.keys.set(module, key);
    append(this.byKey, key, module);
  }
}
