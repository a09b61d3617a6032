import { NONE } from "../graph/model/lists";

/** Something that an edit can change. */
export interface Input {
  isStale: boolean;
}

/** A remembered answer, with what it was computed from. */
export interface Cell<Value> extends Input {
  value: Value;
  sources: readonly (Input | Cell<unknown>)[];
  verifiedAt: number;
}

/**
 * Tracks what each answer read, so that after an edit it can be checked rather than computed again. Cells point only
 * at their sources, so that those of old text are simply dropped.
 */
export class Cells {
  private revision = 0;
  private reading: Set<Input> | undefined;

  /** A single check needs no tracking. */
  constructor(readonly tracks: boolean) {}

  read(input: Input): void {
    this.reading?.add(input);
  }

  invalidate(input: Input): void {
    input.isStale = true;
    this.revision++;
  }

  compute<Value>(work: () => Value): Cell<Value> {
    const cell: Cell<Value | undefined> = { value: undefined, sources: NONE, verifiedAt: 0, isStale: false };
    this.fill(cell, work, undefined);
    return cell as Cell<Value>;
  }

  /** Computes the value of a cell that the caller has made. */
  fill<Value, Argument>(cell: Cell<Value>, work: (argument: Argument) => Value, argument: Argument): void {
    if (!this.tracks) {
      cell.value = work(argument);
      return;
    }
    const outer = this.reading;
    const sources = new Set<Input>();
    this.reading = sources;
    try {
      cell.value = work(argument);
      cell.sources = [...sources];
      cell.verifiedAt = this.revision;
      outer?.add(cell);
    } finally {
      this.reading = outer;
    }
  }

  /** Whether the cell still holds. If so, it counts as read. */
  reuse<Known extends Cell<unknown>>(cell: Known | undefined): cell is Known {
    if (!cell || (this.tracks && !this.isFresh(cell))) return false;
    this.reading?.add(cell);
    return true;
  }

  private isFresh(source: Input | Cell<unknown>): boolean {
    if (source.isStale || !("verifiedAt" in source) || source.verifiedAt === this.revision) return !source.isStale;
    source.verifiedAt = this.revision;
    if (source.sources.every((each) => this.isFresh(each))) return true;
    source.sources = NONE;
    source.isStale = true;
    return false;
  }
}
