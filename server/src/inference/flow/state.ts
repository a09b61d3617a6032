import { type Binding, type Guard, type LocalVariable, type Narrowing, UNSET } from "./flow";

/** What holds at one point of a body. */
export class State {
  constructor(
    readonly bindings = new Map<LocalVariable, Binding>(),
    public guards: Guard | undefined = undefined,
    /** Control never comes here. */
    public isDead = false,
  ) {}

  copy(): State {
    return new State(new Map(this.bindings), this.guards, this.isDead);
  }

  guard(name: string, narrowing?: Narrowing): void {
    this.guards = { name, narrowing, outer: this.guards };
  }

  static join(states: readonly State[]): State {
    const live = states.filter(({ isDead }) => !isDead);
    const [first] = live;
    if (!first || live.length === 1) return first ?? (states[0] as State);
    const bindings = new Map<LocalVariable, Binding>();
    for (const state of live) {
      for (const variable of state.bindings.keys()) {
        if (!bindings.has(variable)) bindings.set(variable, mergeOf(live.map((each) => each.bindings.get(variable) ?? UNSET)));
      }
    }
    return new State(bindings, live.map(({ guards }) => guards).reduce(sharedGuards));
  }
}

export function mergeOf(bindings: readonly Binding[]): Binding {
  const sources = [...new Set(bindings)];
  const [first, second] = sources;
  if (!second) return first ?? UNSET;
  // The two outcomes of one test add up to what was tested.
  const isSplit = sources.length === 2 && first?.kind === "narrowed" && second.kind === "narrowed";
  if (isSplit && first.source === second.source && first.narrowing.classes === second.narrowing.classes) return first.source;
  return { kind: "merge", sources };
}

function sharedGuards(left: Guard | undefined, right: Guard | undefined): Guard | undefined {
  if (left === right) return left;
  const others = new Set<Guard>();
  for (let guard = right; guard; guard = guard.outer) others.add(guard);
  let shared = left;
  while (shared && !others.has(shared)) shared = shared.outer;
  return shared;
}
