import { Message, type MessageWriter, type RequestMessage, type ResponseMessage } from "vscode-languageserver/node";
import { Cancelled } from "../workspace/questions";

/** Long work looks at the client's messages this often. */
const INTERVAL_MS = 5;
const URGENT = new Set(["textDocument/hover", "textDocument/definition"]);
const EDITS = new Set(["textDocument/didOpen", "textDocument/didChange", "textDocument/didClose"]);

/** Lets hovers through in the middle of long work, and lets a newer edit cancel it. */
export class Interruptions {
  /** Undefined for a request that must wait its turn. */
  answer: ((request: RequestMessage) => unknown) | undefined;
  /** Each with the number of edits that came before it. */
  private readonly waiting = new Map<RequestMessage["id"], { request: RequestMessage; edits: number }>();
  private readonly answered = new Set<RequestMessage["id"]>();
  private readonly edits = { arrived: 0, applied: 0 };
  private lookedAt = 0;
  private isCancellable = false;

  constructor(
    private readonly drain: () => void,
    private readonly writer: MessageWriter,
  ) {}

  noteArrival(message: Message): void {
    if (Message.isRequest(message) && URGENT.has(message.method))
      this.waiting.set(message.id, { request: message, edits: this.edits.arrived });
    else if (Message.isNotification(message) && EDITS.has(message.method)) this.edits.arrived++;
  }

  noteEditApplied(): void {
    this.edits.applied++;
  }

  /** A request that was answered out of turn still has its turn, and that answer is dropped. */
  isFirstAnswer(message: Message): boolean {
    if (!Message.isResponse(message)) return true;
    this.waiting.delete(message.id);
    return !this.answered.delete(message.id);
  }

  /** Undefined where an edit came in between. */
  cancellable<Result>(work: () => Result): Result | undefined {
    this.isCancellable = true;
    try {
      return work();
    } catch (error) {
      if (error instanceof Cancelled) return undefined;
      throw error;
    } finally {
      this.isCancellable = false;
    }
  }

  readonly pause = (): void => {
    if (performance.now() - this.lookedAt < INTERVAL_MS) return;
    this.drain();
    for (const [id, { request, edits }] of this.waiting) {
      const result = edits > this.edits.applied ? undefined : this.tryToAnswer(request);
      if (result === undefined) continue;
      this.waiting.delete(id);
      this.answered.add(id);
      void this.writer.write({ jsonrpc: "2.0", id, result } as ResponseMessage);
    }
    this.lookedAt = performance.now();
    if (this.isCancellable && this.edits.arrived > this.edits.applied) throw new Cancelled();
  };

  /** A fault here is none of the interrupted work's. It will show again in the request's own turn. */
  private tryToAnswer(request: RequestMessage): unknown {
    try {
      return this.answer?.(request);
    } catch {
      return undefined;
    }
  }
}
