import { extended } from "../../graph/model/lists";
import { type Binding, type LocalVariable, type Merge, type Read, UNSET } from "./flow";
import { mergeOf, State } from "./state";

/** What the walk needs of a variable, besides what it tells others. */
export interface Tracked {
  name: string;
  variable: LocalVariable;
  /** Its place among the visible variables, and in a state. */
  index: number;
  assignments: readonly Binding[];
  /** What blocks that may run later see on entry: every later assignment too. */
  laterViews: readonly Merge[];
  /** Assignments in such blocks, which may happen after any other. */
  deferred: readonly Binding[];
  /** The last read, which the next may share. */
  read: Read | undefined;
}

/** Code that runs any number of times: a loop or a block. Each assignment in it may reach its start and its end. */
export class Repetition {
  readonly inside: State;
  private readonly merges: Merge[];
  private readonly counts: number[];

  constructor(
    private readonly outside: State,
    visible: readonly Tracked[],
  ) {
    this.merges = visible.map(({ index }) => ({ kind: "merge", sources: [outside.bindingAt(index)] }));
    this.counts = countsOf(visible);
    this.inside = new State(this.merges.slice(), outside.guards);
  }

  /** Returns what holds behind it. `mayRunLater` says that it may also run at any time from then on. */
  end(visible: readonly Tracked[], mayRunLater: boolean): State {
    const { outside, merges, counts } = this;
    for (let index = 0; index < visible.length; index++) {
      const tracked = visible[index] as Tracked;
      const merge = index < merges.length ? merges[index] : undefined;
      if (merge && tracked.assignments.length > (counts[index] as number)) {
        const made = tracked.assignments.slice(counts[index]);
        merge.sources = merge.sources.concat(made);
        outside.bind(index, merge);
        if (mayRunLater) tracked.deferred = tracked.deferred.concat(made);
      }
      if (merge && mayRunLater) tracked.laterViews = extended(tracked.laterViews, merge);
      if (index >= outside.bindings.length || !outside.bindings[index])
        outside.bind(index, mergeOf([UNSET, ...tracked.assignments]));
    }
    return outside;
  }
}

/** Code that may stop anywhere: the body of a `begin`. */
export class Attempt {
  private readonly before: State;
  private readonly counts: number[];

  constructor(state: State, visible: readonly Tracked[]) {
    this.before = state.copy();
    this.counts = countsOf(visible);
  }

  /** What holds in a `rescue` or an `ensure`. */
  interrupted(visible: readonly Tracked[]): State {
    const state = this.before.copy();
    for (const { index, assignments } of visible) {
      const made = assignments.slice(this.counts[index] ?? 0);
      if (made.length > 0) state.bind(index, mergeOf([this.before.bindingAt(index), ...made]));
    }
    return state;
  }
}

function countsOf(visible: readonly Tracked[]): number[] {
  return visible.map(({ assignments }) => assignments.length);
}
