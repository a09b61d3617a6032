import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { assetPath, loadParser } from "./assets";
import { causeOf } from "./errors";
import { type Extracted, extractFromBytes, type Job } from "./extraction";

/** Below this much text, starting a worker costs more than it saves. */
const BYTES_PER_WORKER = 400_000;

/** Each has a wasm heap of its own. */
const MAX_WORKERS = 6;

const BATCH_BYTES = 64_000;

/** A worker is given its next batch before it ends the last, so that it never waits for the main thread. */
const BATCHES_IN_FLIGHT = 3;

/** Lowering makes much short-lived garbage. The default nursery would cost each worker 48 MB. */
const WORKER_LIMITS = { maxYoungGenerationSizeMb: 16, stackSizeMb: 4 };

export interface PoolOptions {
  /** With 1, all is done on the main thread. */
  threads?: number | undefined;
  signal?: AbortSignal | undefined;
  workerPath?: string;
  onDone(job: Job, extracted: Extracted): void;
}

/** Parses and lowers files, largest first, so that no long one is left for the end. */
export async function extractAll(jobs: readonly Job[], options: PoolOptions): Promise<void> {
  const sorted = jobs.toSorted((left, right) => right.bytes.length - left.bytes.length);
  const total = sorted.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const count = Math.min(options.threads ?? Math.min(availableParallelism(), MAX_WORKERS), Math.floor(total / BYTES_PER_WORKER));
  const batches = batchesOf(sorted);
  if (count >= 2) {
    await Promise.all(Array.from({ length: count }, () => runWorkers(batches, options)));
    return;
  }
  for (const batch of batches) {
    const parser = await loadParser();
    for (const job of batch) options.onDone(job, extractFromBytes(parser, job));
    await setImmediate();
    if (options.signal?.aborted) return;
  }
}

function batchesOf(jobs: readonly Job[]): Job[][] {
  const batches: Job[][] = [];
  let room = 0;
  for (const job of jobs) {
    if (job.bytes.length >= room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches.at(-1)?.push(job);
    room -= job.bytes.length;
  }
  return batches;
}

/** One worker after another, until the queue is empty. A death costs one file: the rest of its batch is tried singly. */
async function runWorkers(queue: Job[][], options: PoolOptions): Promise<void> {
  while (queue.length > 0 && !options.signal?.aborted) {
    const { unfinished, cause } = await runWorker(queue, options);
    const [fatal = [], ...waiting] = unfinished;
    const [only] = fatal;
    if (only && fatal.length === 1)
      options.onDone(only, { refusal: `the thread that parsed it died: ${cause}`, isLasting: false });
    queue.unshift(...(fatal.length > 1 ? fatal.map((job) => [job]) : []), ...waiting);
  }
}

function runWorker(queue: Job[][], options: PoolOptions): Promise<{ unfinished: Job[][]; cause: string }> {
  const worker = new Worker(options.workerPath ?? assetPath("worker.js"), { resourceLimits: WORKER_LIMITS });
  const unfinished: Job[][] = [];
  let cause = "it exited";
  const feed = (): void => {
    // Two large files in one worker's hands would leave the others idle.
    const isBusy = (): boolean =>
      unfinished.length >= BATCHES_IN_FLIGHT || unfinished.some(([job]) => (job?.bytes.length ?? 0) > 4 * BATCH_BYTES);
    while (queue.length > 0 && !isBusy() && !options.signal?.aborted) {
      const batch = queue.shift() as Job[];
      unfinished.push(batch);
      // A small Buffer is a view of a shared pool, all of which would be copied.
      worker.postMessage(
        batch.map(({ path, bytes }) => ({ path, bytes: bytes.length < bytes.buffer.byteLength ? new Uint8Array(bytes) : bytes })),
      );
    }
    if (unfinished.length === 0) void worker.terminate();
  };
  worker.on("message", (results: Extracted[]) => {
    const batch = unfinished.shift() ?? [];
    feed();
    batch.forEach((job, index) => options.onDone(job, results[index] as Extracted));
  });
  worker.on("error", (error) => {
    cause = causeOf(error);
  });
  feed();
  return new Promise((resolve) => worker.on("exit", () => resolve({ unfinished, cause })));
}
