import type { Language } from "web-tree-sitter";
import { addressOf, LANGUAGE } from "./grammar-tables";

export interface Heap {
  wasmMemory: WebAssembly.Memory;
  _malloc(bytes: number): number;
}

/** The tables, as they are unpacked. */
export interface Shortcuts {
  length: number;
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

const HEADER_BYTES = 12;

/** A copy of the language that parses by the tables of `scripts/shortcuts`. It lasts as long as the thread. */
export async function withShortcuts(language: Language, heap: Heap, { length, pieces }: Shortcuts): Promise<Language> {
  const address = heap._malloc(LANGUAGE.end + length);
  const header = address + LANGUAGE.end;
  let end = header;
  for await (const piece of pieces) {
    // A parse meanwhile may have grown the memory, which outdates its buffer.
    new Uint8Array(heap.wasmMemory.buffer).set(piece, end);
    end += piece.length;
  }
  const bytes = new Uint8Array(heap.wasmMemory.buffer);
  bytes.copyWithin(address, addressOf(language), addressOf(language) + LANGUAGE.end);

  const view = new DataView(bytes.buffer);
  const [states, tableBytes, actionBytes] = [0, 4, 8].map((at) => view.getUint32(header + at, true)) as [number, number, number];
  const set = (member: number, value: number): void => view.setUint32(address + member, value, true);
  set(LANGUAGE.states, states);
  set(LANGUAGE.largeStates, states);
  set(LANGUAGE.table, header + HEADER_BYTES);
  set(LANGUAGE.actions, header + HEADER_BYTES + tableBytes);
  set(LANGUAGE.lexModes, header + HEADER_BYTES + tableBytes + actionBytes);
  return Object.create(language, { 0: { value: address } });
}
