import type { Suppression } from "./directives";

/** All that later stages know of one file. Plain data: workers return it and the cache stores it. */
export interface Facts extends Outline {
  code: EncodedCode;
  suppressions: Suppression[];
  /** The first spot that does not parse. */
  errorAt: number | null;
  /** The error could not be confined, so nothing that the file seems to define is certain. */
  garbled: boolean;
}

/** What can be asked of a file without decoding its code. */
export interface Outline {
  requires: Require[];
  declarations: Declaration[];
  /** Names of the methods that the file may define, by `def`, `attr_*` or any macro that is given a symbol. */
  methodNames: string[];
  /** Constant paths that it mentions, as written. */
  constantPaths: string[];
  /** Keys made by `useKey`, in order, each with the units that hold such a use. */
  useKeys: string[];
  useUnits: number[][];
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
  strings: string[];
  bytes: Uint8Array;
  programAt: number;
}

/** A unit is a file's load-time code, numbered 0, or one of its outermost methods, numbered from 1. */
export const useKey = {
  /** A call with a receiver other than `self`. */
  sent: (name: string): string => `.${name}`,
  /** A call without a receiver or on `self`, or a `super` in a method of that name. */
  sentToSelf: (name: string): string => `-${name}`,
  /** A symbol, through which a method may be called in ways that we don't follow. */
  mentioned: (name: string): string => `:${name}`,
  /** A one-word key of a hash, from which a Struct or an OpenStruct may get a method. */
  keyed: (word: string): string => `{${word}`,
  /** A `send` with arguments of a name that is computed: by its literal start, by `=` for a setter, or by nothing. */
  computed: (start: string): string => `?${start}`,
  /** `Name.new`, by the constant's last segment. */
  instantiated: (constant: string): string => `+${constant}`,
  /** A constant used as a value, so that its class may be instantiated under another name. */
  passed: (constant: string): string => `&${constant}`,
  /** `Scope::Name`. */
  scoped: (constant: string): string => `/${constant}`,
  /** An assignment to an instance variable, or a call that adds to the collection in it. */
  written: (variable: string): string => `=${variable}`,
};

export type UseKind = keyof typeof useKey;

const KIND_BY_PREFIX = new Map(Object.entries(useKey).map(([kind, make]) => [make(""), kind as UseKind]));

export function parseUseKey(key: string): { kind: UseKind | undefined; name: string } {
  return { kind: KIND_BY_PREFIX.get(key.charAt(0)), name: key.slice(1) };
}
