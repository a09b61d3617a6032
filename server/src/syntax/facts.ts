import type { DeprecatedDef } from "./deprecations";
import type { Suppression } from "./directives";
import type { UnreadOutline } from "./unread";

/** All that later stages know of one file. Plain data: workers return it and the cache stores it. */
export interface Facts extends Outline {
  code: EncodedCode;
  suppressions: Suppression[];
  /** Null for the many files that deprecate nothing. */
  deprecations: { defs: DeprecatedDef[]; advice: [name: string, advice: string][] } | null;
  /** The first spot that does not parse. */
  errorAt: number | null;
  /** The error could not be confined, so nothing that the file seems to define is certain. */
  isUnparsable: boolean;
  /** Where the error may have cost a definition, as one outside any method does: what the text seems to define. */
  unread: UnreadOutline | null;
}

/** What can be asked of a file without decoding its code. */
export interface Outline {
  requires: Require[];
  declarations: Declaration[];
  /** Names of the methods that the file may define, by `def`, `attr_*` or any macro that is given a symbol. */
  methodNames: Words;
  /** Constant paths that it mentions, as written. */
  constantPaths: Words;
  /** The outermost part of each constant that it mentions or declares. */
  namespaces: Words;
}

/** A list as one string. Each object costs when it is copied between threads or read from the cache, and few lists are read. */
export type Words = string;

const BETWEEN_WORDS = "\0";

export function joinWords(words: Iterable<string>): Words {
  return ["", ...words, ""].join(BETWEEN_WORDS);
}

export function splitWords(words: Words): string[] {
  return words.split(BETWEEN_WORDS).slice(1, -1);
}

export function hasWord(words: Words, word: string): boolean {
  return words.includes(BETWEEN_WORDS + word + BETWEEN_WORDS);
}

/** It looks only at the code's table of strings, and a longer string with that ending passes too. */
export function mayHaveString({ code }: Facts, text: string): boolean {
  return code.strings.includes(`${text}\0`);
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
