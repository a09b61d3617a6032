import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { addressLimit } from "./address-space";
import { assetPath, loadParser } from "./assets";
import { causeOf } from "./errors";
import { type Extracted, type Job, type Packed, runJob, sizeOf } from "./extraction";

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
}

type OnDone = (job: Job, extracted: Extracted | Packed) => void;

/** A worker, and how it ended once it has. */
interface Started {
  worker: Worker;
  end: Promise<string>;
}

/** The threads of one indexing. */
export class Pool {
  private readonly spares: Started[] = [];
  private readonly threads: number;
  private expectedBytes = 0;

  constructor(private readonly options: PoolOptions) {
    // A thread that finds no address space may never start, or take the process with it.
    this.threads = addressLimit() < Infinity ? 1 : (options.threads ?? Math.min(availableParallelism(), MAX_WORKERS));
  }

  /** Says that this much more text will need parsing, so that workers can boot while the rest is read. */
  expect(bytes: number, isBusy = false): void {
    this.expectedBytes += bytes;
    while (this.spares.length < this.workersFor(this.expectedBytes, isBusy)) {
      const started = this.start();
      // The text may turn out not to be needed, and then nothing waits for the worker.
      started.worker.unref();
      this.spares.push(started);
    }
  }

  /** Parses and lowers files, largest first, so that no long one is left for the end. `isBusy` says that this thread has other work. */
  async extractAll(jobs: readonly Job[], onDone: OnDone, isBusy = false): Promise<void> {
    const batches = batchesOf(jobs.toSorted((left, right) => sizeOf(right) - sizeOf(left)));
    const size = jobs.reduce((sum, job) => sum + sizeOf(job), 0);
    this.expectedBytes = size;
    const workers = this.workersFor(size, isBusy);
    await Promise.all(Array.from({ length: workers }, () => this.runWorkers(batches, onDone)));
    for (const { worker } of this.spares.splice(0)) void worker.terminate();
    for (const batch of batches) {
      if (this.options.signal?.aborted) return;
      const parser = await loadParser();
      for (const job of batch) onDone(job, runJob(parser, job));
      await setImmediate();
    }
  }

  private workersFor(bytes: number, isBusy: boolean): number {
    const count = Math.min(this.threads, Math.floor(bytes / BYTES_PER_WORKER));
    return count >= 2 ? count : Number(isBusy && this.threads > 1);
  }

  private start(): Started {
    const worker = new Worker(this.options.workerPath ?? assetPath("worker.js"), {
      resourceLimits: WORKER_LIMITS,
    });
    let cause = "it exited";
    worker.on("error", (error) => {
      cause = causeOf(error);
    });
    return { worker, end: new Promise((resolve) => worker.on("exit", () => resolve(cause))) };
  }

  /** One worker after another, until the queue is empty. A death costs one file: the rest of its batch is tried singly. */
  private async runWorkers(queue: Job[][], onDone: OnDone): Promise<void> {
    while (queue.length > 0 && !this.options.signal?.aborted) {
      const { worker, end } = this.spares.pop() ?? this.start();
      const unfinished: Job[][] = [];
      const cause = await Promise.race([end, this.feed(worker, queue, unfinished, onDone)]);
      const [fatal = [], ...waiting] = unfinished;
      const [only] = fatal;
      if (only && fatal.length === 1) onDone(only, { refusal: `the thread that parsed it died: ${cause}`, isLasting: false });
      queue.unshift(...(fatal.length > 1 ? fatal.map((job) => [job]) : []), ...waiting);
    }
  }

  /** Resolves when the worker has nothing left to do. `unfinished` holds the batches that are in its hands. */
  private feed(worker: Worker, queue: Job[][], unfinished: Job[][], onDone: OnDone): Promise<void> {
    // Two large files in one worker's hands would leave the others idle.
    const isBusy = (): boolean =>
      unfinished.length >= BATCHES_IN_FLIGHT || unfinished.some(([job]) => job && sizeOf(job) > 4 * BATCH_BYTES);
    const refill = (): void => {
      while (queue.length > 0 && !isBusy() && !this.options.signal?.aborted) {
        const batch = queue.shift() as Job[];
        unfinished.push(batch);
        // A view would take its whole buffer along.
        const copies = batch.map((job) => ("bytes" in job ? { ...job, bytes: new Uint8Array(job.bytes) } : job));
        worker.postMessage(
          copies,
          copies.flatMap((job) => ("bytes" in job ? (job.bytes.buffer as ArrayBuffer) : [])),
        );
      }
    };
    worker.ref();
    refill();
    return new Promise((resolve) => {
      worker.on("message", (results: (Extracted | Packed)[]) => {
        const batch = unfinished.shift() ?? [];
        refill();
        batch.forEach((job, index) => onDone(job, results[index] as Extracted | Packed));
        if (unfinished.length > 0) return;
        void worker.terminate();
        resolve();
      });
    });
  }
}

function batchesOf(jobs: readonly Job[]): Job[][] {
  const batches: Job[][] = [];
  let room = 0;
  for (const job of jobs) {
    if (sizeOf(job) >= room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches.at(-1)?.push(job);
    room -= sizeOf(job);
  }
  return batches;
}
