import { append, withRoom } from "../graph/model/lists";
import type { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import type { Cell } from "./cells";
import type { Flow } from "./flow/flow";

/**
 * Something that an answer was made from, and that an edit can change: a unit's flow, the units that use a key, how many
 * files do, the constants that a file names, the methods of a name, or anything at all.
 */
export type Source = Flow | UseKey | Threshold | SourceFile | string | typeof EVERYTHING;

/** Whether more files than that use the key. */
export interface Threshold {
  key: UseKey;
  files: number;
}

export const EVERYTHING = Symbol("everything");
/** The number of an answer that follows from the graph's shape alone. */
export const CONSTANT = -1;

/**
 * Writes down what each answer read, as numbers, for a later run. Sources and answers share one series, in which an answer
 * comes after all that it read.
 */
export class Recorder {
  readonly sources = new Map<Source, number>();
  private written: Int32Array = new Int32Array(1024);
  private length = 0;
  private readonly thresholds = new Map<number, Threshold[]>();
  /** What the answers that are being worked out have read so far. */
  private readonly pending: number[] = [];
  /** For each number, the last answer that read it. */
  private readonly lastReaders: number[] = [];
  private reader = 0;
  private readers = 0;

  /** For each number in turn, how many others it read, and then those. */
  get reads(): Int32Array {
    return this.written.subarray(0, this.length);
  }

  read(source: Source): void {
    if (this.reader === 0) return;
    let number = this.sources.get(source);
    if (number === undefined) {
      number = this.numberFor(this.pending.length);
      this.sources.set(source, number);
    }
    this.readAnswer(number);
  }

  readThreshold(key: UseKey, files: number): void {
    let threshold = this.thresholds.get(key)?.find((each) => each.files === files);
    if (!threshold) {
      threshold = { key, files };
      append(this.thresholds, key, threshold);
    }
    this.read(threshold);
  }

  readAnswer(number: number): void {
    if (number === CONSTANT || this.reader === 0 || this.lastReaders[number] === this.reader) return;
    this.lastReaders[number] = this.reader;
    this.pending.push(number);
  }

  /** Works out a cell's value, and gives the cell its number. */
  fill<Value, Argument>(cell: Cell<Value>, work: (argument: Argument) => Value, argument: Argument): void {
    const { pending, reader: outer } = this;
    const first = pending.length;
    this.reader = ++this.readers;
    try {
      cell.value = work(argument);
      cell.number = pending.length - first > 1 ? this.numberFor(first) : (pending[first] ?? CONSTANT);
    } finally {
      pending.length = first;
      this.reader = outer;
    }
    this.readAnswer(cell.number);
  }

  /** The next number, for what has read the pending ones from `first` on. */
  private numberFor(first: number): number {
    const { pending } = this;
    const written = withRoom(this.written, this.length + 1 + pending.length - first);
    written[this.length++] = pending.length - first;
    for (let at = first; at < pending.length; at++) written[this.length++] = pending[at] as number;
    this.written = written;
    return this.lastReaders.push(0) - 1;
  }
}
