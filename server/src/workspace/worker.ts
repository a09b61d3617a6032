import { parentPort } from "node:worker_threads";
import { loadBulkParser } from "./assets";
import { extractFromBytes, type Job } from "./extraction";

/** The entry point of a worker thread: it answers each batch of files with their facts. */
void loadBulkParser().then((parser) => {
  parentPort?.on("message", (jobs: Job[]) => parentPort?.postMessage(jobs.map((job) => extractFromBytes(parser, job))));
});
