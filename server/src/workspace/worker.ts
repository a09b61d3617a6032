import { parentPort } from "node:worker_threads";
import { loadParser } from "./assets";
import { extractFromBytes, type Job } from "./extraction";

/** The entry point of a worker thread: it answers each batch of files with their facts. */
parentPort?.on("message", async (jobs: Job[]) => {
  const parser = await loadParser();
  parentPort?.postMessage(jobs.map((job) => extractFromBytes(parser, job)));
});
