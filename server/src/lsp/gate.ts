import {
  AbstractMessageReader,
  type DataCallback,
  type Disposable,
  ErrorCodes,
  type Message,
  type MessageReader,
  type MessageWriter,
} from "vscode-languageserver/node";
import * as z from "zod/mini";

const count = z.int().check(z.nonnegative());
const position = z.object({ line: count, character: count });
const range = z.object({ start: position, end: position });
const textDocument = z.object({ uri: z.string() });
const onDocument = z.object({ textDocument });
const atPosition = z.object({ textDocument, position });
const onItem = z.object({
  item: z.object({ name: z.string(), uri: z.string(), selectionRange: range, data: z.nullish(textDocument) }),
});

const PARAMETERS = new Map<string, z.ZodMiniType>([
  ["initialize", z.object({ capabilities: z.object({}) })],
  ["textDocument/hover", atPosition],
  ["textDocument/definition", atPosition],
  ["textDocument/references", atPosition],
  ["textDocument/prepareCallHierarchy", atPosition],
  ["callHierarchy/incomingCalls", onItem],
  ["callHierarchy/outgoingCalls", onItem],
  ["textDocument/prepareTypeHierarchy", atPosition],
  ["typeHierarchy/supertypes", onItem],
  ["typeHierarchy/subtypes", onItem],
  ["textDocument/codeLens", onDocument],
  ["codeLens/resolve", z.object({ range, data: textDocument })],
  ["textDocument/codeAction", z.object({ textDocument, range, context: z.object({ only: z.nullish(z.array(z.string())) }) })],
  ["textDocument/diagnostic", onDocument],
  ["workspace/diagnostic", z.object({ previousResultIds: z.array(z.object({ uri: z.string(), value: z.string() })) })],
  ["textDocument/didOpen", z.object({ textDocument: z.object({ uri: z.string(), text: z.string(), version: z.number() }) })],
  [
    "textDocument/didChange",
    z.object({
      textDocument: z.object({ uri: z.string(), version: z.number() }),
      contentChanges: z.array(z.object({ text: z.string(), range: z.optional(range) })),
    }),
  ],
  ["textDocument/didClose", onDocument],
  ["workspace/didChangeWatchedFiles", z.object({ changes: z.array(textDocument) })],
  ["rubyVisibility/methodTable", z.object({ textDocument, name: z.string() })],
]);

/** Answers malformed and out-of-order messages with the protocol's errors. The library would serve them, or stay silent. */
export class Gate extends AbstractMessageReader {
  private state: "new" | "running" | "shut down" = "new";

  constructor(
    private readonly reader: MessageReader,
    private readonly writer: MessageWriter,
    private readonly onAdmitted: (message: Message) => void,
  ) {
    super();

    reader.onError((error) => this.refuse(null, ErrorCodes.ParseError, `The message could not be read: ${error.message}`));
  }

  listen(callback: DataCallback): Disposable {
    return this.reader.listen((message: unknown) => {
      if (!this.admits(message)) return;
      this.onAdmitted(message as Message);
      callback(message as Message);
    });
  }

  private admits(message: unknown): boolean {
    const { id, method, params } = (typeof message === "object" && message !== null ? message : {}) as Record<string, unknown>;
    const isRequest = typeof id === "number" || typeof id === "string";
    const refuse = (code: number, text: string): false => {
      if (isRequest || typeof method !== "string") this.refuse(isRequest ? id : null, code, text);
      return false;
    };
    if (typeof method !== "string")
      return (
        (id !== undefined && ("result" in (message as object) || "error" in (message as object))) ||
        refuse(ErrorCodes.InvalidRequest, "The message has no method.")
      );
    if (method === "exit") return true;
    if (this.state === "new" && method !== "initialize")
      return refuse(ErrorCodes.ServerNotInitialized, "The server is not initialized.");
    if (this.state === "shut down") return refuse(ErrorCodes.InvalidRequest, "The server is shut down.");
    if (this.state === "running" && method === "initialize")
      return refuse(ErrorCodes.InvalidRequest, "The server is already initialized.");
    const issue = PARAMETERS.get(method)?.safeParse(params).error?.issues[0];
    if (issue) return refuse(ErrorCodes.InvalidParams, `${["params", ...issue.path].join(".")} is missing or wrong.`);
    if (isRequest && (method === "initialize" || method === "shutdown"))
      this.state = method === "initialize" ? "running" : "shut down";
    return true;
  }

  private refuse(id: number | string | null, code: number, message: string): void {
    this.writer.write({ jsonrpc: "2.0", id, error: { code, message } } as Message).catch(() => undefined);
  }
}
