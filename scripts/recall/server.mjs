import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";

/** The built server on a checkout, with one of its files open, once it has indexed them. */
export async function startServer(root, opened) {
  const command = fileURLToPath(new URL("../../dist/ruby-visibility.js", import.meta.url));
  const server = spawn(process.execPath, [command, "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createMessageConnection(new StreamMessageReader(server.stdout), new StreamMessageWriter(server.stdin));
  const indexed = new Promise((done) => connection.onNotification("textDocument/publishDiagnostics", done));
  connection.listen();
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: pathToFileURL(root).href,
    capabilities: { textDocument: { hover: { contentFormat: ["markdown"] } } },
  });
  await connection.sendNotification("initialized", {});
  const uriOf = (path) => pathToFileURL(join(root, path)).href;
  const textOf = (path) => readFileSync(join(root, path), "utf8");
  const textDocument = { uri: uriOf(opened), languageId: "ruby", version: 1, text: textOf(opened) };
  await connection.sendNotification("textDocument/didOpen", { textDocument });
  await indexed;
  return { connection, uriOf, textOf, stop: () => server.kill() };
}

export const share = (part, whole) => `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;
