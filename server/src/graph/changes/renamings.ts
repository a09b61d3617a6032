import { distance } from "fastest-levenshtein";
import { append } from "../model/lists";
import type { MethodEntry, RubyModule } from "../model/modules";
import type { MethodState } from "./method-state";
import { haveSameParameters } from "./method-state";
import type { GraphReader, ModuleSnapshot, Side } from "./snapshot";

/** What one module has gained and lost. */
interface Turnover {
  added: [name: string, state: MethodState][];
  lost: number;
}

/** Among more new methods than this, as when a whole namespace of routes is renamed, only those that share a rare word are compared. */
const MAX_COMPARED = 200;

/** Finds the new name of a method that is gone. */
export class Renamings {
  private readonly turnovers = new Map<RubyModule, Turnover>();

  constructor(
    private readonly before: Side,
    private readonly today: GraphReader,
  ) {}

  /** A new method of the same module, of the same kind and parameters, whose text is as long or whose name is alike. */
  of(owner: RubyModule, name: string, before: MethodState): MethodEntry | undefined {
    const { added: all, lost } = this.turnoverOf(owner);
    const added = (all.length > MAX_COMPARED ? sharingRarestWord(name, all) : all).filter(
      ([other, state]) =>
        other.endsWith("=") === name.endsWith("=") &&
        (state.size === 0) === (before.size === 0) &&
        haveSameParameters(before, state),
    );
    const isOnlyChange = added.length === 1 && lost === 1 && before.size === 0;
    let [best, bestRank] = [undefined as string | undefined, Infinity];
    for (const [other, { size }] of added) {
      const [isAsLong, apart] = [size > 0 && size === before.size, distance(name, other)];
      const rank = isAsLong ? apart : apart <= name.length / 2 || isOnlyChange ? 1000 + apart : Infinity;
      if (rank < bestRank) [best, bestRank] = [other, rank];
    }
    return best === undefined ? undefined : owner.methods.get(best)?.at(-1);
  }

  private turnoverOf(owner: RubyModule): Turnover {
    let turnover = this.turnovers.get(owner);
    if (!turnover) {
      const key = this.today.keyOf(owner);
      const [old, now] = [this.before.get(key), this.today.get(key)] as [ModuleSnapshot, ModuleSnapshot];
      const lost = [...old.methods.keys()].filter((name) => !now.methods.has(name)).length;
      turnover = { added: [...now.methods].filter(([name]) => !old.methods.has(name)), lost };
      this.turnovers.set(owner, turnover);
    }
    return turnover;
  }
}

const BY_WORD = new WeakMap<Turnover["added"], Map<string, Turnover["added"]>>();

/** Those that share the name's rarest word. */
function sharingRarestWord(name: string, added: Turnover["added"]): Turnover["added"] {
  let byWord = BY_WORD.get(added);
  if (!byWord) {
    byWord = new Map();
    for (const each of added) for (const word of new Set(each[0].split("_"))) append(byWord, word, each);
    BY_WORD.set(added, byWord);
  }
  const lists = name
    .split("_")
    .map((word) => byWord.get(word) ?? [])
    .filter(({ length }) => length > 0 && length <= MAX_COMPARED);
  return lists.sort((left, right) => left.length - right.length)[0] ?? [];
}
