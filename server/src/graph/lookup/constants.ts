import type { SourceFile } from "../../syntax/source-file";
import { builtInScopes } from "../built-ins/built-ins";
import type { Gap } from "../gaps/gap";
import { gapOf } from "../gaps/gap";
import type { Graph } from "../graph";
import type { ConstantEntry, Link, Nesting, RubyModule } from "../model/modules";
import { BUILT_IN, isOver } from "../model/timeline";
import { matchesPattern, UNKNOWN, type Value } from "../model/values";
import { inherits } from "./ancestry";

export interface FoundConstant extends ConstantEntry {
  owner: RubyModule;
}

/** Gives the replay a chance to load the file that declares a constant. */
export type Autoloader = (qualifiedName: string) => void;

export function qualify(scope: RubyModule, name: string): string | undefined {
  return scope.name === "Object" ? name : scope.name && `${scope.name}::${name}`;
}

/** Constant lookup, for code of one file. */
export class ConstantFinder {
  private lastName = "";
  private declaringScopes: ReadonlySet<string> | undefined;
  private builtInScopes: readonly string[] | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly file: SourceFile | undefined,
    private readonly autoload?: Autoloader,
  ) {}

  /** A bare name: the lexical scopes, then the ancestors of the innermost, then Object. */
  lexical(nesting: Nesting, name: string): FoundConstant | undefined {
    for (let scope: Nesting = nesting; scope.parent; scope = scope.parent) {
      const found = scope.module && this.own(scope.module, name);
      if (found) return found;
    }
    const { module } = nesting;
    const attached = module?.attached?.kind === "module" ? module.attached : undefined;
    return (
      (module && !attached ? this.inherited(module, name) : undefined) ??
      (module && attached && this.extended(module, name)) ??
      (attached && this.inherited(attached, name)) ??
      this.inherited(this.graph.object, name)
    );
  }

  /** `Scope::Name` does not reach the top level. */
  scoped(scope: RubyModule, name: string): FoundConstant | undefined {
    const found = this.inherited(scope, name);
    return found?.owner === this.graph.object && scope !== this.graph.object ? undefined : found;
  }

  /** `A::B`, as if written inside `nesting`. */
  path(nesting: Nesting, path: string): RubyModule | undefined {
    const [first = "", ...rest] = path.split("::");
    return this.below(first === "" ? this.graph.object : this.lexical(nesting, first)?.value, rest);
  }

  /** `scope::A::B`. */
  below(scope: Value | undefined, names: readonly string[]): RubyModule | undefined {
    let value = scope;
    for (const name of names) value = value?.kind === "module" ? this.scoped(value, name)?.value : undefined;
    return value?.kind === "module" ? value : undefined;
  }

  own(owner: RubyModule, name: string): FoundConstant | undefined {
    const entries = this.entriesOf(owner, name);
    const entry = entries?.length === 1 ? entries[0] : entries && this.choose(entries);
    return entry && { value: entry.value, assignedAt: entry.assignedAt, stamp: entry.stamp, owner };
  }

  entriesOf(owner: RubyModule, name: string): ConstantEntry[] | undefined {
    const known = owner.constants?.get(name);
    if (known || owner.name === undefined) return known;
    if (name !== this.lastName) this.lookFor(name);
    const isDeclared = this.declaringScopes?.has(owner.name) === true;
    const builtIn = this.builtInScopes?.includes(owner.name)
      ? this.graph.builtIns.constant(owner.name, name, isDeclared)
      : undefined;
    if (!isDeclared && !builtIn) return undefined;
    if (builtIn) this.graph.addConstant(owner, name, { value: builtIn, assignedAt: undefined, stamp: BUILT_IN });
    if (isDeclared && (builtIn?.kind !== "module" || builtIn.origin !== "core")) this.autoload?.(qualify(owner, name) as string);
    return owner.constants?.get(name);
  }

  /** Each ancestor is asked for the same name, and most have never heard of it. */
  private lookFor(name: string): void {
    this.lastName = name;
    this.declaringScopes = this.graph.loadPath.scopesDeclaring(name);
    this.builtInScopes = builtInScopes().get(name);
  }

  /** Inside `class << self`, the modules that the class or a superclass extends. */
  private extended(singleton: RubyModule, name: string): FoundConstant | undefined {
    const found = this.inherited(singleton, name);
    return found && !inherits(this.graph.core("Class"), found.owner) ? found : undefined;
  }

  private inherited(module: RubyModule, name: string): FoundConstant | undefined {
    for (let holder: RubyModule | undefined = module; holder; holder = holder.superclass) {
      const own = this.own(holder, name);
      if (own) return own;
      for (let at = 0; at < holder.chain.length; at++) {
        const ancestor = (holder.chain[at] as Link).module;
        const found = ancestor !== holder && this.own(ancestor, name);
        if (found) return found;
      }
    }
    return undefined;
  }

  /** Of several assignments, only the last one that the asking file surely sees will do. */
  private choose(entries: readonly ConstantEntry[]): ConstantEntry {
    const last = entries.at(-1) as ConstantEntry;
    const { file } = this;
    const { order } = this.graph;
    const isSeen = ({ stamp }: ConstantEntry): boolean =>
      stamp.file === file ||
      (order.isComplete && file !== undefined && stamp.file !== undefined && order.loads(file, stamp.file));
    const seen = entries.filter(isSeen);
    // A test's fake, or a gemspec's `module Chef` in place of the class, counts only for those who load it.
    const isShared = ({ stamp }: ConstantEntry): boolean => !stamp.file || !(stamp.file.isTest || stamp.file.isTooling);
    const shared = entries.filter(isShared);
    // So does a class of the same name in a script that nothing loads.
    const loaded = shared.filter(({ stamp }) => !stamp.file || !order.isScript(stamp.file));
    const possible = seen.length > 0 ? seen : loaded.length > 0 ? loaded : shared;
    const chosen = possible.at(-1) ?? last;
    const isReplayed = !order.isComplete && seen.length > 0 && !isOver(chosen.stamp.region);
    const isSettled =
      isReplayed || (possible.length > 0 && possible.every(({ value }) => value === chosen.value && value !== UNKNOWN));
    return isSettled || possible.length === 1 ? chosen : { value: UNKNOWN, assignedAt: undefined, stamp: last.stamp };
  }
}

/** `const_set(name, …)` in a module around the code may put another constant in front of the one that was found. */
export function gapInFrontOf(found: FoundConstant, nesting: Nesting, name: string): Gap | undefined {
  const isRubys = !found.stamp.file;
  for (let scope = nesting; scope.parent && scope.module !== found.owner; scope = scope.parent) {
    // A computed name is hardly that of one of Ruby's own classes.
    const gap = scope.module?.constantGaps.find(({ names }) => (isRubys ? names === name : matchesPattern(names, name)));
    if (gap) return gap;
    if (scope.isForeign)
      return gapOf("computed-constant", `the class around this code is computed, and may have a ${name} of its own`, undefined);
  }
  return undefined;
}
