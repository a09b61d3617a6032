import { spawn } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { COMMAND, isolatedEnvironment } from "./folders";

/** A small LSP client that drives the built server over stdio, and can also send what no real client would. */
/** What every client is taken to have, unless it starts with null. */
const MODERN = {
  hover: { contentFormat: ["markdown"] },
  codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } },
};

export class Client {
  diagnostics = new Map();
  /** Every notification and request of the server's, in order. */
  received = [];
  /** Answers to messages that had no usable id. */
  orphans = [];
  answers = { "workspace/configuration": () => [null] };
  exited: Promise<number>;
  private readonly process;
  private readonly waiting = new Map();
  private readonly versions = new Map();
  private nextId = 1;

  constructor(
    readonly folder: string,
    command = [process.execPath, COMMAND],
    env = isolatedEnvironment(),
  ) {
    this.process = spawn(command[0], [...command.slice(1), "--stdio"], { env, stdio: ["pipe", "pipe", "inherit"] });
    this.exited = new Promise((resolve) => this.process.on("exit", resolve));
    onTestFinished(() => {
      this.process.kill();
      return this.exited.then(() => undefined);
    });
    let buffer = Buffer.alloc(0);
    this.process.stdout.on("data", (chunk) => {
      buffer = Buffer.concat([buffer, chunk]);
      for (let end = buffer.indexOf("\r\n\r\n"); end !== -1; end = buffer.indexOf("\r\n\r\n")) {
        const length = Number(/^Content-Length: (\d+)$/.exec(buffer.toString("latin1", 0, end))[1]);
        if (buffer.length < end + 4 + length) return;
        this.receive(JSON.parse(buffer.toString("utf8", end + 4, end + 4 + length)));
        buffer = buffer.subarray(end + 4 + length);
      }
    });
  }

  async start(declared = {}, params = {}) {
    const capabilities = declared === null ? {} : { ...declared, textDocument: { ...MODERN, ...declared.textDocument } };
    const { result } = await this.ask("initialize", { processId: null, rootUri: this.uri(""), capabilities, ...params });
    this.notify("initialized", {});
    return result;
  }

  uri(path: string) {
    return /^[a-z]+:/.test(path) ? path : pathToFileURL(join(this.folder, path)).href;
  }

  sendRaw(body: string) {
    this.process.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  notify(method: string, params?) {
    this.sendRaw(JSON.stringify({ jsonrpc: "2.0", method, params }));
  }

  /** The whole response, with its result or its error. */
  ask(method: string, params?) {
    const id = this.nextId++;
    this.sendRaw(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  async askAt(method: string, path: string, line: number, character: number, context = { diagnostics: [] }) {
    const position = { line, character };
    const { result, error } = await this.ask(`textDocument/${method}`, {
      textDocument: { uri: this.uri(path) },
      position,
      range: { start: position, end: position },
      context,
    });
    if (error) throw new Error(error.message);
    return result;
  }

  open(path: string, text: string) {
    this.versions.set(path, 1);
    this.notify("textDocument/didOpen", { textDocument: { uri: this.uri(path), languageId: "ruby", version: 1, text } });
  }

  change(path: string, ...contentChanges) {
    this.versions.set(path, this.versions.get(path) + 1);
    this.notify("textDocument/didChange", {
      textDocument: { uri: this.uri(path), version: this.versions.get(path) },
      contentChanges,
    });
  }

  close(path: string) {
    this.notify("textDocument/didClose", { textDocument: { uri: this.uri(path) } });
  }

  /** What was last pushed for a file, each as `line:character code`, counting from 0. */
  squiggles(path: string) {
    return this.diagnostics.get(decodeURIComponent(this.uri(path)))?.map(brief);
  }

  async pull(path: string) {
    return (await this.ask("textDocument/diagnostic", { textDocument: { uri: this.uri(path) } })).result.items.map(brief);
  }

  private receive(message) {
    if (!message.method) return this.waiting.get(message.id)?.(message) ?? (message.id === null && this.orphans.push(message));
    this.received.push(message);
    if (message.method === "textDocument/publishDiagnostics")
      this.diagnostics.set(decodeURIComponent(message.params.uri), message.params.diagnostics);
    if (message.id === undefined) return;
    const answer = this.answers[message.method]?.(message.params) ?? null;
    this.sendRaw(
      JSON.stringify({
        jsonrpc: "2.0",
        id: message.id,
        ...(answer instanceof Error ? { error: { code: -32603, message: answer.message } } : { result: answer }),
      }),
    );
  }
}

export function brief({ range: { start }, code }) {
  return `${start.line}:${start.character} ${code}`;
}

export const PULLS = { textDocument: { diagnostic: {} }, workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
export const WATCHES = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
