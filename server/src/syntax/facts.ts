import type { Suppression } from "./directives";

/** All that later stages know of one file. Plain data: workers return it and the cache stores it. */
export interface Facts extends Outline {
  code: EncodedCode;
  suppressions: Suppression[];
  /** The first spot that does not parse. */
  errorAt: number | null;
  /** The error could not be confined, so nothing that the file seems to define is certain. */
  isUnparsable: boolean;
}

/** What can be asked of a file without decoding its code. */
export interface Outline {
  requires: Require[];
  declarations: Declaration[];
  /** Names of the methods that the file may define, by `def`, `attr_*` or any macro that is given a symbol. */
  methodNames: string[];
  /** Constant paths that it mentions, as written. */
  constantPaths: string[];
  /** The outermost part of each constant that it mentions or declares. */
  namespaces: string[];
}

export interface Require {
  path: string;
  relative: boolean;
}

export interface Declaration {
  /** Qualified by the lexical nesting. */
  name: string;
  /** How much this looks like the constant's own definition, rather than a reopening or a mere namespace. */
  weight: number;
}

export interface EncodedCode {
  strings: string;
  stringCount: number;
  bytes: Uint8Array;
  programAt: number;
  usesAt: number;
}
