import { setImmediate } from "node:timers/promises";
import { append } from "../../graph/model/lists";
import { type Dialect, dialectOf } from "../../syntax/extract";
import type { Cache } from "../cache/cache";
import { FileStates } from "../cache/file-states";
import { blobIdOf, checkSize, readBytes } from "../files/reading";
import { Slabs } from "../files/slabs";
import { GemPack } from "../gems/gem-pack";
import { causeOf } from "../runtime/errors";
import type { Extracted, Job, Packed } from "../runtime/extraction";
import { Pool } from "../runtime/pool";

export interface WantedFile {
  absolute: string;
  /** The cache's pack that holds it: a project's root, or a gem's folder, which other projects share. */
  pack: string;
  /** Its content, where that is not the disk's. */
  bytes?: Uint8Array | undefined;
  /** Where its name does not tell. */
  dialect?: Dialect | undefined;
}

/** A file as it was read. Its bytes are dropped once it has facts, and are not read while its state stands. */
export interface ReadFile extends WantedFile {
  /** Of its content; or why it could not be read. */
  digest: string;
  bytes: Uint8Array | undefined;
  extracted: Extracted | undefined;
}

export interface IndexingOptions {
  cache?: Cache | undefined;
  threads?: number | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((done: number, total: number) => void) | undefined;
}

const FILES_PER_SLICE = 300;

const MANY_FILES = 500;

/** Takes one set of files from the disk to their facts, by way of the cache and the workers. */
export class Indexing {
  readonly files: ReadFile[] = [];
  private readonly packs = new Map<string, ReadFile[]>();
  /** Those of the bundle layer, whose files are parsed along with these. */
  gemPacks: readonly GemPack[] = [];
  private readonly outdatedPacks = new Set<string>();
  private readonly pool: Pool;
  private readonly slabs = new Slabs();

  private constructor(readonly options: IndexingOptions) {
    this.pool = new Pool(options);
  }

  /** `root` is given where these are all of a project's files. */
  static async read(wanted: readonly WantedFile[], options: IndexingOptions, root?: string): Promise<Indexing> {
    const indexing = new Indexing(options);
    const { files, packs, pool } = indexing;
    const states = root !== undefined && options.cache ? new FileStates(options.cache, root) : undefined;
    const uncached = new Set(
      [...new Set(wanted.map(({ pack }) => pack))].filter((pack) => !options.cache?.has(nameOfPack(pack))),
    );
    for (const { absolute, pack, bytes, dialect } of wanted) {
      const file: ReadFile = { absolute, pack, dialect, digest: "", bytes, extracted: undefined };
      const read = (lastDigest?: string): string | undefined => {
        indexing.load(file);
        const isEdited = lastDigest !== undefined && lastDigest !== file.digest;
        if (uncached.has(pack) || isEdited) pool.expect(file.bytes?.length ?? 0, wanted.length >= MANY_FILES && isEdited);
        return file.bytes && file.digest;
      };
      file.digest = (states ? states.digestOf(absolute, read) : read()) ?? file.digest;
      files.push(file);
      append(packs, pack, file);
      if (files.length % FILES_PER_SLICE === 0) await setImmediate();
    }
    states?.save();
    return indexing;
  }

  /** `known` are packs that have been opened before. */
  async addGems(folders: readonly string[], known: readonly GemPack[] = []): Promise<void> {
    const packs: GemPack[] = [];
    for (const folder of folders) {
      const pack = known.find((each) => each.folder === folder) ?? new GemPack(folder, this.options.cache);
      for (const { size } of pack.jobs.keys()) this.pool.expect(size);
      if (packs.push(pack) % 20 === 0) await setImmediate();
    }
    this.gemPacks = packs;
  }

  /** Gives each file its facts, from the cache where it has them. `onParsed` may be told of any file that has them. */
  async extract(onParsed?: (file: ReadFile) => void): Promise<void> {
    const { cache, onProgress } = this.options;
    const pending = new Map<Job, (result: never) => void>(this.gemPacks.flatMap(({ jobs }) => [...jobs]));
    for (const [pack, members] of this.packs) {
      const known = cache?.read<Map<string, Extracted>>(nameOfPack(pack));
      if (!members.every(({ extracted, digest }) => extracted || known?.has(digest))) this.outdatedPacks.add(pack);
      for (const file of members) {
        file.extracted ??= known?.get(file.digest);
        if (!file.extracted && !file.bytes) this.load(file);
        if (!file.extracted && file.bytes)
          pending.set({ dialect: file.dialect ?? dialectOf(file.absolute), bytes: file.bytes }, (extracted: Extracted) => {
            file.extracted = extracted;
            onParsed?.(file);
          });
        file.bytes = undefined;
      }
      if (cache) await setImmediate();
    }

    const total = pending.size;
    const cached = onParsed ? this.files.filter(({ extracted }) => extracted) : [];
    const takeParsed = (job: Job, result: Extracted | Packed): void => {
      pending.get(job)?.(result as never);
      pending.delete(job);
      onProgress?.(total - pending.size, total);
    };
    // A parser takes as long to start as that many files take to decode, so the two go side by side.
    const parsing = this.pool.extractAll([...pending.keys()], takeParsed, cached.length >= MANY_FILES);
    if (total <= cached.length / 10) for (const file of cached) onParsed?.(file);
    await parsing;
    if (!this.options.signal?.aborted) for (const pack of this.gemPacks) pack.finish();
    this.slabs.release();
  }

  private load(file: ReadFile): void {
    try {
      file.bytes ??= readBytes(file.absolute, this.slabs.take);
      checkSize(file.bytes.length);
      file.digest = digestOfBlob(file.absolute, blobIdOf(file.bytes));
    } catch (error) {
      const refusal = causeOf(error);
      Object.assign(file, { digest: refusal, bytes: undefined, extracted: { refusal, isLasting: false } });
    }
  }

  /** Whether a later run would read the same of these files. A worker that died may do better. */
  get isRepeatable(): boolean {
    return (
      this.gemPacks.every((pack) => pack.isRepeatable) &&
      this.files.every(
        ({ extracted, digest }) => extracted && ("facts" in extracted || extracted.isLasting || extracted.refusal === digest),
      )
    );
  }

  updateCache(): void {
    const { cache, signal } = this.options;
    if (!cache || signal?.aborted) return;
    for (const pack of this.outdatedPacks) {
      const lasting = this.packs
        .get(pack)
        ?.flatMap(({ digest, extracted }) =>
          extracted && ("facts" in extracted || extracted.isLasting) ? [[digest, extracted] as const] : [],
        );
      cache.write(nameOfPack(pack), new Map(lasting));
    }
    this.outdatedPacks.clear();
    cache.trim();
  }
}

function nameOfPack(pack: string): string {
  return `facts ${pack}`;
}

export function digestOfBlob(path: string, blobId: string): string {
  return dialectOf(path) + blobId;
}
