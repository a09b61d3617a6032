import { setImmediate } from "node:timers/promises";
import { append } from "../graph/load-path";
import { dialectOf } from "../syntax/extract";
import { type Cache, digestOf } from "./cache";
import { causeOf } from "./errors";
import type { Extracted, Job } from "./extraction";
import { extractAll } from "./pool";
import { readBytes } from "./reading";

/** A file as it was read. Its bytes are dropped once it has facts. */
export interface ReadFile {
  absolute: string;
  /** The cache's pack that holds it: a project's root, or a gem's folder, which other projects share. */
  pack: string;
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

export async function readAll(files: readonly { absolute: string; pack: string }[]): Promise<ReadFile[]> {
  const read: ReadFile[] = [];
  for (const { absolute, pack } of files) {
    try {
      const bytes = readBytes(absolute);
      read.push({ absolute, pack, digest: digestOf(dialectOf(absolute), bytes), bytes, extracted: undefined });
    } catch (error) {
      read.push({
        absolute,
        pack,
        digest: causeOf(error),
        bytes: undefined,
        extracted: { refusal: causeOf(error), isLasting: false },
      });
    }
    if (read.length % FILES_PER_SLICE === 0) await setImmediate();
  }
  return read;
}

/** Gives each file its facts, from the cache where it has them. Returns a function that brings the cache up to date. */
export async function extractRead(
  files: readonly ReadFile[],
  { cache, threads, signal, onProgress }: IndexingOptions,
): Promise<() => void> {
  const packs = new Map<string, ReadFile[]>();
  for (const file of files) append(packs, file.pack, file);
  const pending = new Map<Job, ReadFile>();
  const outdated = new Set<string>();
  for (const [pack, members] of packs) {
    const known = cache?.read<Map<string, Extracted>>(`facts ${pack}`);
    for (const file of members) {
      file.extracted ??= known?.get(file.digest);
      if (!file.extracted && file.bytes) pending.set({ path: file.absolute, bytes: file.bytes }, file);
      if (!file.extracted) outdated.add(pack);
      file.bytes = undefined;
    }
    await setImmediate();
  }

  const total = pending.size;
  await extractAll([...pending.keys()], {
    threads,
    signal,
    onDone(job, extracted) {
      (pending.get(job) as ReadFile).extracted = extracted;
      pending.delete(job);
      job.bytes = NO_BYTES;
      onProgress?.(total - pending.size, total);
    },
  });
  return () => {
    for (const pack of cache && !signal?.aborted ? outdated : []) {
      const lasting = packs
        .get(pack)
        ?.flatMap(({ digest, extracted }) =>
          extracted && ("facts" in extracted || extracted.isLasting) ? [[digest, extracted] as const] : [],
        );
      cache?.write(`facts ${pack}`, new Map(lasting));
    }
    if (outdated.size > 0) cache?.trim();
  };
}

const NO_BYTES = new Uint8Array();
