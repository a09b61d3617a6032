import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import { median } from "./measure.mjs";

const HOVER_INTERVAL_MS = 20;

/** Opens one file in a server, and times each edit until its diagnostics arrive. */
export async function openInServer(command, folder, path, env) {
  const launched = performance.now();
  const server = spawn(process.execPath, [command, "--stdio"], { env: { ...process.env, ...env } });
  const connection = createProtocolConnection(new StreamMessageReader(server.stdout), new StreamMessageWriter(server.stdin));
  const uri = pathToFileURL(join(folder, path)).href;
  const text = readFileSync(join(folder, path), "utf8");
  let version = 1;
  let arrive;
  const published = () => new Promise((resolve) => (arrive = resolve));
  connection.onNotification(
    "textDocument/publishDiagnostics",
    (params) => params.uri === uri && params.version === version && arrive(),
  );
  connection.onRequest(() => null);
  connection.listen();
  const capabilities = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
  await connection.sendRequest("initialize", { processId: null, rootUri: pathToFileURL(folder).href, capabilities });
  connection.sendNotification("initialized", {});
  connection.sendNotification("textDocument/didOpen", { textDocument: { uri, languageId: "ruby", version, text } });
  await published();
  const secondsToStart = (performance.now() - launched) / 1000;
  // The check of the closed files is let run to its end, as it would be before anyone types.
  await connection.sendRequest("workspace/diagnostic", { previousResultIds: [] });

  const lineOf = (marker) => text.slice(0, text.indexOf(marker)).split("\n").length - 1;
  /** Inserts a text at the start of a line and takes it out again, in turn. Returns the median in ms. */
  async function toggle(line, textAt, count) {
    const times = [];
    const start = { line, character: 0 };
    for (let turn = 0; turn < count; turn++) {
      const inserted = textAt(turn >> 1);
      const change =
        turn % 2 === 0
          ? { range: { start, end: start }, text: inserted }
          : { range: { start, end: { line, character: inserted.length } }, text: "" };
      const started = performance.now();
      connection.sendNotification("textDocument/didChange", {
        textDocument: { uri, version: ++version },
        contentChanges: [change],
      });
      await published();
      times.push(performance.now() - started);
    }
    return median(times);
  }
  /** Hovers one after another from each `include` until its diagnostics. Returns the median of the longest waits, in ms. */
  async function longestHover(marker, count) {
    const line = text.split("\n").findIndex((each, index) => index > lineOf(marker) && each.startsWith("    def "));
    const params = { textDocument: { uri }, position: { line, character: "    def ".length } };
    const longest = [];
    for (let turn = 0; turn < count; turn++) {
      let isPublished = false;
      const edits = toggle(lineOf(marker), () => "include Enumerable; ", 2).then(() => (isPublished = true));
      const waits = [];
      while (!isPublished) {
        const started = performance.now();
        if (!(await connection.sendRequest("textDocument/hover", params))) throw new Error("a hover had no answer");
        waits.push(performance.now() - started);
        await delay(HOVER_INTERVAL_MS);
      }
      await edits;
      longest.push(Math.max(...waits));
    }
    return median(longest);
  }
  return {
    secondsToStart,
    longestHover,
    editBody: (marker, count) => toggle(lineOf(marker) + 1, (turn) => `header.note_${turn}(body); `, count),
    editDefinition: (marker, count) => toggle(lineOf(marker), () => "private ", count),
    editAncestors: (marker, count) => toggle(lineOf(marker), () => "include Enumerable; ", count),
    megabytes: () => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))[1]) / 1024,
    close: () => server.kill(),
  };
}
