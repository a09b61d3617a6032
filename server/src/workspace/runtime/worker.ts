import { parentPort, workerData } from "node:worker_threads";
import { loadBulkParser, loadParser } from "./assets";
import { type Job, runJob } from "./extraction";

/** The entry point of a worker thread: it answers each batch of files with their facts. */
void (workerData?.isBulk ? loadBulkParser() : loadParser()).then((parser) => {
  parentPort?.on("message", (jobs: Job[]) => parentPort?.postMessage(jobs.map((job) => runJob(parser, job))));
});
