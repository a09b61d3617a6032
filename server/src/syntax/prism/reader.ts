import { tooDeep } from "../limits";
import type { SyntaxTree } from "../tree";
import { RecordReader } from "./records";
import { blank, make } from "./translation";

interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  malloc(bytes: number): number;
  free(address: number): void;
  pm_buffer_new(): number;
  pm_buffer_value(buffer: number): number;
  pm_buffer_length(buffer: number): number;
  pm_buffer_free(buffer: number): void;
  pm_serialize_parse(buffer: number, source: number, length: number, options: number): void;
}

/** Where three of Prism's options stand. The others are left at zero. */
const OPTIONS = { bytes: 24, firstLine: 4, isEncodingLocked: 15, isPartialScript: 17 };

/** Ruby's own parser, which gives its tree in the grammar's terms, so that one lowering serves both. */
export class PrismReader {
  private module: WebAssembly.Module | undefined;
  private instance: Exports | undefined;

  /** Most runs do not need it, so `load` is called only for the first file that does. */
  constructor(private readonly load: () => Uint8Array) {}

  /** Where there are errors, the tree is empty. */
  read(text: string): SyntaxTree {
    this.module ??= new WebAssembly.Module(this.load() as Uint8Array<ArrayBuffer>);
    this.instance ??= instantiate(this.module);
    try {
      return parse(this.instance, text);
    } catch (error) {
      // A parse that was cut off leaves the instance's stack and heap in disorder.
      this.instance = undefined;
      throw error instanceof RangeError || error instanceof WebAssembly.RuntimeError ? tooDeep() : error;
    }
  }
}

function parse(prism: Exports, text: string): SyntaxTree {
  const byteCount = Buffer.byteLength(text);
  const [buffer, options] = [prism.pm_buffer_new(), prism.malloc(OPTIONS.bytes + byteCount)];
  const input = Buffer.from(prism.memory.buffer, options, OPTIONS.bytes + byteCount).fill(0, 0, OPTIONS.bytes);
  // The text is UTF-8 by now, whatever its comment says.
  input[OPTIONS.firstLine] = input[OPTIONS.isEncodingLocked] = input[OPTIONS.isPartialScript] = 1;
  input.write(text, OPTIONS.bytes);
  prism.pm_serialize_parse(buffer, options + OPTIONS.bytes, byteCount, options);
  const bytes = new Uint8Array(prism.memory.buffer, prism.pm_buffer_value(buffer), prism.pm_buffer_length(buffer));
  const reader = new RecordReader(bytes, text, byteCount);
  const { comments, errors } = reader.head();
  const root = errors.length > 0 ? make("program", blank(0, text.length)) : reader.root();
  prism.pm_buffer_free(buffer);
  prism.free(options);
  return { root, comments, heredocBodies: [], openEnded: [], errors: errors.sort((left, right) => left.start - right.start) };
}

/** Parsing makes no system call, so each import is a stub. */
function instantiate(module: WebAssembly.Module): Exports {
  const stubs = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => 0]));
  const exports = new WebAssembly.Instance(module, { wasi_snapshot_preview1: stubs }).exports as unknown as Exports;
  exports._initialize();
  return exports;
}
