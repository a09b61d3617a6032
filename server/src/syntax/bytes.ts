import type { EncodedCode } from "./facts";
import { idOfSlice, nameWithId } from "./names";

const TERMINATOR = "\0";
const SIZE_BYTES = 4;

/** What a finished writer has left for the next. Memory outside the heap is slow to come by. */
let spare: Uint8Array<ArrayBuffer> | undefined;

/** Writes small integers in few bytes, and each string as its place in a table. */
export class ByteWriter {
  length = 0;
  private bytes = spare ?? new Uint8Array(8192);
  private readonly stringIds = new Map<string, number>();

  constructor() {
    spare = undefined;
  }

  integer(integer: number): void {
    if (this.length + 5 > this.bytes.length) {
      const grown = new Uint8Array(this.bytes.length * 2);
      grown.set(this.bytes);
      this.bytes = grown;
    }
    const { bytes } = this;
    let rest = integer;
    for (; rest > 0x7f; rest >>>= 7) bytes[this.length++] = (rest & 0x7f) | 0x80;
    bytes[this.length++] = rest;
  }

  /** Leaves room for the size of what follows, so that a reader can pass over it. Returns what `closeSection` needs. */
  openSection(): number {
    for (let left = SIZE_BYTES; left > 0; left--) this.integer(0);
    return this.length;
  }

  closeSection(start: number): void {
    for (let at = 0; at < SIZE_BYTES; at++) this.bytes[start - SIZE_BYTES + at] = (this.length - start) >>> (8 * at);
  }

  signed(integer: number): void {
    this.integer((integer << 1) ^ (integer >> 31));
  }

  string(text: string): void {
    this.integer(this.idOf(text));
  }

  idOf(text: string): number {
    let id = this.stringIds.get(text);
    if (id === undefined) {
      id = this.stringIds.size;
      this.stringIds.set(text, id);
    }
    return id;
  }

  /** The table is one string, since each object costs when it is copied between threads or read from the cache. */
  finish(): Pick<EncodedCode, "strings" | "stringCount" | "bytes"> {
    const strings: string[] = [];
    for (const text of this.stringIds.keys())
      strings.push(text.includes(TERMINATOR) ? text.replaceAll(TERMINATOR, "\ufffd") : text);
    strings.push("");
    spare = this.bytes;
    return { strings: strings.join(TERMINATOR), stringCount: strings.length - 1, bytes: this.bytes.slice(0, this.length) };
  }
}

const MAX_SHARED_LENGTH = 40;
const [SPACE, DOT, SLASH, ZERO, NINE] = [0x20, 0x2e, 0x2f, 0x30, 0x39];

/** Prose, paths and numbers are half of the strings in tests. They are seldom compared, so sharing them would not pay. */
function mayBeName(text: string, start: number, end: number): boolean {
  if (end - start > MAX_SHARED_LENGTH) return false;
  for (let at = start; at < end; at++) {
    const letter = text.charCodeAt(at);
    const startsNumber = at === start && letter >= ZERO && letter <= NINE;
    // A lone slash is an operator.
    if (letter === SPACE || letter === DOT || letter === SLASH || startsNumber) return end - start === 1;
  }
  return true;
}

/** The strings of one file's code, by their places in its table. */
export class StringTable {
  /** A name's id once it has been asked for. Until then, and for any other string, the complement of where it starts. */
  private readonly entries: Int32Array;
  private readonly joined: string;

  constructor({ strings, stringCount }: EncodedCode) {
    const entries = new Int32Array(stringCount);
    for (let place = 0, start = 0; place < stringCount; place++) {
      entries[place] = ~start;
      start = strings.indexOf(TERMINATOR, start) + 1;
    }
    [this.entries, this.joined] = [entries, strings];
  }

  stringAt(place: number): string {
    const entry = this.entries[place] as number;
    if (entry >= 0) return nameWithId(entry);
    const end = this.endOf(~entry);
    return mayBeName(this.joined, ~entry, end) ? nameWithId(this.number(place, end)) : this.joined.slice(~entry, end);
  }

  idAt(place: number): number {
    const entry = this.entries[place] as number;
    return entry >= 0 ? entry : this.number(place, this.endOf(~entry));
  }

  private endOf(start: number): number {
    return this.joined.indexOf(TERMINATOR, start);
  }

  private number(place: number, end: number): number {
    const id = idOfSlice(this.joined, ~(this.entries[place] as number), end);
    this.entries[place] = id;
    return id;
  }
}

export class ByteReader {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly strings: StringTable,
    public at: number,
  ) {}

  integer(): number {
    const { bytes } = this;
    let byte = bytes[this.at++] as number;
    let integer = byte & 0x7f;
    for (let shift = 7; byte > 0x7f; shift += 7) {
      byte = bytes[this.at++] as number;
      integer |= (byte & 0x7f) << shift;
    }
    return integer;
  }

  sectionSize(): number {
    let size = 0;
    for (let at = 0; at < SIZE_BYTES; at++) size |= (this.bytes[this.at++] as number) << (8 * at);
    return size;
  }

  signed(): number {
    const integer = this.integer();
    return (integer >>> 1) ^ -(integer & 1);
  }

  string(): string {
    return this.strings.stringAt(this.integer());
  }
}
