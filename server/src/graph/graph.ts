import { hasWord, mayHaveString } from "../syntax/facts";
import type { Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { BuiltIns } from "./built-ins/built-ins";
import type { Layer } from "./bundle/layer";
import { mayHold } from "./bundle/name-filter";
import type { Deprecation } from "./deprecations";
import { Gaps } from "./gaps/gaps";
import { LoadOrder } from "./loading/load-order";
import type { LoadPath } from "./loading/load-path";
import { descendantsOf, linksOf } from "./lookup/ancestry";
import { append, replaceList } from "./model/lists";
import type { Visibility } from "./model/modules";
import { type ConstantEntry, codeOf, isCallable, type MethodEntry, type Nesting, RubyModule } from "./model/modules";
import { BUILT_IN } from "./model/timeline";
import type { RubyObject } from "./model/values";
import type { Step } from "./records/steps";
import { type Tracer, traceOf } from "./records/traces";

/** A `using`, or the inside of a `refine`. `refiner` is undefined for a module that we have not read. */
export interface Activation {
  refiner: RubyModule | undefined;
  after: Node;
  within: Node;
}

/** The modules, ancestor chains and method tables that the replay leaves, with its records of what ran when. */
export class Graph {
  /** All but singleton classes and those of the bundle layer, oldest first. */
  readonly modules: RubyModule[] = [];
  readonly order = new LoadOrder();
  readonly gaps = new Gaps(this);
  readonly builtIns: BuiltIns;
  readonly object: RubyModule;
  readonly main: RubyObject;
  readonly topLevel: Nesting;

  /** The modules that have an entry of each name. The standard library's are left out, since they are made on demand. */
  readonly owners = new Map<string, RubyModule[]>();
  /** Names that some module has a non-public entry, an undef or a removal for, and whether only Ruby's own do. */
  readonly hiddenNames = new Map<string, "built in" | "in source">();
  /** The modules that have such an entry. */
  readonly modulesHiding = new Map<string, RubyModule[]>();
  /** Of those, the names that a call on `self` can fail for. */
  readonly erasedNames = new Set<string>();
  readonly privateConstantNames = new Set<string>();
  /** Constants that hold a module of another name. */
  readonly aliasNames = new Set<string>();
  /** Methods that define, and of which the replay followed a call. A new call of one needs a new replay. */
  readonly macroNames = new Set<string>();

  /** The methods that pass their calls on, by the argument or the macro that makes them. */
  readonly delegations = new Map<Node, MethodEntry[]>();
  readonly activations = new Map<SourceFile, Activation[]>();
  readonly singletonsByAllocation = new Map<Node, RubyModule[]>();
  readonly loaded = new Set<SourceFile>();
  readonly steps = new Map<SourceFile, Step[]>();

  /** Methods that the replay ran, or defined, only if some code names them. */
  readonly idleNames = new Set<string>();
  isRubyAssumed = false;
  checksGems = false;
  /** The locked gems that once came with Ruby. Undefined with no lock file. */
  lockedLibraries: readonly string[] | undefined;
  readonly deprecations = new Map<string, Deprecation[]>();
  /** The bundle layer that it was begun from. */
  layer: Layer | undefined;
  private readonly libraryStates = new Map<string, object>();

  private readonly unresolvedModules = new Map<string, RubyModule>();
  private readonly definingFiles = new Map<RubyModule, Set<SourceFile>>();
  private readonly modulesByWord = new Map<string, RubyModule[]>();
  private readonly unloadedNames = new Map<string, boolean>();
  private readonly ancestries = new Map<RubyModule, Set<RubyModule>>();
  private readonly families = new Map<RubyModule, RubyModule[] | undefined>();

  constructor(
    readonly rubyVersion: string,
    public loadPath: LoadPath,
    readonly tracer: Tracer,
  ) {
    this.builtIns = new BuiltIns(this);
    this.object = this.core("Object");
    this.main = { kind: "object", class: this.object, singleton: undefined, allocation: undefined, label: "main" };
    this.topLevel = { module: this.object, parent: undefined };
    this.builtIns.makeCore();
  }

  core(name: string): RubyModule {
    return this.builtIns.module(name) ?? this.unresolvedModule(name, true);
  }

  newModule(...parts: ConstructorParameters<typeof RubyModule>): RubyModule {
    const module = new RubyModule(...parts);
    this.modules.push(module);
    return module;
  }

  /** What a library keeps during the replay. It must be plain data, since the bundle layer stores it. */
  stateOf<State extends object>(library: string, initial: State): State {
    if (!this.libraryStates.has(library)) this.libraryStates.set(library, initial);
    return this.libraryStates.get(library) as State;
  }

  /** The one stand-in for a constant that nothing defines. It is made a class or a module as its use demands. */
  unresolvedModule(name: string, isClass: boolean): RubyModule {
    const key = `${isClass} ${name}`;
    const module =
      this.unresolvedModules.get(key) ?? this.newModule(name, isClass, isClass ? this.object : undefined, "unresolved", BUILT_IN);
    this.unresolvedModules.set(key, module);
    return module;
  }

  singletonOf(attached: RubyModule | RubyObject): RubyModule {
    if (attached.singleton) return attached.singleton;
    const singleton =
      attached.kind === "module"
        ? new RubyModule(undefined, true, this.singletonSuperclass(attached), attached.origin, attached.created)
        : new RubyModule(undefined, true, attached.class, "source", BUILT_IN);
    singleton.attached = attached;
    attached.singleton = singleton;
    if (attached.kind === "object" && attached.allocation) append(this.singletonsByAllocation, attached.allocation, singleton);
    return singleton;
  }

  private singletonSuperclass(module: RubyModule): RubyModule {
    return module.superclass ? this.singletonOf(module.superclass) : this.core(module.isClass ? "Class" : "Module");
  }

  addEntry(entry: MethodEntry): void {
    const { owner, name, body } = entry;
    const isNew = owner.addEntry(entry);
    const isFirst = owner.origin === "library" ? entry.stamp.file && !this.owners.get(name)?.includes(owner) : isNew;
    if (isFirst) append(this.owners, name, owner);
    if (!isCallable(entry)) this.erasedNames.add(name);
    if (isHiding(entry)) {
      if (entry.stamp.file || !this.hiddenNames.has(name))
        this.hiddenNames.set(name, entry.stamp.file ? "in source" : "built in");
      const earlier = isNew ? undefined : owner.historyOf(name)?.findLast((each) => each !== entry && isHiding(each));
      if (!earlier) append(this.modulesHiding, name, owner);
    }
    if (
      body.kind === "generated" &&
      body.forwards &&
      entry.definedAt &&
      !entry.original &&
      this.isChecked(entry.definedAt.file)
    ) {
      const written = body.forwards.writtenAt ?? entry.definedAt.node;
      if (!this.delegations.get(written)?.some((each) => each.body === body)) append(this.delegations, written, entry);
    }
    const code = codeOf(body);
    if (code) this.tracer.addEntry(code, entry);
  }

  isChecked({ origin }: SourceFile): boolean {
    return this.checksGems || origin === "project";
  }

  /** Call `reindex` afterwards. */
  dropEntry(entry: MethodEntry): void {
    entry.owner.dropEntry(entry);
    const code = codeOf(entry.body);
    if (code) this.tracer.open(code).entries = traceOf(code).entries.filter((each) => each !== entry);
  }

  /** Brings the indexes to what a fresh replay would leave, after an edit has changed that history out of turn. */
  reindex(owner: RubyModule, name: string): void {
    const historyIn = (module: RubyModule): readonly MethodEntry[] => module.methods.get(name) ?? [];
    const firstIn = (module: RubyModule): MethodEntry | undefined =>
      historyIn(module).find(({ stamp }) => stamp.file || module.origin !== "library");
    const timeOf = (module: RubyModule): number => {
      const stamp = firstIn(module)?.stamp;
      return stamp?.file ? stamp.time : 0;
    };
    const owners = [...new Set(this.owners.get(name))].filter((each) => each !== owner || firstIn(each));
    const modulesHiding = [...new Set(this.modulesHiding.get(name))].filter((each) => historyIn(each).some(isHiding));
    replaceList(
      this.owners,
      name,
      owners.sort((left, right) => timeOf(left) - timeOf(right)),
    );
    replaceList(this.modulesHiding, name, modulesHiding);
    const isInSource = modulesHiding.some((each) => historyIn(each).some((entry) => isHiding(entry) && entry.stamp.file));
    if (modulesHiding.length > 0) this.hiddenNames.set(name, isInSource ? "in source" : "built in");
    else this.hiddenNames.delete(name);
    this.definingFiles.clear();
  }

  /** Does some work while a method has another visibility. Nothing that the work concludes may be kept. */
  supposing<Result>(entry: MethodEntry, visibility: Visibility, work: () => Result): Result {
    const { owner, name, visibility: actual, visibilitySetAt } = entry;
    Object.assign(entry, { visibility, visibilitySetAt: entry.definedAt });
    append(this.modulesHiding, name, owner);
    this.reindex(owner, name);
    try {
      return work();
    } finally {
      Object.assign(entry, { visibility: actual, visibilitySetAt });
      this.reindex(owner, name);
    }
  }

  addConstant(owner: RubyModule, name: string, entry: ConstantEntry): void {
    owner.constants ??= new Map();
    owner.changedAt = Math.max(owner.changedAt, entry.stamp.time);
    append(owner.constants, name, entry);
    const { value } = entry;
    if (value.kind !== "module") return;
    if (!value.name?.endsWith(name)) this.aliasNames.add(name);
    else if (value.origin === "source") append(this.modulesByWord, name.toLowerCase().replaceAll("_", ""), value);
  }

  /** The module with its descendants, or undefined if they are too many. Ask only once the replay is over. */
  familyOf(module: RubyModule): RubyModule[] | undefined {
    if (!this.families.has(module))
      this.families.set(
        module,
        descendantsOf(module, (each) => this.singletonOf(each)),
      );
    return this.families.get(module);
  }

  /** Ask only once the replay is over. */
  ancestorsOf(module: RubyModule): ReadonlySet<RubyModule> {
    const ancestors = this.ancestries.get(module) ?? new Set(linksOf(module).map((link) => link.module));
    this.ancestries.set(module, ancestors);
    return ancestors;
  }

  /** The modules whose own name is that word, in lower case and without underscores. */
  modulesCalled(word: string): readonly RubyModule[] {
    return this.modulesByWord.get(word) ?? [];
  }

  /** Whether a constant's path names something of a gem or of the standard library that the graph does not hold. */
  isYetToLoad(path: string): boolean {
    const name = path.startsWith("::") ? path.slice(2) : path;
    const home = this.loadPath.homeOf(name);
    return home ? !this.loaded.has(home) : this.builtIns.isUnmade(name);
  }

  /** Whether a constant's path names something that is loaded for being named: a gem's, or the standard library's. */
  isOfLibrary(path: string): boolean {
    const name = path.replace(/^::/, "");
    return this.loadPath.homeOf(name)?.origin === "gem" || this.builtIns.existing(name)?.origin === "library";
  }

  /** Some file of a gem that the replay had no reason to load may define it. Ask only once the replay is over. */
  isDefinedInUnloadedFile(name: string): boolean {
    const { layer, loadPath } = this;
    const findIt = (): boolean => {
      const isInLayer = layer !== undefined && mayHold(layer.definedInUnloaded, name);
      // The project may have loaded that very file since.
      const isLate = ({ stamp }: MethodEntry): boolean => stamp.file?.origin === "gem" && stamp.time > (layer?.endTime ?? 0);
      if (isInLayer && !this.owners.get(name)?.some(({ methods }) => methods.get(name)?.some(isLate))) return true;
      return (isInLayer ? loadPath.allFiles : loadPath.files).some(
        (file) => !this.loaded.has(file) && hasWord(file.facts.methodNames, name),
      );
    };
    const isDefined = this.unloadedNames.get(name) ?? findIt();
    this.unloadedNames.set(name, isDefined);
    return isDefined;
  }

  /** A file of a gem that the replay had no reason to load opens the module, and has the name. */
  mayBeDefinedByUnloadedFile({ named }: RubyModule, name: string, { mustDefine = false } = {}): boolean {
    const mayDefine = (file: SourceFile): boolean =>
      file.origin === "gem" &&
      !this.loaded.has(file) &&
      (hasWord(file.facts.methodNames, name) || (!mustDefine && mayHaveString(file.facts, name)));
    return this.loadPath.filesDeclaring(named.label).some(mayDefine);
  }

  /** The files that hold the module's methods or its class body. Ask only once the replay is over. */
  filesDefining(module: RubyModule): ReadonlySet<SourceFile> {
    let files = this.definingFiles.get(module);
    if (!files) {
      const attached = module.attached?.kind === "module" ? module.attached : undefined;
      files = new Set(
        module.attached === this.main
          ? this.loaded
          : [module.home ?? [], ...(attached ? this.filesDefining(attached) : [])].flat(),
      );
      for (const history of module.methods.values()) {
        for (const { body } of history)
          if (body.kind === "def" || body.kind === "block") files.add(body.kind === "def" ? body.file : body.proc.frame.file);
      }
      this.definingFiles.set(module, files);
    }
    return files;
  }
}

export function isHiding(entry: MethodEntry): boolean {
  return entry.visibility !== "public" || !isCallable(entry);
}
