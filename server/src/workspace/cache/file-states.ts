import { statSync } from "node:fs";
import type { Cache } from "./cache";

/** A file system may count time this coarsely, so a file that is younger can change again and keep its times. */
export const SETTLING_MS = 2000;

/** Each file's digest by what the file system says of it, as in git's index, so that an unchanged file need not be read. */
export class FileStates {
  private readonly name: string;
  private readonly last: ReadonlyMap<string, [state: string, digest: string]>;
  private readonly next = new Map<string, [state: string, digest: string]>();
  private readonly settledBefore = Date.now() - SETTLING_MS;
  private isOutdated = false;

  constructor(
    private readonly cache: Cache,
    root: string,
  ) {
    this.name = `states ${root}`;
    this.last = cache.read(this.name) ?? new Map();
  }

  /** Calls `read` unless the file is as it was. That gives no digest for a file that cannot be read. */
  digestOf(absolute: string, read: (lastDigest: string | undefined) => string | undefined): string | undefined {
    const [state, last] = [stateOf(absolute, this.settledBefore), this.last.get(absolute)];
    const digest = state !== "" && state === last?.[0] ? last[1] : read(last?.[1]);
    if (digest !== undefined) this.next.set(absolute, [state, digest]);
    this.isOutdated ||= digest !== last?.[1] || (last !== undefined && state !== last[0]);
    return digest;
  }

  save(): void {
    if (this.isOutdated) this.cache.write(this.name, this.next);
  }
}

/**
 * What the file system says of a file, and nothing of one that is gone or has changed since `until`. A program can set the
 * time of a file's content, but not that of its last change.
 */
export function stateOf(absolute: string, until = Infinity): string {
  try {
    const { size, ino, mtimeMs, ctimeMs } = statSync(absolute);
    return Math.max(mtimeMs, ctimeMs) < until ? `${size} ${ino} ${mtimeMs} ${ctimeMs}` : "";
  } catch {
    return "";
  }
}
