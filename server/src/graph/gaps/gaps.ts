import type { SourceFile } from "../../syntax/source-file";
import { HOLE_MARKS, hasHole } from "../../syntax/vocabulary";
import type { Graph } from "../graph";
import { isAtHome, isInFolderOfNamespace, isPatchFile } from "../loading/load-path";
import { inherits } from "../lookup/ancestry";
import { append, NONE } from "../model/lists";
import type { RubyModule } from "../model/modules";
import { UNKNOWN_MODULE } from "../model/modules";
import { BUILT_IN } from "../model/timeline";
import { ANY_NAME, matchesPattern } from "../model/values";
import { GapsOfComputedNames } from "./computed-names";
import type { Gap, GapOnUnknownClass } from "./gap";
import { gapOf } from "./gap";
import type { UnreadFile } from "./unread-files";

/** The gaps that belong to no one module. The others are kept on their modules, and `reach.ts` asks both. */
export class Gaps {
  /** Gems that were not found, and requires that lead nowhere. */
  readonly absentCode: Gap[] = [];
  /** The gems of the lock file that were not found, each as `name version`. */
  missingGems: readonly string[] = [];
  /** The files are a lone one with those that it requires, and may be part of any project. */
  isFragment = false;
  /** An extension in C, which may define methods on any of the project's classes. */
  nativeCode: Gap | undefined;
  /** `instance_eval(File.read(path))`, so that a file that nothing requires may run with another `self`. */
  readonly evaluatedFiles: Gap[] = [];
  /** `thing.extend(Mixin)`, by the mixin. */
  readonly unknownIncluders = new Map<RubyModule, Gap>();
  /** Of the project, so that the bundle layer has none. */
  unreadFiles: readonly UnreadFile[] = [];
  readonly computed = new GapsOfComputedNames();
  private readonly byName = new Map<string, GapOnUnknownClass[]>();
  /** The gems and features that were not found, each as its outermost module would be called, in lower case. */
  private readonly absentNamespaces = new Set<string>();
  private readonly generatedNames = new Set<string>();
  private readonly unreadParts = new Map<RubyModule, Gap | undefined>();

  private readonly nativeParts = new Map<SourceFile, Gap | undefined>();

  constructor(private readonly graph: Graph) {}

  addAbsentCode(gap: Gap): void {
    this.absentCode.push(gap);
    if (this.absentCode.length === 1) this.unreadParts.clear();
  }

  noteAbsent(feature: string): void {
    this.absentNamespaces.add(feature.replace(/\/.*|[_-]/g, ""));
  }

  /** A class of a gem with an extension may have any method, and any superclass, from there. */
  nativePartOf(module: RubyModule): Gap | undefined {
    const { home } = module;
    if (home?.origin !== "gem") return undefined;
    if (!this.nativeParts.has(home)) {
      const gem = this.graph.loadPath.nativeGemOf(home);
      const message = `the gem ${gem?.name} has methods in C, which are not read`;
      this.nativeParts.set(home, gem && gapOf("native-extension", message, undefined, BUILT_IN, "publishes"));
    }
    return this.nativeParts.get(home);
  }

  addNativeCode(gap: Gap): void {
    this.nativeCode ??= gap;
    this.unreadParts.clear();
  }

  addOnUnknownClass(gap: GapOnUnknownClass): void {
    if (hasHole(gap.names)) this.computed.add(gap);
    else append(this.byName, gap.names, gap);
  }

  /** Notes a computed name that says something of the methods, such as `"#{name}_left"`. */
  addGeneratedNames(names: string): void {
    if (/[^\W_]{2}/.test(names)) this.generatedNames.add(names);
  }

  /** Some class may have a public method of that name, under a computed name of its shape. */
  mayGenerate(name: string): boolean {
    for (const names of this.generatedNames) if (matchesPattern(names, name)) return true;
    return false;
  }

  /** What would stand in the one hole of each such shape that the name has. */
  fillingsOf(name: string): string[] {
    return [...this.generatedNames].flatMap((names) => {
      const [start = "", end = "", more] = names.replace(HOLE_MARKS, ANY_NAME).split(ANY_NAME);
      return more === undefined && matchesPattern(names, name) ? name.slice(start.length, name.length - end.length) : [];
    });
  }

  /** Those that spell the name out. */
  naming(name: string): readonly GapOnUnknownClass[] {
    return this.byName.get(name) ?? NONE;
  }

  /** Why code that we have not read may define any method on the module. */
  unreadPartOf(module: RubyModule): Gap | undefined {
    const native = this.nativePartOf(module);
    if (native) return native;
    if (module.origin !== "unresolved" && this.absentCode.length === 0 && !this.nativeCode) return undefined;
    if (!this.unreadParts.has(module)) this.unreadParts.set(module, this.findUnreadPart(module));
    return this.unreadParts.get(module);
  }

  private findUnreadPart(module: RubyModule): Gap | undefined {
    const { named } = module;
    const { home, name, label, definedAt } = named;
    if (named.name === UNKNOWN_MODULE) return gapOf("computed-module", "a module that is computed is mixed in", undefined);
    if (module.origin === "unresolved") return gapOf("unresolved-ancestor", `the ancestor ${label} was not found`, undefined);
    if (home && this.nativeCode && !home.isTest) return { ...this.nativeCode, place: this.nativeCode.place ?? definedAt };
    const [absent] = this.absentCode;
    // What every object or class has is left out, or nothing would be sure.
    const mayBePatched = named.origin !== "source" && !inherits(this.graph.core("Class"), named);
    // `class Envelope` far from envelope.rb, with no superclass, is most often a patch.
    const isOpened = home !== undefined && name !== undefined && !named.isOriginal;
    // So is `module Courier; class Van` outside `courier/`, with that gem absent.
    const isInAbsentNamespace =
      isOpened && this.absentNamespaces.has(name.replace(/::.*/, "").toLowerCase()) && !isInFolderOfNamespace(home, name);
    const mayBeReopened = isOpened && (!isAtHome(home, name) || isInAbsentNamespace);
    if (!mayBePatched && !mayBeReopened) return undefined;
    if (!absent) return this.nativeCode;
    const requiredThere = this.absentCode.find(({ stamp }) => home && stamp.file === home);
    const { cause, message, place } = requiredThere ?? absent;
    // `class Rack::Builder; include Ours; end`: the class's own methods, which we have not read, come first.
    const path = definedAt?.node;
    const isScoped = path?.kind === "constant" && (path.scope !== null || path.rooted);
    const isPatch =
      mayBeReopened &&
      (requiredThere?.cause === "computed-require" ||
        (isScoped && (!hasMethodsAtHome(named) || (named.isClass && requiredThere !== undefined))) ||
        (named.isClass && isPatchFile(home)) ||
        isInAbsentNamespace);
    return gapOf(
      cause,
      `${message}, and may give ${label} methods`,
      place ?? definedAt,
      BUILT_IN,
      isPatch ? "publishes" : "defines",
    );
  }
}

function hasMethodsAtHome({ methods, singleton, home }: RubyModule): boolean {
  return [...methods.values(), ...(singleton?.methods.values() ?? [])].some((history) =>
    history.some(({ stamp }) => stamp.file === home),
  );
}
