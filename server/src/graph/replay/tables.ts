import { hasHole } from "../../syntax/vocabulary";
import { isAtLeast } from "../built-ins/built-ins";
import type { Graph } from "../graph";
import { inherits, type MixinVerb, mixIn } from "../lookup/ancestry";
import { inForce } from "../lookup/history";
import { definitionsOf, type Lookup, lookUp } from "../lookup/methods";
import { append } from "../model/lists";
import {
  isCallable,
  type MethodBody,
  type MethodEntry,
  NATIVE,
  type Place,
  type RubyModule,
  UNKNOWN_MODULE,
  type Wildcard,
} from "../model/modules";
import type { Clock } from "../model/timeline";
import { ANY_NAME } from "../model/values";
import type { Readings } from "../records/readings";

const ALWAYS_PRIVATE = new Set(["initialize", "initialize_copy", "initialize_clone", "initialize_dup", "respond_to_missing?"]);

/** A module; or else one that we can't name, whose instances are at least instances of `within`. */
export type Target = RubyModule | { kind: "unnamed"; within?: RubyModule | undefined; isEveryModule?: boolean | undefined };

const MAX_BODIES = 4;

type Draft = Pick<MethodEntry, "kind" | "name" | "owner"> & Partial<MethodEntry>;

/** Makes every change to a method table, stamped with the replay's time. A name may have holes. */
export class Tables {
  constructor(
    private readonly graph: Graph,
    private readonly clock: Clock,
    private readonly onChange: () => void,
    /** Kept where edits are expected. Every read of a table during the replay must leave a note or an entry. */
    readonly readings: Readings | undefined,
  ) {}

  lookUp(module: RubyModule, name: string, after?: RubyModule): Lookup {
    this.readings?.note(module, name);
    return lookUp(this.graph, module, name, this.clock.view, after && { after });
  }

  hasOwn(module: RubyModule, name: string): boolean {
    this.readings?.note(module, name);
    return module.methods.has(name);
  }

  /** The histories of all its own methods. */
  listOwn(module: RubyModule): RubyModule["methods"] {
    this.readings?.noteListing(module);
    return module.methods;
  }

  define(
    target: Target,
    name: string,
    body: MethodBody,
    visibility: MethodEntry["visibility"],
    at: Place,
    setAt?: Place,
  ): MethodEntry | undefined {
    const owner = this.ownerFor(target, name, visibility === "private" ? undefined : "defines");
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
  setVisibility(target: Target, name: string, visibility: MethodEntry["visibility"], at: Place): boolean {
    const owner = this.ownerFor(target, name, visibility === "private" ? "hides" : "publishes");
    if (!owner) return true;
    const own = this.ownEntries(owner, name);
    this.addAll(own.map((entry) => ({ ...entry, visibility, visibilitySetAt: at })));
    if (own.length > 0) return true;
    const { entries, mayBeMissing } = this.lookUpFromModule(owner, name, true);
    const isRedundant = !mayBeMissing && entries.every((entry) => isCallable(entry) && entry.visibility === visibility);
    if (!isRedundant) this.add({ kind: "override", name, owner, visibility, visibilitySetAt: at });
    return entries.some(isCallable);
  }

  alias(target: Target, name: string, originalName: string, at: Place): boolean {
    const owner = this.ownerFor(target, name, "defines");
    if (!owner) return true;
    const found = hasHole(originalName) ? [] : this.lookUpFromModule(owner, originalName, false).entries.filter(isCallable);
    // In a class, Ruby takes a second alias of the same body as no change, and keeps the visibility.
    const [present] = owner.isClass && found.length === 1 && this.hasOwn(owner, name) ? this.ownEntries(owner, name) : [];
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
    this.addAll(drafts.length > 0 ? drafts : [{ kind: "definition", name, owner, visibility: "unknown", definedAt: at }]);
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

  erase(target: Target, name: string, kind: "undef" | "removal", at: Place): MethodEntry | undefined {
    const owner = this.ownerFor(target, name, "hides");
    return owner && this.add({ kind, name, owner, definedAt: at, visibilitySetAt: at });
  }

  mixIn(target: Target, mixin: RubyModule | undefined, verb: MixinVerb, at: Place | undefined): void {
    if (target.kind === "module") {
      this.onChange();
      const known = mixin?.origin === "unresolved" ? this.graph.standIn(mixin.label, false) : mixin;
      const spreads = isAtLeast(this.graph.rubyVersion, "3.0");
      if (known) mixIn(target, known, verb, this.clock.stamp(), at, spreads);
      else if (this.clock.isUnplaced) this.ownerFor(target, ANY_NAME, "defines");
      else mixIn(target, this.graph.standIn(UNKNOWN_MODULE, false), verb, this.clock.stamp(), at, spreads);
      return;
    }
    for (const { module } of mixin?.chain ?? []) {
      for (const [name, history] of this.listOwn(module)) {
        if (history.at(-1)?.visibility !== "private") this.ownerFor(target, name, "defines");
      }
    }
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
  private ownerFor(target: Target, name: string, effect: Wildcard["effect"] | undefined): RubyModule | undefined {
    if (target.kind === "module" && !hasHole(name)) return target;
    const { file } = this.clock;
    if (!effect || !file) return undefined;
    if (target.kind === "module" || (target.isEveryModule && effect === "publishes" && hasHole(name))) {
      const module = target.kind === "module" ? target : this.graph.core("BasicObject");
      // A helper that may define anything on anything, at a time unknown, says nothing of any one call.
      if (effect === "defines" && this.clock.isUnplaced && inherits(this.graph.core("Class"), module)) return undefined;
      const isKnown = module.wildcards.some((each) => each.effect === effect && each.pattern === name && each.stamp.isUnplaced);
      if (!isKnown) module.wildcards.push({ effect, pattern: name, stamp: this.clock.stamp() });
    } else if (effect !== "hides" && !hasHole(name)) {
      append(this.graph.strays, name, { file, within: target.within, isPublished: effect === "publishes" });
    } else if (effect === "publishes") {
      this.graph.unsettledFiles.add(file);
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
