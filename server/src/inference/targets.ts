import { inherits, someAncestor } from "../graph/ancestry";
import type { Graph } from "../graph/graph";
import { definitionsOf, lookUp } from "../graph/lookup";
import type { MethodEntry, RubyModule } from "../graph/model";
import { FINAL_VIEW } from "../graph/timeline";
import type { SourceFile } from "../syntax/source-file";
import type { Alternative } from "./types";

export interface Target {
  entry: MethodEntry;
  /** The receiver, as far as reaching this entry narrows it. */
  self: Alternative;
}

/** The methods that a call may run, once all is loaded. */
export class Targets {
  private readonly byReceiver = new Map<RubyModule, Map<string, readonly Target[]>>();
  private readonly exactReceivers = new Map<RubyModule, Alternative>();
  private readonly inexactReceivers = new Map<RubyModule, Alternative>();
  private readonly relatives = new Map<Alternative, Set<RubyModule> | undefined>();
  private readonly files = new WeakMap<ReadonlySet<RubyModule>, Set<SourceFile>>();

  constructor(private readonly graph: Graph) {}

  /** The one object for a receiver of that class, so that it can key an answer. */
  canonical(module: RubyModule, isExact: boolean): Alternative {
    const receivers = isExact ? this.exactReceivers : this.inexactReceivers;
    const receiver = receivers.get(module) ?? { module, isExact };
    receivers.set(module, receiver);
    return receiver;
  }

  /** Undefined where the receiver is too wide to tell. */
  of({ module, isExact }: Alternative, name: string): readonly Target[] | undefined {
    const family = isExact ? undefined : this.graph.familyOf(module);
    if (!isExact && (!family || module === this.graph.object)) {
      // No descendant has a method of that name, so all find the same.
      const isShared = this.graph.owners.get(name)?.every((owner) => inherits(module, owner));
      return isShared
        ? this.definitions(module, name).map((entry) => ({ entry, self: this.canonical(module, false) }))
        : undefined;
    }
    const isAlone = !family || (family.length === 1 && module.isClass);
    const key = isAlone ? name : `${name} `;
    const known = this.byReceiver.get(module) ?? new Map<string, readonly Target[]>();
    this.byReceiver.set(module, known);
    let targets = known.get(key);
    if (!targets) {
      targets = this.find(module, isAlone ? [module] : family, name);
      known.set(key, targets);
    }
    return targets;
  }

  /** What `super` in a method of `owner` may run. */
  behind(self: Alternative, owner: RubyModule, name: string): Target[] {
    const starts =
      self.isExact || owner.isClass ? [self.module] : (this.graph.familyOf(self.module) ?? []).slice(0, MAX_SUPER_STARTS);
    const entries = starts.flatMap((start) =>
      definitionsOf(this.graph, start, lookUp(this.graph, start, name, FINAL_VIEW, { after: owner }).entries, FINAL_VIEW),
    );
    return [...new Set(entries)].map((entry) => ({ entry, self }));
  }

  /** Every module whose methods may run on such a receiver, or undefined if they are too many. */
  relativesOf({ module, isExact }: Alternative): ReadonlySet<RubyModule> | undefined {
    const key = this.canonical(module, isExact);
    if (!this.relatives.has(key)) {
      const family = isExact ? [module] : this.graph.familyOf(module);
      const holders = new Set(family);
      for (const { superclass } of holders) if (superclass) holders.add(superclass);
      this.relatives.set(key, family && new Set([...holders].flatMap(({ chain }) => chain.map((link) => link.module))));
    }
    return this.relatives.get(key);
  }

  /** The files that hold the methods of such a set, in the order of their paths. What all objects share is left out. */
  filesOf(modules: ReadonlySet<RubyModule>): ReadonlySet<SourceFile> {
    let files = this.files.get(modules);
    if (!files) {
      const shared = this.relativesOf({ module: this.graph.core("Class"), isExact: true });
      const all = new Set([...modules].flatMap((module) => (shared?.has(module) ? [] : [...this.graph.filesDefining(module)])));
      files = new Set([...all].sort((left, right) => (left.path < right.path ? -1 : 1)));
      this.files.set(modules, files);
    }
    return files;
  }

  /** Code that is not the project's may answer a call for which we find no method. */
  mayAnswerUnseen(module: RubyModule): boolean {
    return (
      module.origin !== "source" || someAncestor(module, (each) => each.origin === "unresolved" || each.home?.origin === "gem")
    );
  }

  private find(module: RubyModule, family: readonly RubyModule[], name: string): Target[] {
    const owners = this.graph.owners.get(name) ?? [];
    const own = this.definitions(module, name);
    const isExact = family.length === 1 && module.isClass;
    const targets = own.map((entry) => ({ entry, self: this.canonical(module, isExact) }));
    if (family.length === 1 || owners.every((owner) => own.some((entry) => entry.owner === owner))) return targets;
    for (const member of family) {
      // A member that adds nothing of that name finds what its superclass does.
      if (member === module || !member.isClass || (module.isClass && !member.chain.some((link) => link.module.methods.has(name))))
        continue;
      for (const entry of this.definitions(member, name)) {
        if (targets.some((target) => target.entry === entry)) continue;
        targets.push({ entry, self: this.canonical(inherits(entry.owner, module) ? entry.owner : module, false) });
      }
    }
    return targets;
  }

  private definitions(module: RubyModule, name: string): MethodEntry[] {
    return definitionsOf(this.graph, module, lookUp(this.graph, module, name, FINAL_VIEW).entries, FINAL_VIEW);
  }
}

const MAX_SUPER_STARTS = 30;
