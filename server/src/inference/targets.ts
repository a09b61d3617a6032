import type { Graph } from "../graph/graph";
import { inherits } from "../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../graph/lookup/methods";
import { bitsOfName, type MethodEntry, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { cap } from "../syntax/caps";
import type { SourceFile } from "../syntax/source-file";
import type { Inference } from "./inference";
import type { Type } from "./types";
import { type Alternative, alternativeOf, isFalsy, isOpen } from "./types";

export interface Target {
  entry: MethodEntry;
  /** The receiver, as far as reaching this entry narrows it. */
  self: Alternative;
}

/** What has been worked out for one kind of receiver. */
interface Receiver {
  alternative: Alternative;
  targets: Map<string, readonly Target[] | null> | undefined;
  relatives: Set<RubyModule> | null | undefined;
}

/** The methods that a call may run, once all is loaded. */
export class Targets {
  private readonly exactReceivers = new Map<RubyModule, Receiver>();
  private readonly inexactReceivers = new Map<RubyModule, Receiver>();

  private readonly files = new Map<ReadonlySet<RubyModule>, Set<SourceFile>>();

  constructor(private readonly graph: Graph) {}

  /** The one object for a receiver of that class, so that it can key an answer. */
  canonical(module: RubyModule, isExact: boolean): Alternative {
    return this.receiverOf(module, isExact).alternative;
  }

  /** Undefined where the receiver is too wide to tell. */
  of({ module, isExact }: Alternative, name: string): readonly Target[] | undefined {
    const receiver = this.receiverOf(module, isExact);
    receiver.targets ??= new Map();
    let targets = receiver.targets.get(name);
    if (targets === undefined) {
      const family = isExact ? [module] : module === this.graph.object ? undefined : this.graph.familyOf(module);
      targets = family ? this.find(module, family, name) : this.findShared(module, name);
      receiver.targets.set(name, targets);
    }
    return targets ?? undefined;
  }

  /** What `super` in a method of `owner` may run. Undefined where too many classes have that method. */
  behind(self: Alternative, owner: RubyModule, name: string): Target[] | undefined {
    const starts = self.isExact || owner.isClass ? [self.module] : this.graph.familyOf(self.module);
    if (!starts || starts.length > MAX_SUPER_STARTS) return undefined;
    const entries = starts.flatMap((start) =>
      definitionsOf(this.graph, start, lookUp(this.graph, start, name, FINAL_VIEW, { after: owner }).entries, FINAL_VIEW),
    );
    return [...new Set(entries)].map((entry) => ({ entry, self }));
  }

  /** Every module whose methods may run on such a receiver, or undefined if they are too many. */
  relativesOf({ module, isExact }: Alternative): ReadonlySet<RubyModule> | undefined {
    const receiver = this.receiverOf(module, isExact);
    if (receiver.relatives === undefined) {
      const family = isExact ? [module] : this.graph.familyOf(module);
      receiver.relatives = family ? ancestorsOfAll(family) : null;
    }
    return receiver.relatives ?? undefined;
  }

  /** The files that hold the methods of such a set. What all objects share is left out. */
  filesOf(modules: ReadonlySet<RubyModule>): ReadonlySet<SourceFile> {
    let files = this.files.get(modules);
    if (!files) {
      const shared = this.relativesOf(this.canonical(this.graph.core("Class"), true));
      files = new Set();
      for (const module of modules)
        if (!shared?.has(module)) for (const file of this.graph.filesDefining(module)) files.add(file);
      this.files.set(modules, files);
    }
    return files;
  }

  private receiverOf(module: RubyModule, isExact: boolean): Receiver {
    const receivers = isExact ? this.exactReceivers : this.inexactReceivers;
    let receiver = receivers.get(module);
    if (!receiver) {
      receiver = { alternative: alternativeOf(module, isExact), targets: undefined, relatives: undefined };
      receivers.set(module, receiver);
    }
    return receiver;
  }

  /** For a family that is too wide to walk: where no descendant has a method of that name, all find the same. */
  private findShared(module: RubyModule, name: string): Target[] | null {
    const isShared = this.graph.owners.get(name)?.every((owner) => inherits(module, owner));
    return isShared ? this.definitions(module, name).map((entry) => ({ entry, self: this.canonical(module, false) })) : null;
  }

  private find(module: RubyModule, family: readonly RubyModule[], name: string): Target[] {
    const owners = this.graph.owners.get(name) ?? [];
    const own = this.definitions(module, name);
    const isExact = family.length === 1 && module.isClass;
    const targets = own.map((entry) => ({ entry, self: this.canonical(module, isExact) }));
    if (family.length === 1 || owners.every((owner) => own.some((entry) => entry.owner === owner))) return targets;
    const bits = bitsOfName(name);
    for (const member of family) {
      // A member that adds nothing of that name finds what its superclass does.
      if (
        member === module ||
        !member.isClass ||
        (module.isClass && !member.chain.some((link) => link.module.historyOf(name, bits)))
      )
        continue;
      for (const entry of this.definitions(member, name)) {
        if (targets.some((target) => target.entry === entry)) continue;
        targets.push({ entry, self: this.canonical(inherits(entry.owner, module) ? entry.owner : module, false) });
      }
    }
    return targets;
  }

  private definitions(module: RubyModule, name: string): readonly MethodEntry[] {
    return definitionsOf(this.graph, module, lookUp(this.graph, module, name, FINAL_VIEW).entries, FINAL_VIEW);
  }
}

const MAX_SUPER_STARTS = cap(200);

function ancestorsOfAll(modules: readonly RubyModule[]): Set<RubyModule> {
  const holders = new Set(modules);
  const ancestors = new Set<RubyModule>();
  for (const { superclass, chain } of holders) {
    if (superclass) holders.add(superclass);
    for (const link of chain) ancestors.add(link.module);
  }
  return ancestors;
}

export function targetsOn(inference: Inference, receiver: Type, name: string): { targets: Target[]; isOpen: boolean } {
  const found = receiver.alternatives
    .filter((each) => !isFalsy(each))
    .map((each) => {
      const targets = inference.targets.of(each, name);
      const { attached } = each.module;
      if (name !== "new" || attached?.kind !== "module") return targets;
      const made = inference.targets.of(alternativeOf(attached, each.isExact), "initialize");
      return targets && made && [...targets.filter(({ entry }) => entry.body.kind !== "native"), ...made];
    });
  return {
    targets: found.flatMap((targets) => targets ?? []),
    isOpen: isOpen(receiver) || found.some((targets) => !targets?.length),
  };
}
