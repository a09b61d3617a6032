import type { EncodedCode } from "./facts";

const SEPARATOR = "\0";

/** Writes small integers in few bytes, and each string as its place in a table. */
export class ByteWriter {
  length = 0;
  private bytes = new Uint8Array(8192);
  private readonly stringIds = new Map<string, number>();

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
  finish(): Pick<EncodedCode, "strings" | "bytes"> {
    const strings = Array.from(this.stringIds.keys(), (text) =>
      text.includes(SEPARATOR) ? text.replaceAll(SEPARATOR, "\ufffd") : text,
    );
    return { strings: strings.join(SEPARATOR), bytes: this.bytes.slice(0, this.length) };
  }
}

export function stringsOf({ strings }: EncodedCode): string[] {
  return strings.split(SEPARATOR);
}

export class ByteReader {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly strings: readonly string[],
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

  signed(): number {
    const integer = this.integer();
    return (integer >>> 1) ^ -(integer & 1);
  }

  string(): string {
    return this.strings[this.integer()] as string;
  }
}
