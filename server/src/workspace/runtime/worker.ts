import { parentPort } from "node:worker_threads";
import { loadParser } from "./assets";
import { type Job, runJob } from "./extraction";

/** The entry point of a worker thread: it answers each batch of files with their facts. */
void loadParser().then((parser) => {
  parentPort?.on("message", (jobs: Job[]) => parentPort?.postMessage(jobs.map((job) => runJob(parser, job))));
});
