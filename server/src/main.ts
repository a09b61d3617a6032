import { createRequire } from "node:module";
import { tuneEngine } from "./workspace/runtime/engine";

/** The entry point of `ruby-visibility`. Each shell is loaded only when it is the one asked for. */
async function main(args: readonly string[]): Promise<void> {
  // Editors add flags of their own, such as `--clientProcessId`.
  if (
    args[0] === "--stdio" ||
    args.includes("--node-ipc") ||
    (args.includes("--stdio") && args[0]?.startsWith("--clientProcessId"))
  ) {
    tuneEngine("server");
    const { startRelay } = await import("./lsp/relay");
    return startRelay(args.includes("--node-ipc") ? "ipc" : "stdio");
  }
  tuneEngine(args.includes("--watch") || args[0] === "mcp" ? "server" : "command");
  const { runCommandLine } = createRequire(__filename)("./command.js") as typeof import("./cli/main");
  const status = await runCommandLine(args);
  process.exitCode ||= status;
  // All is written by then, and the system takes the heap back sooner than the engine would.
  process.once("beforeExit", () => process.exit());
}

void main(process.argv.slice(2));
