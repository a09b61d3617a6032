/** Something that an edit can change. */
export interface Input {
  isStale: boolean;
}

/** A remembered answer, with what it was computed from. */
export interface Cell<Value> extends Input {
  value: Value;
  sources: (Input | Cell<unknown>)[] | undefined;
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
  constructor(private readonly tracks: boolean) {}

  read(input: Input): void {
    this.reading?.add(input);
  }

  invalidate(input: Input): void {
    input.isStale = true;
    this.revision++;
  }

  compute<Value>(work: () => Value): Cell<Value> {
    if (!this.tracks) return { value: work(), sources: undefined, verifiedAt: 0, isStale: false };
    const outer = this.reading;
    const sources = new Set<Input>();
    this.reading = sources;
    try {
      const value = work();
      const cell = { value, sources: [...sources], verifiedAt: this.revision, isStale: false };
      outer?.add(cell);
      return cell;
    } finally {
      this.reading = outer;
    }
  }

  /** Whether the cell still holds. If so, it counts as read. */
  reuse<Value>(cell: Cell<Value> | undefined): cell is Cell<Value> {
    if (!cell || !this.isFresh(cell)) return false;
    this.reading?.add(cell);
    return true;
  }

  private isFresh(source: Input | Cell<unknown>): boolean {
    if (source.isStale || !("verifiedAt" in source) || source.verifiedAt === this.revision) return !source.isStale;
    source.verifiedAt = this.revision;
    if (source.sources?.every((each) => this.isFresh(each))) return true;
    source.sources = undefined;
    source.isStale = true;
    return false;
  }
}
