import type { Arity } from "../../syntax/arity";
import type { Block, Def, Node } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import type { Gap } from "../gaps/gap";
import { extended, NONE, replaceList } from "./lists";
import { BUILT_IN, type Region, type Stamp } from "./timeline";
import type { Proc, RubyObject, Value } from "./values";

export type Visibility = "public" | "protected" | "private";

/** Holds the node rather than its offsets, which an edit moves in place. */
export interface Place {
  file: SourceFile;
  node: Node;
}

export interface MethodEntry {
  /** An override is what `private :inherited` adds: a visibility, with the body left to the ancestors. */
  kind: "definition" | "override" | "undef" | "removal";
  name: string;
  owner: RubyModule;
  visibility: Visibility | "unknown";
  body: MethodBody;
  /** For an alias, the entry that it copied. */
  original: MethodEntry | undefined;
  definedAt: Place | undefined;
  visibilitySetAt: Place | undefined;
  stamp: Stamp;
}

export type MethodBody =
  | { kind: "native" }
  | DefBody
  | { kind: "block"; proc: Proc }
  | { kind: "reader" | "writer"; variable: string }
  | { kind: "member"; name: string }
  | GeneratedBody;

export interface DefBody {
  kind: "def";
  def: Def;
  file: SourceFile;
  nesting: Nesting;
  section: Section;
  holes: readonly string[];
  /** A gem's `def` is never edited in place, so this can be kept, and spares a comparison the decoding of its file. */
  arity: Arity | undefined;
}

/** Made by a library's macro. The library may say what it returns, as a class or as a call that it forwards to. */
export interface GeneratedBody {
  kind: "generated";
  returns?: Returned | undefined;
  forwards?: Forwarding;
  isAttribute?: boolean;
  /** To assign it in a subclass gives that a reader of its own. */
  isRedefinedByWriter?: boolean;
  arity?: Arity | undefined;
  /** The method of an unread ancestor that it is an alias of. */
  aliasOf?: string;
}

export interface Forwarding {
  /** A reader or an instance variable, as it is written, or else the class of the object. */
  to: string | RubyModule;
  name: string;
  /** How a method that is not public is met: `delegate` raises, Forwardable only warns, and `send` calls it. */
  onHidden: "raises" | "warns" | "calls";
  /** The name in the macro's call, where that stands in a hook and the method is credited to the `include`. */
  writtenAt?: Node | undefined;
}

export interface Returned {
  module: RubyModule;
  isExact?: boolean;
  elements?: RubyModule;
}

export const NATIVE: MethodBody = { kind: "native" };

/** The `class` and `module` keywords around a piece of code. An unknown module is undefined. */
export interface Nesting {
  module: RubyModule | undefined;
  parent: Nesting | undefined;
  /** A `class` or a `module` whose name is computed, as in JRuby's `class org::jruby::Ruby`. */
  isForeign?: boolean;
}

/** Where a `def` goes, and how: the state that a bare `private` changes. */
export interface Section {
  /** Of `instance_eval`, the object whose singleton class is made once something is defined on it. */
  definee: RubyModule | { singletonOf: Value } | undefined;
  mode: Visibility | "module_function" | "unknown";
  setAt: Place | undefined;
  setIn: Region | undefined;
  /** How often the mode has been read or set. */
  uses: number;
}

/** One step of an ancestor chain. */
export interface Link {
  module: RubyModule;
  stamp: Stamp;
  place: Place | undefined;
}

export interface ConstantEntry {
  value: Value;
  /** The assignment, for a constant that holds no module. */
  assignedAt: Place | undefined;
  stamp: Stamp;
}

export interface ConstantVisibility {
  isPrivate: boolean;
  place: Place;
  stamp: Stamp;
}

/** `unresolved` stands in for a constant that nothing we have read defines. */
export type ModuleOrigin = "core" | "library" | "source" | "unresolved";

/** The name of the stand-in for a module that is computed, rather than named by a constant. */
export const UNKNOWN_MODULE = "a computed module";

const LONG_CHAIN = 8;
export const NO_METHODS = new Map<string, MethodEntry[]>();

/** Two of thirty bits, by a name's length and three of its letters. */
export function bitsOfName(name: string): number {
  const { length } = name;
  if (length === 0) return 0;
  return (
    (1 << ((length * 7 + name.charCodeAt(0)) % 30)) |
    (1 << ((name.charCodeAt(length >> 1) * 5 + name.charCodeAt(length - 1)) % 30))
  );
}

export class RubyModule {
  readonly kind = "module";
  /** Its own part of the ancestors: the prepended modules, itself, then the included ones. */
  readonly chain: readonly Link[] = [{ module: this, stamp: BUILT_IN, place: undefined }];
  /** Every entry that a name has had, oldest first. */
  methods: ReadonlyMap<string, MethodEntry[]> = NO_METHODS;
  /** The bits of its methods' names. Most ancestors lack a name, and these tell so without a look at the table. */
  private nameBits = 0;
  /** For a long chain, such as that of ActiveRecord::Base, where each name that was sought first stands. */
  private firstLinks: Map<string, number> | undefined;
  constants: Map<string, ConstantEntry[]> | undefined;
  constantVisibilities: Map<string, ConstantVisibility[]> | undefined;
  private knownSubclasses: readonly RubyModule[] = NONE;
  private knownIncluders: readonly RubyModule[] = NONE;
  /** Those of the bundle layer, until they are asked for. A stored set is thawed at its first use, and a list at once. */
  private storedSubclasses: Set<RubyModule> | undefined;
  private storedIncluders: Set<RubyModule> | undefined;
  /** For a module of the bundle layer, what a snapshot knows it by. */
  key: string | undefined;
  /** Changes to its methods whose names we know only in part, or not at all. */
  gaps: readonly Gap[] = NONE;
  /** Calls on it that we could not follow, and that may have defined methods. */
  macroGaps: readonly Gap[] = NONE;
  /** Constants that were set on it under a computed name. */
  constantGaps: readonly Gap[] = NONE;
  singleton: RubyModule | undefined;
  /** For a singleton class, its one instance. */
  attached: RubyModule | RubyObject | undefined;
  definedAt: Place | undefined;
  /** For a module with no name, the macro that made it. */
  madeBy: string | undefined;
  /** The file named after it, where that is not the first to open it. */
  namedFile: SourceFile | undefined;
  /** Written with a superclass or made by `Class.new`, so surely no reopening of a class that we have not read. */
  isOriginal = false;

  /** It is defined only under a condition, as in `rescue LoadError`, so that its name may mean a library's class. */
  fallback: Gap | undefined;
  /** A collection that takes no element of another class, as a relation. */
  hasTypedElements = false;
  /** A library sets its instance variables in ways that no search finds. */
  hasUnseenAssignments = false;
  /** A group of a test library: a class that has no name, and that only its own examples use. */
  isExampleGroup = false;
  /** For a class made by `Struct.new` or `Data.define`. */
  members: string[] | undefined;
  /** When each constant was last removed. */
  removedConstants: Map<string, number> | undefined;
  /** For a refinement, the class that it refines. */
  refined: RubyModule | undefined;
  /** The time of the last change to its methods or its chain, by which the bundle layer's are told from the project's. */
  changedAt = 0;
  /** For a module that calls `refine`, the refinement of each class. */
  refinements: Map<RubyModule, RubyModule> | undefined;

  constructor(
    public name: string | undefined,
    readonly isClass: boolean,
    readonly superclass: RubyModule | undefined,
    readonly origin: ModuleOrigin,
    readonly created: Stamp,
  ) {
    if (superclass) superclass.knownSubclasses = extended(superclass.knownSubclasses, this);
  }

  get subclasses(): readonly RubyModule[] {
    if (this.storedSubclasses) this.knownSubclasses = [...this.storedSubclasses, ...this.knownSubclasses];
    this.storedSubclasses = undefined;
    return this.knownSubclasses;
  }

  /** The modules in whose chains it stands. */
  get includers(): readonly RubyModule[] {
    if (this.storedIncluders) this.knownIncluders = [...this.storedIncluders, ...this.knownIncluders];
    this.storedIncluders = undefined;
    return this.knownIncluders;
  }

  /** Before it is stored, so that to thaw it does not thaw all its descendants. */
  setDescendantsAside(): void {
    const { subclasses, includers } = this;
    if (subclasses.length > 0) this.storedSubclasses = new Set(subclasses);
    if (includers.length > 0) this.storedIncluders = new Set(includers);
    this.knownSubclasses = this.knownIncluders = NONE;
  }

  /** `bits` are those of the name, for a caller that asks many modules. */
  historyOf(name: string, bits = bitsOfName(name)): MethodEntry[] | undefined {
    return (this.nameBits & bits) === bits ? this.methods.get(name) : undefined;
  }

  /** A place in its chain before which no module has that name. */
  firstLinkFor(name: string, bits: number): number {
    const { chain } = this;
    if (chain.length < LONG_CHAIN) return 0;
    this.firstLinks ??= new Map();
    let at = this.firstLinks.get(name);
    if (at === undefined) {
      for (at = 0; at < chain.length && !(chain[at] as Link).module.historyOf(name, bits); ) at++;
      this.firstLinks.set(name, at);
    }
    return at;
  }

  addLink(at: number, link: Link): void {
    const { module } = link;
    if (!this.chain.some((each) => each.module === module)) module.knownIncluders = extended(module.knownIncluders, this);
    (this.chain as Link[]).splice(at, 0, link);
    this.changedAt = Math.max(this.changedAt, link.stamp.time);
    this.firstLinks = undefined;
  }

  /** Returns whether it is the first of its name. */
  addEntry(entry: MethodEntry): boolean {
    this.changedAt = Math.max(this.changedAt, entry.stamp.time);
    const history = this.historyOf(entry.name);
    if (history) history.push(entry);
    else {
      this.methods = (this.methods === NO_METHODS ? new Map() : (this.methods as Map<string, MethodEntry[]>)).set(entry.name, [
        entry,
      ]);
      this.nameBits |= bitsOfName(entry.name);
      this.firstLinks?.delete(entry.name);
      for (const includer of this.includers) includer.firstLinks?.delete(entry.name);
    }
    return !history;
  }

  dropEntry(entry: MethodEntry): void {
    const kept = this.methods.get(entry.name)?.filter((each) => each !== entry) ?? [];
    replaceList(this.methods as Map<string, MethodEntry[]>, entry.name, kept);
  }

  /** The file that must have been loaded wherever the module is in use. */
  get home(): SourceFile | undefined {
    return this.attached?.kind === "module" ? this.attached.home : (this.namedFile ?? this.created.file);
  }

  /** For a module's singleton class, that module. Any other is its own. */
  get named(): RubyModule {
    return this.attached?.kind === "module" ? this.attached : this;
  }

  get label(): string {
    if (this.name !== undefined) return this.name;
    if (this.attached?.kind === "module") return `#<Class:${this.attached.label}>`;
    if (this.attached) return `#<Class:${this.attached.label ?? `#<${this.attached.class.label}>`}>`;
    if (!this.isClass) return this.madeBy ? `a module made by ${this.madeBy}` : "an anonymous module";
    return this.superclass?.name === "Object" ? "an anonymous class" : `a subclass of ${this.superclass?.label}`;
  }
}

/** `Safe#code` or `Safe.open`. */
export function methodLabel(owner: RubyModule, name: string): string {
  if (!owner.attached) return `${owner.label}#${name}`;
  return `${owner.attached.label ?? owner.label}.${name}`;
}

/** Follows aliases back to the entry that has the body. */
export function originalOf(entry: MethodEntry): MethodEntry {
  return entry.original ? originalOf(entry.original) : entry;
}

export function codeOf(body: MethodBody): Def | Block | undefined {
  return body.kind === "def" ? body.def : body.kind === "block" ? body.proc.block : undefined;
}

export function isCallable(entry: MethodEntry): boolean {
  return entry.kind === "definition" || entry.kind === "override";
}
