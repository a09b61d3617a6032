import { decode, outermostDefs } from "./codec";
import type { Facts } from "./facts";
import type { Def, Node } from "./nodes";

export type Origin = "project" | "gem";

/** A file's facts, with its code decoded as far as it has been asked for. */
export class SourceFile {
  private decodedProgram: Node | undefined;
  private decodedDefs: Def[] | undefined;
  readonly isTest: boolean;

  constructor(
    /** With forward slashes; relative to the project's root for a file of the project. */
    readonly path: string,
    readonly origin: Origin,
    private currentFacts: Facts,
  ) {
    this.isTest = origin === "project" && /(?:^|\/)(?:test|tests|spec|features)\/|_(?:test|spec)\.rb$/.test(path);
  }

  get facts(): Facts {
    return this.currentFacts;
  }

  /** The load-time code. The bodies of its methods stay encoded. */
  get program(): Node {
    this.decodedProgram ??= decode(this.facts.code, this.facts.code.programAt);
    return this.decodedProgram;
  }

  /** The outermost methods: unit `n` is `defs[n - 1]`. */
  get defs(): Def[] {
    this.decodedDefs ??= outermostDefs(this.program);
    return this.decodedDefs;
  }

  bodyOf(def: Def): Node {
    def.body ??= decode(this.facts.code, def.bodyAt);
    return def.body;
  }

  /** The units that hold a use, each as its method, or null for the load-time code. */
  unitsUsing(key: string): (Def | null)[] {
    const { useKeys, useUnits } = this.facts;
    let [low, high] = [0, useKeys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((useKeys[middle] as string) < key) low = middle + 1;
      else high = middle;
    }
    return useKeys[low] === key ? (useUnits[low] as number[]).map((unit) => this.unit(unit)) : [];
  }

  unit(number: number): Def | null {
    return number === 0 ? null : (this.defs[number - 1] ?? null);
  }

  /** Takes the facts of an edited text, whose program the caller has patched this one to match. */
  adopt(facts: Facts): void {
    this.currentFacts = facts;
  }
}
