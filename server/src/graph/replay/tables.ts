import { cap } from "../../syntax/caps";
import type { Node } from "../../syntax/nodes";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { ALWAYS_PRIVATE, hasHole } from "../../syntax/vocabulary";
import { isAtLeast } from "../built-ins/built-ins";
import type { Effect, Gap, GapCause } from "../gaps/gap";
import { gapOf, showPattern } from "../gaps/gap";
import type { Graph } from "../graph";
import { inherits, type MixinVerb, mixIn } from "../lookup/ancestry";
import { inForce } from "../lookup/history";
import { definitionsOf, type Lookup, lookUp } from "../lookup/methods";
import { append, extended, NONE } from "../model/lists";
import {
  isCallable,
  type MethodBody,
  type MethodEntry,
  NATIVE,
  type Place,
  type RubyModule,
  UNKNOWN_MODULE,
} from "../model/modules";
import type { Clock } from "../model/timeline";
import { ANY_NAME } from "../model/values";
import type { TableReads } from "../records/table-reads";
import type { Invocation } from "./frame";

/** A module; or else one that we can't name, whose instances are at least instances of `within`. */
export type Definee = RubyModule | UnknownDefinee;

export interface UnknownDefinee {
  kind: "unnamed";
  within?: RubyModule | undefined;
  isEveryModule?: boolean | undefined;
  /** It is the singleton class of some object. */
  isOnOneObject?: boolean | undefined;
  onlyWraps?: boolean | undefined;
}

const MAX_BODIES = cap(4);

type Draft = Pick<MethodEntry, "kind" | "name" | "owner"> & Partial<MethodEntry>;

/** Makes every change to a method table, stamped with the replay's time. A name may have holes. */
export class Tables {
  /** The latest call of a core method, which a gap points at. */
  running: Invocation | undefined;
  private readonly filedGaps = new Map<RubyModule, { count: number; byFile: Map<SourceFile | undefined, Gap[]> }>();

  constructor(
    private readonly graph: Graph,
    private readonly clock: Clock,
    private readonly onChange: () => void,
    /** Kept where edits are expected. Every read of a table during the replay must leave a note or an entry. */
    readonly reads: TableReads | undefined,
  ) {}

  lookUp(module: RubyModule, name: string, after?: RubyModule): Lookup {
    this.reads?.note(module, name);
    return lookUp(this.graph, module, name, this.clock.view, after && { after });
  }

  hasOwn(module: RubyModule, name: string): boolean {
    this.reads?.note(module, name);
    return module.methods.has(name);
  }

  /** The histories of all its own methods. */
  listOwn(module: RubyModule): RubyModule["methods"] {
    this.reads?.noteListing(module);
    return module.methods;
  }

  define(
    target: Definee,
    name: string,
    body: MethodBody,
    visibility: MethodEntry["visibility"],
    at: Place,
    setAt?: Place,
  ): MethodEntry | undefined {
    const owner = this.ownerFor(target, name, visibility === "private" ? undefined : "defines", at);
    if (!owner) return undefined;
    const isAlwaysPrivate = isPrivateByName(owner, name);
    const visibilitySetAt = isAlwaysPrivate ? undefined : setAt;
    return this.add({
      kind: "definition",
      name,
      owner,
      body,
      visibility: isAlwaysPrivate ? "private" : visibility,
      definedAt: at,
      visibilitySetAt,
    });
  }

  /** Returns false where the name was not found. */
  setVisibility(target: Definee, name: string, visibility: MethodEntry["visibility"], at: Place): boolean {
    const owner = this.ownerFor(target, name, visibility === "private" ? "hides" : "publishes", at);
    if (!owner) return true;
    const own = this.ownEntries(owner, name);
    this.addAll(own.map((entry) => ({ ...entry, visibility, visibilitySetAt: at })));
    if (own.length > 0) return true;
    const { entries, mayBeMissing } = this.lookUpFromModule(owner, name, true);
    const isRedundant = !mayBeMissing && entries.every((entry) => isCallable(entry) && entry.visibility === visibility);
    if (!isRedundant) this.add({ kind: "override", name, owner, visibility, visibilitySetAt: at });
    return entries.some(isCallable);
  }

  alias(target: Definee, name: string, originalName: string, at: Place): boolean {
    const owner = this.ownerFor(target, name, "defines", at);
    if (!owner) return true;
    const found = hasHole(originalName) ? [] : this.lookUpFromModule(owner, originalName, false).entries.filter(isCallable);
    // In a class, Ruby takes a second alias of the same body as no change, and keeps the visibility.
    const isRepeated = owner.isClass && found.length === 1 && this.hasOwn(owner, name);
    // A macro may leave thousands of conditional aliases under one name, and to sift them each time is quadratic.
    const [present] = isRepeated && !owner.methods.get(name)?.at(-1)?.stamp.region ? this.ownEntries(owner, name) : [];
    const [copied] = present ? definitionsOf(this.graph, owner, found, this.clock.view) : [];
    if (present?.kind === "definition" && present.body === copied?.body && present.body !== NATIVE && !present.stamp.region)
      return true;
    const drafts = found.map((entry): Draft => {
      const original = definitionsOf(this.graph, owner, [entry], this.clock.view)[0] ?? entry;
      const visibility = isPrivateByName(owner, name) ? "private" : entry.visibility;
      return {
        kind: "definition",
        name,
        owner,
        visibility,
        body: original.body,
        original,
        definedAt: at,
        visibilitySetAt: entry.visibilitySetAt,
      };
    });
    const body: MethodBody = { kind: "generated", aliasOf: originalName };
    this.addAll(drafts.length > 0 ? drafts : [{ kind: "definition", name, owner, visibility: "unknown", body, definedAt: at }]);
    return drafts.length > 0 || hasHole(originalName);
  }

  /** `module_function :name`: a public copy on the singleton class, and the original made private. */
  copyToSingleton(owner: RubyModule, name: string, at: Place): boolean {
    const found = hasHole(name)
      ? []
      : definitionsOf(this.graph, owner, this.lookUpFromModule(owner, name, false).entries, this.clock.view);
    this.define(this.graph.singletonOf(owner), name, found[0]?.body ?? NATIVE, "public", found[0]?.definedAt ?? at);
    return this.setVisibility(owner, name, "private", at);
  }

  erase(target: Definee, name: string, kind: "undef" | "removal", at: Place): MethodEntry | undefined {
    const owner = this.ownerFor(target, name, "hides", at);
    return owner && this.add({ kind, name, owner, definedAt: at, visibilitySetAt: at });
  }

  mixIn(target: Definee, mixin: RubyModule | undefined, verb: MixinVerb, at: Place | undefined): void {
    if (target.kind === "module") {
      this.onChange();
      const known = mixin?.origin === "unresolved" ? this.graph.unresolvedModule(mixin.label, false) : mixin;
      const spreads = isAtLeast(this.graph.rubyVersion, "3.0");
      if (known) mixIn(target, known, verb, this.clock.stamp(), at, spreads);
      else if (this.clock.runsAtAnyTime) this.addComputedModule({ kind: "unnamed", within: target }, at);
      else mixIn(target, this.graph.unresolvedModule(UNKNOWN_MODULE, false), verb, this.clock.stamp(), at, spreads);
      return;
    }
    if (!mixin || mixin.origin === "unresolved") return this.addComputedModule(target, at);
    const gap = this.gapAt("computed-target", `${mixin.label} is mixed into an object or a class that is computed`, at);
    for (const { module } of mixin.chain) {
      if (!this.graph.gaps.unknownIncluders.has(module)) this.graph.gaps.unknownIncluders.set(module, gap);
      for (const [name, history] of this.listOwn(module)) {
        const entry = history.at(-1);
        if (entry?.visibility !== "private")
          this.ownerFor({ ...target, onlyWraps: entry && passesAllToSuper(entry.body) }, name, "defines", at);
      }
    }
  }

  /** Something was called on the module that we could not follow. */
  addMacroGap(module: RubyModule, cause: GapCause, message: string, at: Place | undefined): void {
    module.macroGaps = extended(module.macroGaps, gapOf(cause, message, at, this.clock.stampOfNow()));
  }

  /** Records what unseen code may have done to the methods of a target. */
  addGap(
    target: Definee,
    cause: GapCause,
    message: string,
    at: Place | undefined,
    effect: Effect = "defines",
    names = ANY_NAME,
  ): void {
    if (effect === "defines" && hasHole(names)) this.graph.gaps.addGeneratedNames(names);
    if (target.kind === "module") {
      const isKnown = this.anyTimeGapsOn(target).some((each) => each.effect === effect && each.names === names);
      if (!isKnown) target.gaps = extended(target.gaps, this.gapAt(cause, message, at, effect, names));
      return;
    }
    const inMethod = this.running?.frame.method?.origin === at ? this.running?.frame.method?.entry.name : undefined;
    const { within, isOnOneObject = false, onlyWraps } = target;
    this.graph.gaps.addOnUnknownClass({
      ...this.gapAt(cause, message, at, effect, names),
      within,
      isOnOneObject,
      inMethod,
      onlyWraps,
    });
  }

  /** Those of the present file. A generated client leaves thousands of gaps on one module, so they are filed as they come. */
  private anyTimeGapsOn(module: RubyModule): readonly Gap[] {
    const filed = this.filedGaps.get(module) ?? { count: 0, byFile: new Map<SourceFile | undefined, Gap[]>() };
    for (const gap of module.gaps.slice(filed.count)) if (gap.stamp.runsAtAnyTime) append(filed.byFile, gap.stamp.file, gap);
    filed.count = module.gaps.length;
    this.filedGaps.set(module, filed);
    return filed.byFile.get(this.clock.file) ?? NONE;
  }

  private addComputedModule(target: UnknownDefinee, at: Place | undefined): void {
    if (!target.within || !inherits(this.graph.core("Class"), target.within))
      this.addGap(target, "computed-module", "a module that is computed is mixed in", at);
  }

  /** What a macro defines is credited to its call, but what we could not follow is the line inside it. */
  private gapAt(cause: GapCause, message: string, at: Place | undefined, effect?: Effect, names?: string): Gap {
    const { running } = this;
    const place = running && at && running.frame.method?.origin === at ? { file: running.frame.file, node: running.node } : at;
    return gapOf(cause, message, place, this.clock.stamp(), effect, names);
  }

  ownEntries(owner: RubyModule, name: string): MethodEntry[] {
    const history = owner.methods.get(name);
    return history ? inForce(history, owner, this.clock.view, this.graph.order).changes.filter(isCallable) : [];
  }

  /** In a module, modifiers and aliases also find the methods of Object. */
  private lookUpFromModule(module: RubyModule, name: string, skipsPrepended: boolean): Lookup {
    const [first] = module.chain;
    const prepended =
      skipsPrepended && first?.module !== module
        ? module.chain[module.chain.findIndex((link) => link.module === module) - 1]
        : undefined;
    const lookup = this.lookUp(module, name, prepended?.module);
    return lookup.entries.some(isCallable) || module.isClass ? lookup : this.lookUp(module.refined ?? this.graph.object, name);
  }

  /** The module to change. Where it or the name is unknown, records what may have happened instead. */
  private ownerFor(target: Definee, name: string, effect: Effect | undefined, at: Place | undefined): RubyModule | undefined {
    if (target.kind === "module" && !hasHole(name)) return target;
    if (!effect || !this.clock.file) return undefined;
    const subject = name === ANY_NAME ? "a method whose name is computed" : `\`${showPattern(name)}\``;
    const change = `${subject} is ${{ defines: "defined", publishes: "made public", hides: "hidden" }[effect]}`;
    if (target.kind === "module") {
      // A helper that may define anything on anything, at a time unknown, says nothing of any one call.
      const isBoundless = effect === "defines" && this.clock.runsAtAnyTime && inherits(this.graph.core("Class"), target);
      if (!isBoundless) this.addGap(target, "computed-name", `${change} in ${target.label}`, at, effect, name);
    } else if (effect !== "hides") {
      const everything = target.isEveryModule ? { ...target, within: this.graph.core("BasicObject") } : target;
      this.addGap(everything, "computed-target", `${change} on an object or a class that is computed`, at, effect, name);
    }
    return undefined;
  }

  /** Adds entries of which one is in force, though we can't tell which. */
  private addAll(drafts: readonly Draft[]): void {
    // Copying every possible entry would double the history at each conditional step. Any visibility is kept, with some of its bodies.
    const isAlike = (left: Draft, right: Draft): boolean =>
      left.visibility === right.visibility && (left.body === right.body || drafts.indexOf(right) >= MAX_BODIES);
    const [first, ...others] = drafts.filter((draft, index) => drafts.findIndex((other) => isAlike(other, draft)) === index);
    if (first) this.add(first);
    for (const draft of others) this.clock.within("condition", () => this.add(draft));
  }

  private add(draft: Draft): MethodEntry {
    const entry: MethodEntry = {
      kind: draft.kind,
      name: draft.name,
      owner: draft.owner,
      visibility: draft.visibility ?? "public",
      body: draft.body ?? NATIVE,
      original: draft.original,
      definedAt: draft.definedAt,
      visibilitySetAt: draft.visibilitySetAt,
      stamp: this.clock.stamp(),
    };
    this.graph.addEntry(entry);
    this.onChange();
    return entry;
  }
}

function isPrivateByName(owner: RubyModule, name: string): boolean {
  return ALWAYS_PRIVATE.has(name) && !owner.attached;
}

/** `def perform(*args, **options) = watch { super }`. */
function passesAllToSuper(body: MethodBody): boolean {
  const roles: readonly string[] = body.kind === "def" ? body.def.parameters.map(({ role }) => role) : NONE;
  if (body.kind !== "def" || roles[0] !== "rest" || roles.includes("keyword") || roles.includes("positional")) return false;
  const isPassedOn = (node: Node): boolean =>
    node.kind === "splat" ? node.value.kind === "local" : node.kind === "hash" && node.entries.every(isPassedOn);
  const supers: boolean[] = [];
  let changesThem = false;
  forEachDescendant(body.file.bodyOf(body.def), (node) => {
    if (node.kind === "super") supers.push(node.args === null || (node.args.length > 0 && node.args.every(isPassedOn)));
    const local = node.kind === "assignment" ? node.target : node.kind === "call" ? node.receiver : undefined;
    changesThem ||= local?.kind === "local" && body.def.parameters.some(({ name }) => name === local.name);
  });
  return supers.length > 0 && supers.every(Boolean) && !changesThem;
}
