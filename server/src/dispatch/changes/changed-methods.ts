import type { MethodChange } from "../../graph/changes/change";
import { linksOf } from "../../graph/lookup/ancestry";
import { append } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import type { Outcome } from "../outcome";
import { MAX_OWNERS } from "../weighing/weighing";

/** The changes of one kind to the methods of one name. A change may take an `include` out of thousands of classes. */
export class ChangedMethods<Each extends MethodChange> {
  private readonly byModule = new Map<RubyModule, Each[]>();

  constructor(readonly all: readonly Each[]) {
    for (const change of all) append(this.byModule, change.module, change);
  }

  /** Those that hold for a receiver's class, nearest first. */
  on(receiver: RubyModule): Each[] {
    return this.all.length === 0 ? [] : linksOf(receiver).flatMap(({ module }) => this.byModule.get(module) ?? []);
  }

  /** Those that a call may reach: on the classes that are known to come there, and then as many others as are weighed. */
  near({ cases }: Outcome): Each[] {
    const others = this.all.slice(0, MAX_OWNERS);
    return others.length === this.all.length
      ? others
      : [...new Set([...cases.flatMap(({ receiver }) => this.on(receiver)), ...others])];
  }
}
