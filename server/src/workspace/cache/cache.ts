import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import zlib from "node:zlib";
import envPaths from "env-paths";
import { replaceFile } from "../files/writing";
import { BUILD_ID } from "../runtime/assets";
import { pack, unpack } from "./packing";

/** Room for some twenty monoliths with their gems. */
export const MAX_CACHE_BYTES = 512 * 1024 * 1024;

const CHECKSUM_BYTES = 4;
const OUR_FILES = /^[0-9a-f]{40}\.pack(?:\.[\w-]+)?$/;

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha1");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex");
}

export function defaultCacheFolder(): string {
  return envPaths("ruby-visibility", { suffix: "" }).cache;
}

/** Named values on disk. Any failure is a miss: a cache that is corrupt, read-only or shared costs time only. */
export class Cache {
  constructor(
    private readonly folder: string,
    private readonly maxBytes = MAX_CACHE_BYTES,
  ) {}

  /** Whether this process has added to it since it was last trimmed. */
  private hasGrown = false;

  has(name: string): boolean {
    return existsSync(this.pathOf(name));
  }

  read<Value>(name: string): Value | undefined {
    const path = this.pathOf(name);
    try {
      const bytes = readFileSync(path);
      const payload = bytes.subarray(0, -CHECKSUM_BYTES);
      if (!checksumOf(path, [payload]).equals(bytes.subarray(-CHECKSUM_BYTES))) return undefined;
      markUsed(path);
      return unpack(payload) as Value;
    } catch {
      return undefined;
    }
  }

  write(name: string, value: unknown): void {
    const path = this.pathOf(name);
    try {
      const payload = pack(value);
      mkdirSync(this.folder, { recursive: true });
      this.hasGrown = true;
      replaceFile(path, [...payload, checksumOf(path, payload)], { isDurable: false });
    } catch {
      // The next run does the work again.
    }
  }

  /** Removes what was used longest ago, until the rest fits. Files that are not ours are left alone. */
  trim(): void {
    if (!this.hasGrown) return;
    this.hasGrown = false;
    try {
      const packs = readdirSync(this.folder)
        .filter((name) => OUR_FILES.test(name))
        .map((name) => ({ path: join(this.folder, name), stats: statSync(join(this.folder, name)) }))
        .sort((left, right) => right.stats.mtimeMs - left.stats.mtimeMs);
      let total = 0;
      for (const { path, stats } of packs) {
        total += stats.size;
        if (total > this.maxBytes) rmSync(path, { force: true });
      }
    } catch {
      // Another process is trimming it.
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, `${digestOf(BUILD_ID, process.versions.v8, name)}.pack`);
  }
}

/** It covers the pack's name too, so that one pack cannot pass for another. CRC-32 is ten times as quick, and came with Node 20.15. */
function checksumOf(path: string, payload: readonly Uint8Array[]): Buffer {
  const parts = [Buffer.from(path.slice(-45)), ...payload.filter(({ length }) => length > 0)];
  if (!zlib.crc32)
    return parts
      .reduce((hash, part) => hash.update(part), createHash("sha1"))
      .digest()
      .subarray(0, CHECKSUM_BYTES);
  return Buffer.from(Uint32Array.of(parts.reduce((sum, part) => zlib.crc32(part, sum), 0)).buffer);
}

function markUsed(path: string): void {
  try {
    const now = new Date();
    utimesSync(path, now, now);
  } catch {
    // A read-only cache still serves.
  }
}
