import { serialize } from "node:v8";
import { type Dialect, extractFacts } from "../../syntax/extract";
import type { Facts } from "../../syntax/facts";
import { LimitExceeded } from "../../syntax/limits";
import type { RubyParser } from "../../syntax/parser";
import { decodeText } from "../files/encoding";
import { blobIdOf, readBytesIfAny } from "../files/reading";
import { causeOf, InputError } from "./errors";

export type Job = TextJob | GemJob;

export interface TextJob {
  dialect: Dialect;
  bytes: Uint8Array;
}

/** A file of an installed gem. The thread that parses it also reads it, and packs its facts for the cache. */
export interface GemJob {
  absolute: string;
  size: number;
}

/** Why a file has no facts. One that the content alone decides can be cached. */
export interface Refusal {
  refusal: string;
  isLasting: boolean;
}

export type Extracted = { facts: Facts } | Refusal;

/** With git's id of the content, where that could be read. */
export type Packed = ({ packed: Uint8Array } | Refusal) & { blobId?: string };

export function sizeOf(job: Job): number {
  return "bytes" in job ? job.bytes.length : job.size;
}

export function runJob(parser: RubyParser, job: Job): Extracted | Packed {
  if ("bytes" in job) return extractFromBytes(parser, job);
  const bytes = readBytesIfAny(job.absolute);
  if (!bytes) return { refusal: "it cannot be read", isLasting: true };
  const extracted = extractFromBytes(parser, { dialect: "installed", bytes });
  const blobId = blobIdOf(bytes);
  return "facts" in extracted ? { packed: serialize(extracted.facts), blobId } : { ...extracted, blobId };
}

function extractFromBytes(parser: RubyParser, { dialect, bytes }: TextJob): Extracted {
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
