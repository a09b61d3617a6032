import { ByteReader, type ByteWriter, type StringTable } from "./bytes";
import type { EncodedCode } from "./facts";
import { countOfNames, idOfName, nameWithId } from "./names";

/** The ways in which code can use a name. */
export const USE = {
  /** A call with a receiver other than `self`. */
  sent: 0,
  /** A call without a receiver or on `self`, or a `super` in a method of that name. */
  sentToSelf: 1,
  /** A symbol, through which a method may be called in ways that we don't follow. */
  mentioned: 2,
  /** A one-word key of a hash, from which a Struct or an OpenStruct may get a method. */
  keyed: 3,
  /** A `send` with arguments of a name that is computed: by its literal start, by `=` for a setter, or by nothing. `@` is an `instance_variable_set`. */
  computed: 4,
  /** `Name.new`, by the constant's last segment. */
  instantiated: 5,
  /** A constant or an instance variable used as a value, so that its class or its collection may go anywhere. */
  passed: 6,
  /** `Scope::Name`. */
  scoped: 7,
  /** An assignment to an instance variable, or a call that adds to the collection in it. */
  written: 8,
  /** In a method, a local or an instance variable as the receiver of a call. */
  receiving: 9,
  /** A template, by the last part of a name that `render` is given or of a path; by nothing where that is computed. */
  rendered: 10,
  /** `SUM(quantity) AS volume`, or Arel's `as("volume")`, which gives the records of a query a reader. */
  selected: 11,
} as const;

export type UseKind = (typeof USE)[keyof typeof USE];

const KINDS = Object.keys(USE).length;

/** A kind of use and a name, as one number. It means nothing to another thread or process. */
export type UseKey = number;

export function useKey(kind: UseKind, name: string): UseKey {
  return idOfName(name) * KINDS + kind;
}

export function kindOfUse(key: UseKey): UseKind {
  return (key % KINDS) as UseKind;
}

export function nameOfUse(key: UseKey): string {
  return nameWithId(nameIdOfUse(key));
}

export function nameIdOfUse(key: UseKey): number {
  return (key / KINDS) | 0;
}

/** For passes over every use of every file, where a Set would take several times as long. */
export class KeySet {
  private marks = new Uint8Array(countOfNames() * KINDS);

  add(key: UseKey): void {
    if (key >= this.marks.length) {
      const grown = new Uint8Array(2 * key + 1);
      grown.set(this.marks);
      this.marks = grown;
    }
    this.marks[key] = 1;
  }

  addUsesOf({ keys }: Uses): void {
    for (let index = 0; index < keys.length; index++) this.add(keys[index] as UseKey);
  }

  has(key: UseKey): boolean {
    return key < this.marks.length && this.marks[key] === 1;
  }
}

/** Gathers the uses of one file. A unit is its load-time code, numbered 0, or one of its outermost methods, from 1. */
export class UseWriter {
  private readonly unitsByKey = new Map<number, number[]>();

  constructor(private readonly writer: ByteWriter) {}

  add(kind: UseKind, name: string, unit: number): void {
    const key = this.writer.idOf(name) * KINDS + kind;
    const units = this.unitsByKey.get(key);
    if (!units) this.unitsByKey.set(key, [unit]);
    else if (units[units.length - 1] !== unit && (unit !== 0 || !units.includes(0))) units.push(unit);
  }

  /** Returns where they stand. */
  write(): number {
    const { writer, unitsByKey } = this;
    const at = writer.length;
    writer.integer(unitsByKey.size);
    unitsByKey.forEach((units, key) => {
      writer.integer(key);
      writer.integer(units.length);
      for (const unit of units) writer.integer(unit);
    });
    return at;
  }
}

const NO_UNITS: readonly number[] = [];

/** What one file uses, and in which of its units. */
export class Uses {
  readonly keys: Int32Array;
  private readonly unitsAt: Int32Array;
  private readonly reader: ByteReader;

  constructor({ bytes, usesAt }: EncodedCode, strings: StringTable) {
    const reader = new ByteReader(bytes, strings, usesAt);
    const count = reader.integer();
    const keys = new Int32Array(count);
    const unitsAt = new Int32Array(count);
    for (let index = 0; index < count; index++) {
      const written = reader.integer();
      keys[index] = strings.idAt((written / KINDS) | 0) * KINDS + kindOfUse(written);
      unitsAt[index] = reader.at;
      for (let left = reader.integer(); left > 0; left--) reader.integer();
    }
    this.keys = keys;
    this.unitsAt = unitsAt;
    this.reader = reader;
  }

  unitsOf(key: UseKey): readonly number[] {
    const { keys } = this;
    // A typed array's own `indexOf` is a call into the engine's runtime.
    for (let index = 0; index < keys.length; index++) if (keys[index] === key) return this.unitsOfNth(index);
    return NO_UNITS;
  }

  /** Those of `keys[index]`. */
  unitsOfNth(index: number): readonly number[] {
    const { reader } = this;
    reader.at = this.unitsAt[index] as number;
    const units = new Array<number>(reader.integer());
    for (let at = 0; at < units.length; at++) units[at] = reader.integer();
    return units;
  }
}
