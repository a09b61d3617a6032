import { createHash } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { InputError } from "../runtime/errors";
import { decodeText } from "./encoding";

/** Five times the largest generated parser that we know of. */
export const MAX_FILE_BYTES = 8 * 1024 * 1024;

export function readBytes(path: string, allocate: (length: number) => Buffer = Buffer.allocUnsafeSlow): Buffer {
  // Opening a named pipe would otherwise wait for a writer.
  const descriptor = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new InputError(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
    checkSize(stats.size);
    // With a byte to spare, one read tells that the file has not grown since.
    const bytes = allocate(stats.size + 1);
    const length = readSync(descriptor, bytes, 0, bytes.length, 0);
    return length === stats.size ? bytes.subarray(0, length) : readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function readBytesIfAny(path: string): Buffer | undefined {
  try {
    return readBytes(path);
  } catch {
    return undefined;
  }
}

/** Git's name for a file's content, by which a file is known to be as it was in a commit. */
export function blobIdOf(bytes: Uint8Array): string {
  return createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex");
}

export function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES)
    throw new InputError(`it is ${(bytes / 2 ** 20).toFixed(1)} MB, over the limit of ${MAX_FILE_BYTES / 2 ** 20} MB`);
}

export function readText(path: string): string {
  return decodeText(readBytes(path)).text;
}

/** Gives the text of a file, if there is one: from the disk, or as a commit has it. */
export type TextReader = (path: string) => string | undefined;

/** For a file that a project may well not have. */
export function readTextIfAny(path: string): string | undefined {
  try {
    return readText(path);
  } catch {
    return undefined;
  }
}

/** Whatever its size or its content. Undefined where it is no regular file, or cannot be read. */
export function readRoughly(path: string): Buffer | undefined {
  try {
    return statSync(path).isFile() ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}
