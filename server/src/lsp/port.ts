import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import {
  AbstractMessageReader,
  AbstractMessageWriter,
  type DataCallback,
  Disposable,
  type Message,
} from "vscode-languageserver/node";
import type { Relayed } from "./relay";

/** The server's end of the relay. */
export class PortReader extends AbstractMessageReader {
  private callback: DataCallback | undefined;

  constructor(private readonly port: MessagePort) {
    super();
  }

  listen(callback: DataCallback): Disposable {
    this.callback = callback;
    this.port.on("message", this.take);
    return Disposable.create(() => this.port.off("message", this.take));
  }

  /** Takes the messages that are waiting, without the event loop. */
  drain(): void {
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port)) this.take(next.message);
  }

  private readonly take = (relayed: Relayed): void => {
    if ("failure" in relayed) this.fireError(new Error(relayed.failure));
    else this.callback?.(relayed.message as Message);
  };
}

export class PortWriter extends AbstractMessageWriter {
  /** `isWanted` may hold a message back. */
  constructor(
    private readonly port: MessagePort,
    private readonly isWanted: (message: Message) => boolean = () => true,
  ) {
    super();
  }

  async write(message: Message): Promise<void> {
    if (this.isWanted(message)) this.port.postMessage(message);
  }

  end(): void {
    this.port.close();
  }
}
