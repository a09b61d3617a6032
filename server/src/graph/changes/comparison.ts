import { deprecationKey } from "../deprecations";
import type { Gap } from "../gaps/gap";
import { inherits, linksOf, someAncestor } from "../lookup/ancestry";
import { definitionsOf, isOfScript, lookUp } from "../lookup/methods";
import { append, NONE } from "../model/lists";
import { type MethodEntry, type Place, RubyModule } from "../model/modules";
import { BUILT_IN, FINAL_VIEW } from "../model/timeline";
import type { Change, Hiding, MethodChange, OtherParameters, Removal, RemovedConstant } from "./change";
import type { MethodState } from "./method-state";
import { accessOf, haveSameParameters, isNarrower, UNKNOWN_SIZE } from "./method-state";
import { lostWithRuby, removedConstantsOf } from "./removed-constants";
import { Renamings } from "./renamings";
import type { GraphReader, ModuleSnapshot, Side, Snapshot } from "./snapshot";

/** What a lookup finds on one side. */
export interface Answer {
  owner: string;
  state: MethodState;
}

/** The difference of two graphs. It starts from the modules that read differently, so equal graphs have none. */
export class Comparison {
  /** By the name of the method or of the constant. */
  readonly changes = new Map<string, Change[]>();
  private readonly renamings: Renamings;
  private readonly ancestries = new Map<Side, Map<RubyModule, string[]>>();

  private constructor(
    readonly base: Snapshot,
    readonly before: Side,
    readonly today: GraphReader,
  ) {
    this.renamings = new Renamings(before, today);
  }

  /** Undefined where the snapshot leaves out another layer than today's. */
  static of(base: Snapshot, today: GraphReader): Comparison | undefined {
    const before = today.sideOf(base);
    return before && new Comparison(base, before, today).compare();
  }

  /** What a lookup on that module found before the change. */
  answerBefore(module: RubyModule, name: string): Answer | undefined {
    return this.answerOn(this.before, module, name);
  }

  /** Code that the change brings and that was not found. Active Record 6.0 took in the gem Arel, so a new version counts too. */
  newlyAbsent({ wasProjects }: Removal | RemovedConstant): Gap | undefined {
    const { absentCode, missingGems } = this.today.graph.gaps;
    if (absentCode.length > this.base.absent) return absentCode.at(-1);
    return !wasProjects && missingGems.some((gem) => !this.base.missingGems.includes(gem)) ? absentCode[0] : undefined;
  }

  ancestorsBefore(module: RubyModule): readonly string[] {
    return this.ancestorsOn(this.before, module);
  }

  /** Whether a constant that is written so was there before the change, and is gone. */
  isRemovedConstant(written: string): boolean {
    return written.split("::").some((name) => this.changes.get(name)?.some(({ kind }) => kind === "constant"));
  }

  /** The ancestors with a step that the replay could not follow, and that they had not before. */
  newlyObscure(module: RubyModule): RubyModule[] {
    const former = new Set(this.ancestorsBefore(module));
    return linksOf(module).flatMap(({ module: each }) => {
      const key = this.today.keyOf(each);
      const gapsBefore = former.has(key) ? (this.before.get(key)?.gaps ?? 0) : 0;
      return (each.origin === "unresolved" && !former.has(key)) || (this.today.get(key)?.gaps ?? 0) > gapsBefore ? each : [];
    });
  }

  private compare(): this {
    const { base, before, today, changes } = this;
    const keys = base.layerKey === undefined ? [...today.allKeys] : [...new Set([...today.changedKeys, ...base.modules.keys()])];
    const suspects = new Map<RubyModule, Set<string>>();
    for (const key of keys) {
      const [old, now] = [before.get(key), base.layerKey === undefined ? today.glanceAt(key) : today.get(key)];
      for (const module of now ? today.modulesAt(key) : NONE) {
        const names = old || module.attached ? this.namesDiffering(module, old, now as ModuleSnapshot) : NONE;
        // What a mixin hides or uncovers depends on the class that it stands in.
        for (const each of names.length > 0 ? [module, ...module.includers] : NONE)
          for (const name of names) suspects.set(each, (suspects.get(each) ?? new Set<string>()).add(name));
      }
    }
    const found = new Map<string, Map<RubyModule, MethodChange>>();
    for (const [module, names] of suspects) {
      for (const name of names) {
        const change = this.changeOf(module, name);
        if (change) found.set(name, (found.get(name) ?? new Map()).set(module, change));
      }
    }
    for (const [name, byModule] of found)
      changes.set(
        name,
        [...byModule.values()].filter((change) => !isImplied(change, byModule)),
      );
    for (const change of [...removedConstantsOf(this), ...lostWithRuby(this), ...this.removalsOfLostMixins()])
      append(changes, change.name, change);
    return this;
  }

  /** A module that no class included, since single objects were extended with it. */
  private removalsOfLostMixins(): Removal[] {
    const { base, today } = this;
    const lost = [...base.modules].filter(([key, { isOwnMixin }]) => isOwnMixin && today.modulesAt(key).length === 0);
    return lost.flatMap(([key, { methods }]) => {
      const module = new RubyModule(key, false, undefined, "source", BUILT_IN);
      return [...methods].flatMap(([name, before]): Removal[] =>
        before.access === "public" && !this.changes.has(name)
          ? [
              {
                kind: "removed",
                module,
                name,
                before,
                formerOwner: key,
                renamedTo: undefined,
                place: undefined,
                isOfLostMixin: true,
                wasProjects: true,
              },
            ]
          : [],
      );
    });
  }

  /** The lookups on the module that may end otherwise than they did. */
  private namesDiffering(module: RubyModule, old: ModuleSnapshot | undefined, now: ModuleSnapshot): string[] {
    const names: string[] = [];
    for (const [name, state] of now.methods) {
      const was = old?.methods.get(name);
      if (!was || was.access !== state.access || !haveSameParameters(was, state)) names.push(name);
    }
    for (const name of old?.methods.keys() ?? NONE) if (!now.methods.has(name)) names.push(name);
    if (old ? old.superclass === now.superclass && String(old.chain) === String(now.chain) : now.chain.length === 1) return names;
    const [former, present] = [this.before, this.today].map((side) => new Set(this.ancestorsOn(side, module))) as [
      Set<string>,
      Set<string>,
    ];
    for (const key of present) if (!former.has(key)) names.push(...(this.today.get(key)?.methods.keys() ?? NONE));
    for (const key of former) if (!present.has(key)) names.push(...(this.before.get(key)?.methods.keys() ?? NONE));
    return names;
  }

  private changeOf(module: RubyModule, name: string): MethodChange | undefined {
    const before = this.answerBefore(module, name);
    if (!before || before.state.access === "undef") return undefined;
    const now = this.answerOn(this.today, module, name);
    const { graph } = this.today;
    const isOnlyInScript =
      now?.owner === "Object" &&
      before.owner !== "Object" &&
      graph.object.methods.get(name)?.every((entry) => isOfScript(graph, entry));
    if (!now || isOnlyInScript) return this.removalOf(module, name, before);
    if (isNarrower(now.state.access, before.state.access)) return this.hidingOf(module, name, before);
    return now.state.arity && !haveSameParameters(before.state, now.state)
      ? this.otherParametersOf(module, name, before)
      : undefined;
  }

  private hidingOf(module: RubyModule, name: string, { owner, state: before }: Answer): Hiding | undefined {
    const { entries } = lookUp(this.today.graph, module, name, FINAL_VIEW);
    const [entry] = entries;
    const isHidden = (each: MethodEntry): boolean => each.visibility !== "unknown" && isNarrower(accessOf(each), before.access);
    // What a test does to a class of the application lasts for that test.
    if (!entry || !entries.every(isHidden) || (entry.stamp.file?.isTest && !module.home?.isTest)) return undefined;
    const ancestors = this.ancestorsBefore(module);
    const at = ancestors.indexOf(this.today.keyOf(entry.owner));
    const hiding = { kind: "hidden", module, name, entry, before } as const;
    if (at > ancestors.indexOf(owner)) return { ...hiding, removedFrom: owner, place: homeOf(module) };
    const link = at === -1 ? linksOf(module).find((each) => each.module === entry.owner) : undefined;
    return {
      ...hiding,
      removedFrom: undefined,
      place: link ? (link.place ?? homeOf(module)) : (entry.visibilitySetAt ?? entry.definedAt),
    };
  }

  private removalOf(module: RubyModule, name: string, { owner: key, state: before }: Answer): Removal | undefined {
    const [owner] = this.today.modulesAt(key);
    // The standard library's modules come and go with the code that names them.
    if (before.isDoubtful || this.today.modulesAt(this.today.keyOf(module)).length > 1 || module.origin === "unresolved")
      return undefined;
    const isStillAncestor = owner !== undefined && inherits(module, owner);
    // Whether a gem's file is loaded depends on who runs it, and its `def` is still there.
    if (before.size === UNKNOWN_SIZE && isStillAncestor && this.today.graph.mayBeDefinedByUnloadedFile(owner, name))
      return undefined;
    // The search for a new name takes a while, and few removals have a caller. In a gem it would be no more than a guess.
    let renaming: [MethodEntry | undefined] | undefined;
    const findRenaming = (): MethodEntry | undefined => {
      renaming ??= [
        isStillAncestor && owner.home?.origin !== "gem" && (owner.origin === "source" || before.size > 0)
          ? this.renamings.of(owner, name, before)
          : undefined,
      ];
      return renaming[0];
    };
    return {
      kind: "removed",
      module,
      name,
      before,
      formerOwner: key.replace(/ \S+$/, (tail) => (/[/.]|undefined/.test(tail) ? "" : tail)),
      wasProjects:
        (before.size !== UNKNOWN_SIZE &&
          (owner ?? module).named.home?.origin !== "gem" &&
          (owner ?? module).named.origin === "source") ||
        before.size > 0,
      advice: this.base.deprecations.get(deprecationKey(key, name)),
      get renamedTo() {
        return findRenaming();
      },
      get place() {
        return findRenaming()?.definedAt ?? (isStillAncestor ? homeOf(owner) : undefined) ?? homeOf(module);
      },
    };
  }

  private otherParametersOf(module: RubyModule, name: string, { state: before }: Answer): OtherParameters | undefined {
    const { graph } = this.today;
    const [entry, ...others] = definitionsOf(graph, module, lookUp(graph, module, name, FINAL_VIEW).entries, FINAL_VIEW);
    return entry && others.length === 0 ? { kind: "parameters", module, name, entry, before, place: entry.definedAt } : undefined;
  }

  private answerOn(side: Side, module: RubyModule, name: string): Answer | undefined {
    for (const owner of this.ancestorsOn(side, module)) {
      // Asking today's module is far cheaper than reading all its methods.
      const isAbsent = this.isShared(side, owner) && !this.today.modulesAt(owner).some((each) => each.historyOf(name));
      const state = isAbsent ? undefined : side.get(owner)?.methods.get(name);
      if (state) return { owner, state };
    }
    return undefined;
  }

  private isShared(side: Side, key: string): boolean {
    return (
      side === this.today || (this.base.layerKey !== undefined && !this.base.modules.has(key) && !this.today.changedKeys.has(key))
    );
  }

  private ancestorsOn(side: Side, module: RubyModule): string[] {
    const known = this.ancestries.get(side) ?? new Map<RubyModule, string[]>();
    const ancestors = known.get(module) ?? this.today.ancestorsOn(side, module);
    this.ancestries.set(side, known.set(module, ancestors));
    return ancestors;
  }
}

/** Another says the same of an ancestor. */
function isImplied(change: MethodChange, others: ReadonlyMap<RubyModule, MethodChange>): boolean {
  const causeOf = (each: MethodChange): unknown => ("entry" in each ? each.entry : each.formerOwner);
  const saysTheSame = (other: MethodChange | undefined): boolean =>
    other !== change && other?.kind === change.kind && causeOf(other) === causeOf(change);
  return others.size > 1 && someAncestor(change.module, (ancestor) => saysTheSame(others.get(ancestor)));
}

export function homeOf({ attached, definedAt }: RubyModule): Place | undefined {
  return attached?.kind === "module" ? attached.definedAt : definedAt;
}
