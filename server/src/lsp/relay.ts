import { SHARE_ENV, Worker } from "node:worker_threads";
import type { Message } from "vscode-languageserver/node";
import { assetPath } from "../workspace/runtime/assets";

/** What the server's thread is sent: a message, or why one could not be read. */
export type Relayed = { message: unknown } | { failure: string };

/** Deep code needs more stack than a main thread has, and nearly all that a replay makes outlives a small nursery. */
const LIMITS = { stackSizeMb: 4, maxYoungGenerationSizeMb: 96 };

/**
 * Passes messages between the client and the server's thread. So they go on arriving while that thread is busy, and it can
 * look at them in the middle of its work.
 */
export async function startRelay(transport: "stdio" | "ipc"): Promise<void> {
  // A thread's own copy of the environment tells `Path` from `PATH`, even on Windows.
  const server = new Worker(assetPath("server.js"), { env: SHARE_ENV, argv: process.argv.slice(2), resourceLimits: LIMITS });
  // Loaded while that thread starts.
  const { IPCMessageReader, IPCMessageWriter, StreamMessageReader, StreamMessageWriter } = await import(
    "vscode-languageserver/node"
  );
  const [reader, writer] =
    transport === "ipc"
      ? [new IPCMessageReader(process), new IPCMessageWriter(process)]
      : [new StreamMessageReader(process.stdin), new StreamMessageWriter(process.stdout)];
  let isShutDown = false;
  let written: Promise<unknown> = Promise.resolve();
  const leave = (): never => process.exit(isShutDown ? 0 : 1);
  server.on("message", (message: Message | "shut down") => {
    if (message === "shut down") isShutDown = true;
    else written = writer.write(message).catch(leave);
  });
  server.on("error", (error) => process.stderr.write(`ruby-visibility: ${error.message}\n`));
  server.on("exit", () => void written.then(leave));
  reader.onError((error) => server.postMessage({ failure: error.message } satisfies Relayed));
  // The server answers what it has been sent, and then ends.
  reader.onClose(() => server.postMessage({ message: { jsonrpc: "2.0", method: "exit" } } satisfies Relayed));
  process.on("disconnect", leave).stdout.on("error", leave);
  reader.listen((message) => server.postMessage({ message } satisfies Relayed));
}
