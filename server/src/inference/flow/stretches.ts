import { type Binding, type LocalVariable, type Merge, UNSET } from "./flow";
import { mergeOf, State } from "./state";

/** Besides what `LocalVariable` tells others. */
export interface Tracked extends LocalVariable {
  /** What blocks that may run later see on entry: every later assignment too. */
  laterViews: Merge[];
  /** Assignments in such blocks, which may happen after any other. */
  deferred: Binding[];
}

/** Code that runs any number of times: a loop or a block. Each assignment in it may reach its start and its end. */
export class Repetition {
  readonly inside: State;
  private readonly entries: { variable: Tracked; merge: Merge; count: number }[];

  constructor(
    private readonly outside: State,
    variables: Iterable<Tracked>,
  ) {
    this.entries = [...variables].map((variable) => ({
      variable,
      merge: { kind: "merge", sources: [outside.bindings.get(variable) ?? UNSET] },
      count: variable.assignments.length,
    }));
    this.inside = new State(new Map(this.entries.map(({ variable, merge }) => [variable, merge])), outside.guards);
  }

  /** Returns what holds behind it. `mayRunLater` says that it may also run at any time from then on. */
  end(variables: Iterable<Tracked>, mayRunLater: boolean): State {
    const { bindings } = this.outside;
    for (const { variable, merge, count } of this.entries) {
      const made = variable.assignments.slice(count);
      merge.sources.push(...made);
      if (made.length > 0) bindings.set(variable, merge);
      if (mayRunLater) variable.laterViews.push(merge);
      if (mayRunLater) variable.deferred.push(...made);
    }
    for (const variable of variables)
      if (!bindings.has(variable)) bindings.set(variable, mergeOf([UNSET, ...variable.assignments]));
    return this.outside;
  }
}

/** Code that may stop anywhere: the body of a `begin`. */
export class Attempt {
  private readonly before: State;
  private readonly counts: Map<Tracked, number>;

  constructor(state: State, variables: Iterable<Tracked>) {
    this.before = state.copy();
    this.counts = new Map([...variables].map((variable) => [variable, variable.assignments.length]));
  }

  /** What holds in a `rescue` or an `ensure`. */
  interrupted(variables: Iterable<Tracked>): State {
    const state = this.before.copy();
    for (const variable of variables) {
      const made = variable.assignments.slice(this.counts.get(variable) ?? 0);
      if (made.length > 0) state.bindings.set(variable, mergeOf([this.before.bindings.get(variable) ?? UNSET, ...made]));
    }
    return state;
  }
}
