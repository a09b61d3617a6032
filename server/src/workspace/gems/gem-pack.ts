import { readdirSync, statSync } from "node:fs";
import { sep } from "node:path";
import { deserialize } from "node:v8";
import type { Facts } from "../../syntax/facts";
import type { Cache } from "../cache/cache";
import { digestOf } from "../cache/cache";
import { SETTLING_MS } from "../cache/file-states";
import { blobIdOf, readBytesIfAny } from "../files/reading";
import type { GemJob, Packed } from "../runtime/extraction";

interface Stored {
  /** Each by its path inside the gem's folder, with a slash in front. */
  files: string[];
  folders: string[];
  /** What the file system said of each folder and file. */
  stats: Float64Array;
  /** None was so young that it could change again and keep its times. */
  isSettled: boolean;
  /** Git's id of each file's content, in a row. */
  digests: string;
  /** Where each file's facts end. A file that could not be read has none. */
  ends: Int32Array;
  facts: Uint8Array;
}

const DIGEST_LENGTH = 40;
const UNREADABLE = "-".repeat(DIGEST_LENGTH);

/** The facts of one folder of an installed gem, as one entry of the cache. A file's are unpacked when they are asked for. */
export class GemPack {
  /** The files that must be parsed before `finish`. */
  readonly jobs = new Map<GemJob, (packed: Packed) => void>();
  private stored: Stored;
  /** Each file's digest and packed facts, while the pack is being made anew. */
  private parts: { digest: string; facts: Uint8Array }[] | undefined;
  private knownIdentity: string | undefined;
  private isLasting = true;

  constructor(
    readonly folder: string,
    private readonly cache: Cache | undefined,
  ) {
    const last = cache?.read<Stored>(this.name);
    this.stored = last?.isSettled && this.isAsOnDisk(last) ? last : this.readAnew(last);
  }

  /** Empty while some file is yet to be read. */
  get identity(): string {
    if (this.jobs.size > 0) return "";
    this.knownIdentity ??= digestOf(this.folder, this.stored.files.join("\0"), this.stored.digests);
    return this.knownIdentity;
  }

  /** With their places in the pack. */
  get readableFiles(): [path: string, index: number][] {
    const { files, ends } = this.stored;
    return files.flatMap((path, index) => (ends[index] === (ends[index - 1] ?? 0) ? [] : [[path, index]]));
  }

  /** A worker that died may do better the next time. */
  get isRepeatable(): boolean {
    return this.isLasting;
  }

  factsAt(index: number): Facts {
    return deserialize(partOf(this.stored, index)) as Facts;
  }

  finish(): void {
    const { parts, stored } = this;
    if (!parts) return;
    let end = 0;
    stored.ends = Int32Array.from(parts, ({ facts }) => {
      end += facts.length;
      return end;
    });
    stored.facts = Buffer.concat(parts.map(({ facts }) => facts));
    stored.digests = digestsOf(parts);
    this.parts = undefined;
    this.jobs.clear();
    if (this.isLasting) this.cache?.write(this.name, stored);
  }

  /** A folder's own times change when a file is added to it or taken away. */
  isAsOnDisk({ files, folders, stats } = this.stored): boolean {
    const now = this.statsOf([...folders, ...files]);
    return now.length === stats.length && now.every((each, index) => each === stats[index]);
  }

  private get name(): string {
    return `gem ${this.folder}`;
  }

  private statsOf(paths: readonly string[]): Float64Array {
    const stats = new Float64Array(4 * paths.length);
    paths.forEach((path, index) => {
      try {
        const { size, ino, mtimeMs, ctimeMs } = statSync(this.folder + path);
        stats[4 * index] = size;
        stats[4 * index + 1] = ino;
        stats[4 * index + 2] = mtimeMs;
        stats[4 * index + 3] = ctimeMs;
      } catch {
        // Zeroes stand for what is not there.
      }
    });
    return stats;
  }

  private readAnew(last: Stored | undefined): Stored {
    const settledBefore = Date.now() - SETTLING_MS;
    const { files, folders } = listingOf(this.folder);
    const stats = this.statsOf([...folders, ...files]);
    const isSettled = stats.every((each, index) => index % 4 < 2 || each < settledBefore);
    const known = new Map(
      last?.files.map((_, index) => [last.digests.substr(index * DIGEST_LENGTH, DIGEST_LENGTH), partOf(last, index)]),
    );
    this.parts = files.map((path, index) => {
      const absolute = this.folder + path;
      const bytes = known.size > 0 ? readBytesIfAny(absolute) : undefined;
      const digest = bytes && blobIdOf(bytes);
      if (digest && known.has(digest)) return { digest, facts: known.get(digest) as Uint8Array };
      const part = { digest: UNREADABLE, facts: NO_FACTS };
      this.jobs.set({ absolute, size: stats[4 * (folders.length + index)] as number }, (result) => {
        part.digest = result.blobId ?? UNREADABLE;
        if ("packed" in result) part.facts = result.packed;
        else this.isLasting &&= result.isLasting;
      });
      return part;
    });
    return { files, folders, stats, isSettled, digests: digestsOf(this.parts), ends: new Int32Array(), facts: NO_FACTS };
  }
}

function digestsOf(parts: readonly { digest: string }[]): string {
  return parts.map(({ digest }) => digest).join("");
}

const NO_FACTS: Uint8Array = new Uint8Array();

function partOf({ facts, ends }: Stored, index: number): Uint8Array {
  return facts.subarray(ends[index - 1] ?? 0, ends[index]);
}

/** The `.rb` files under a gem's folder, and the folders that may come to hold one. */
export function listingOf(top: string): { files: string[]; folders: string[] } {
  const [files, folders] = [[] as string[], [""]];
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(top + folder.replaceAll("/", sep), { withFileTypes: true })) {
        if (entry.isDirectory()) folders.push(`${folder}/${entry.name}`);
        else if (entry.name.endsWith(".rb")) files.push(`${folder}/${entry.name}`);
      }
    } catch {
      // A folder that cannot be read has no files.
    }
  }
  return { files: files.sort(), folders };
}
