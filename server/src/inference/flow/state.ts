import { type Binding, type Guard, type Narrowing, UNSET } from "./flow";

/** What holds at one point of a body. */
export class State {
  constructor(
    /** By each visible variable's index. */
    readonly bindings: (Binding | undefined)[],
    public guards: Guard | undefined,
    /** Control never comes here. */
    public isDead = false,
  ) {}

  copy(): State {
    return new State(this.bindings.slice(), this.guards, this.isDead);
  }

  bindingAt(index: number): Binding {
    return (index < this.bindings.length && this.bindings[index]) || UNSET;
  }

  bind(index: number, binding: Binding): void {
    while (this.bindings.length < index) this.bindings.push(undefined);
    this.bindings[index] = binding;
  }

  guard(name: string, narrowing?: Narrowing): void {
    this.guards = { name, narrowing, outer: this.guards };
  }

  static join(states: readonly State[]): State {
    const live = states.every(isLive) ? states : states.filter(isLive);
    if (live.length <= 1) return live[0] ?? (states[0] as State);
    const joined = (live[0] as State).copy();
    let count = 0;
    for (let at = 0; at < live.length; at++) {
      const { guards, bindings } = live[at] as State;
      joined.guards = sharedGuards(joined.guards, guards);
      count = Math.max(count, bindings.length);
    }
    for (let index = 0; index < count; index++) if (!agreeAt(live, index)) joined.bind(index, mergeAt(live, index));
    return joined;
  }
}

function isLive({ isDead }: State): boolean {
  return !isDead;
}

function agreeAt(states: readonly State[], index: number): boolean {
  const first = (states[0] as State).bindingAt(index);
  for (let at = 1; at < states.length; at++) if ((states[at] as State).bindingAt(index) !== first) return false;
  return true;
}

function mergeAt(states: readonly State[], index: number): Binding {
  return mergeOf(states.map((state) => state.bindingAt(index)));
}

export function mergeOf(bindings: Binding[]): Binding {
  const sources = bindings.length === 2 && bindings[0] !== bindings[1] ? bindings : [...new Set(bindings)];
  const first = sources[0] ?? UNSET;
  if (sources.length <= 1) return first;
  // The two outcomes of one test add up to what was tested.
  const second = sources[1] as Binding;
  const isSplit = sources.length === 2 && first.kind === "narrowed" && second.kind === "narrowed";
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
