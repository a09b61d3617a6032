import { tuneEngine } from "./workspace/engine";

/** The entry point of `ruby-visibility`. Each shell is loaded only when it is the one asked for. */
async function main(args: readonly string[]): Promise<void> {
  // Editors add flags of their own, such as `--clientProcessId`.
  if (
    args[0] === "--stdio" ||
    args.includes("--node-ipc") ||
    (args.includes("--stdio") && args[0]?.startsWith("--clientProcessId"))
  ) {
    tuneEngine("server");
    const { startServer } = await import("./lsp/server");
    return startServer(args.includes("--node-ipc") ? "ipc" : "stdio");
  }
  tuneEngine("command");
  const { runCommandLine } = await import("./cli/main");
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  process.exitCode = await runCommandLine(args);
}

void main(process.argv.slice(2));
