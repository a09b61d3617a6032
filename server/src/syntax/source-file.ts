import { StringTable } from "./bytes";
import { decode, outermostDefs } from "./codec";
import type { Facts } from "./facts";
import { hashOf, interned } from "./names";
import type { Def, Node } from "./nodes";
import { type UseKey, Uses } from "./uses";

export type Origin = "project" | "gem";

/** Where a file of the bundle layer gets what it is asked for. Most are never asked. */
export interface Store {
  factsOf(file: SourceFile): Facts;
  onDecoded(file: SourceFile): void;
}

/** Where programs are kept that are run, and never required. */
const TOOLING =
  /^(?!(?:.*\/)?(?:app|lib)\/)(?:.*\/)?(?:bin|exe|scripts?|examples?|samples?|bench(?:marks?)?|tools|docs?)\/|\.gemspec$|(?:^|\/)Gemfile$/;

const NO_UNITS: readonly (Def | null)[] = [];

/** A file's facts, with its code decoded as far as it has been asked for. */
export class SourceFile {
  /** With forward slashes; relative to the project's root for a file of the project. */
  readonly path: string;
  readonly isTest: boolean;
  readonly isTooling: boolean;
  private decodedStrings: StringTable | undefined;
  private decodedUses: Uses | undefined;
  private decodedProgram: Node | undefined;
  private decodedDefs: Def[] | undefined;

  constructor(
    path: string,
    readonly origin: Origin,
    private currentFacts: Facts | undefined,
    private readonly store?: Store,
  ) {
    // A slice of a longer path would be slow to compare.
    this.path = store ? path : interned(path);
    this.isTest = origin === "project" && isTestPath(path);
    this.isTooling = origin === "project" && TOOLING.test(path);
  }

  get facts(): Facts {
    this.currentFacts ??= (this.store as Store).factsOf(this);
    return this.currentFacts;
  }

  /** The load-time code. The bodies of its methods stay encoded. */
  get program(): Node {
    return this.decodedProgram ?? this.decodeLoadTimeCode();
  }

  /** The outermost methods: unit `n` is `defs[n - 1]`. */
  get defs(): Def[] {
    const { program } = this;
    this.decodedDefs ??= outermostDefs(program);
    return this.decodedDefs;
  }

  /** Of all its code, with the places of its nodes. */
  get digest(): number {
    const { strings, bytes } = this.facts.code;
    return hashOf(strings, 0, strings.length) ^ bytes.length;
  }

  /** It is of an installed gem, as opposed to one that is worked on. */
  get isInLayer(): boolean {
    return this.store !== undefined;
  }

  get isDecoded(): boolean {
    return this.decodedProgram !== undefined;
  }

  get uses(): Uses {
    this.decodedUses ??= new Uses(this.facts.code, this.strings);
    return this.decodedUses;
  }

  /** Call it ahead of time for a file that is sure to be replayed, while other threads still parse. */
  decodeLoadTimeCode(): Node {
    if (this.decodedProgram) return this.decodedProgram;
    const { bytes, programAt } = this.facts.code;
    const { node, defs } = decode(bytes, this.strings, programAt);
    [this.decodedProgram, this.decodedDefs] = [node, defs];
    this.store?.onDecoded(this);
    return node;
  }

  bodyOf(def: Def): Node {
    def.body ??= decode(this.facts.code.bytes, this.strings, def.bodyAt).node;
    return def.body;
  }

  /** The units that hold a use, each as its method, or null for the load-time code. */
  unitsUsing(key: UseKey): readonly (Def | null)[] {
    const units = this.uses.unitsOf(key);
    return units.length === 0 ? NO_UNITS : units.map((unit) => this.unit(unit));
  }

  unit(number: number): Def | null {
    return number === 0 ? null : (this.defs[number - 1] ?? null);
  }

  /** Takes the facts of an edited text, whose program the caller has patched this one to match. */
  adopt(edited: SourceFile): void {
    this.currentFacts = edited.facts;
    this.decodedStrings = edited.decodedStrings;
    this.decodedUses = edited.decodedUses;
    this.decodedDefs = undefined;
  }

  private get strings(): StringTable {
    this.decodedStrings ??= new StringTable(this.facts.code);
    return this.decodedStrings;
  }
}

export function byPath(left: SourceFile, right: SourceFile): number {
  return left.path < right.path ? -1 : 1;
}

/** Under `app` and `config`, a folder of any name is a namespace: `app/models/features`, `app/services/test`. Cucumber's `features` is in no `lib`. */
export function isTestPath(path: string): boolean {
  const [, above, folder] = /^((?:[^/]*\/)*?)(tests?|spec|features)\//.exec(path) ?? [];
  const isNamespace = (folder === "features" ? /(?:^|\/)(?:app|config|lib|src)\// : /(?:^|\/)(?:app\/[^/]+|config)\//).test(
    above ?? "",
  );
  return (folder !== undefined && !isNamespace) || (/_(?:test|spec)\.rb$/.test(path) && !path.startsWith("app/models/"));
}

export function isMigration({ path }: SourceFile): boolean {
  return /(?:^|\/)db\/\w*(?:migrat|data)\w*\/\d+_[^/]+$/.test(path);
}
