import { type Dialect, extractFacts } from "../../syntax/extract";
import type { Facts } from "../../syntax/facts";
import { LimitExceeded } from "../../syntax/limits";
import type { RubyParser } from "../../syntax/parser";
import { decodeText } from "../files/encoding";
import { causeOf, InputError } from "./errors";

export interface Job {
  dialect: Dialect;
  bytes: Uint8Array;
}

/** A file's facts, or why it has none. A refusal that the content alone decides can be cached. */
export type Extracted = { facts: Facts } | { refusal: string; isLasting: boolean };

export function extractFromBytes(parser: RubyParser, { dialect, bytes }: Job): Extracted {
  return extractFromText(parser, dialect, () => decodeText(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).text);
}

export function extractFromText(parser: RubyParser, dialect: Dialect, textOf: () => string, document?: string): Extracted {
  try {
    return { facts: extractFacts(parser, textOf(), dialect, document) };
  } catch (error) {
    const isRefused = error instanceof InputError || error instanceof LimitExceeded;
    return {
      refusal: isRefused ? error.message : `ruby-visibility failed on it: ${causeOf(error)}`,
      isLasting: error instanceof InputError,
    };
  }
}
