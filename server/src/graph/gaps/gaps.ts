import { hasHole } from "../../syntax/vocabulary";
import type { Graph } from "../graph";
import { isAtHome, isPatchFile } from "../loading/load-path";
import { inherits } from "../lookup/ancestry";
import { append, NONE } from "../model/lists";
import type { RubyModule } from "../model/modules";
import { UNKNOWN_MODULE } from "../model/modules";
import { BUILT_IN } from "../model/timeline";
import { matchesPattern } from "../model/values";
import { GapsOfComputedNames } from "./computed-names";
import type { Gap, GapOnUnknownClass } from "./gap";
import { gapOf } from "./gap";

/** The gaps that belong to no one module. The others are kept on their modules, and `reach.ts` asks both. */
export class Gaps {
  /** Gems that were not found, and requires that lead nowhere. */
  readonly absentCode: Gap[] = [];
  /** An extension in C, which may define methods on any of the project's classes. */
  nativeCode: Gap | undefined;
  /** `instance_eval(File.read(path))`, so that a file that nothing requires may run with another `self`. */
  readonly evaluatedFiles: Gap[] = [];
  /** `thing.extend(Mixin)`, by the mixin. */
  readonly unknownIncluders = new Map<RubyModule, Gap>();
  readonly computed = new GapsOfComputedNames();
  private readonly byName = new Map<string, GapOnUnknownClass[]>();
  private readonly generatedNames = new Set<string>();
  private readonly unreadParts = new Map<RubyModule, Gap | undefined>();

  constructor(private readonly graph: Graph) {}

  addAbsentCode(gap: Gap): void {
    this.absentCode.push(gap);
    if (this.absentCode.length === 1) this.unreadParts.clear();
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

  /** Those that spell the name out. */
  naming(name: string): readonly GapOnUnknownClass[] {
    return this.byName.get(name) ?? NONE;
  }

  /** Why code that we have not read may define any method on the module. */
  unreadPartOf(module: RubyModule): Gap | undefined {
    if (module.origin !== "unresolved" && this.absentCode.length === 0 && !this.nativeCode) return undefined;
    if (!this.unreadParts.has(module)) this.unreadParts.set(module, this.findUnreadPart(module));
    return this.unreadParts.get(module);
  }

  private findUnreadPart(module: RubyModule): Gap | undefined {
    const named = module.attached?.kind === "module" ? module.attached : module;
    const { home, name, label, definedAt } = named;
    if (named.name === UNKNOWN_MODULE) return gapOf("computed-module", "a module that is computed is mixed in", undefined);
    if (module.origin === "unresolved") return gapOf("unresolved-ancestor", `the ancestor ${label} was not found`, undefined);
    if (home && this.nativeCode && !home.isTest) return { ...this.nativeCode, place: this.nativeCode.place ?? definedAt };
    const [absent] = this.absentCode;
    // What every object or class has is left out, or nothing would be sure.
    const mayBePatched = named.origin !== "source" && !inherits(this.graph.core("Class"), named);
    // `class Envelope` far from envelope.rb, with no superclass, is most often a patch.
    const mayBeReopened = home !== undefined && name !== undefined && !named.isOriginal && !isAtHome(home, name);
    if (!mayBePatched && !mayBeReopened) return undefined;
    if (!absent) return this.nativeCode;
    const requiredThere = this.absentCode.find(({ stamp }) => home && stamp.file === home);
    const { cause, message, place } = requiredThere ?? absent;
    // `class Rack::Builder; include Ours; end`: the class's own methods, which we have not read, come first.
    const path = definedAt?.node;
    const isPatch =
      mayBeReopened &&
      named.isClass &&
      ((path?.kind === "constant" &&
        (path.scope !== null || path.rooted) &&
        (requiredThere !== undefined || !hasMethodsAtHome(named))) ||
        isPatchFile(home));
    return gapOf(
      cause,
      `${message}, and may give ${label} methods`,
      place ?? definedAt,
      BUILT_IN,
      isPatch ? "publishes" : "defines",
    );
  }
}

function hasMethodsAtHome({ methods, home }: RubyModule): boolean {
  return [...methods.values()].some((history) => history.some(({ stamp }) => stamp.file === home));
}
