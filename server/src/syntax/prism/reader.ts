import type { parsePrism } from "@ruby/prism/src/parsePrism.js";
import { tooDeep } from "../limits";
import type { SyntaxTree } from "../tree";
import { expressionTranslators } from "./expressions";
import { literalTranslators } from "./literals";
import { statementTranslators } from "./statements";
import { Translation } from "./translation";

export interface PrismFiles {
  wasm: Uint8Array;
  parse: typeof parsePrism;
}

/** Ruby's own parser, which gives its tree in the grammar's terms, so that one lowering serves both. */
export class PrismReader {
  private instance: WebAssembly.Exports | undefined;
  private files: PrismFiles | undefined;
  private readonly translators = { ...expressionTranslators(), ...statementTranslators(), ...literalTranslators() };

  /** Few files need it, so `load` is called only for the first that does. */
  constructor(private readonly load: () => PrismFiles) {}

  /** Where there are errors, the tree is empty. */
  read(text: string): SyntaxTree {
    this.files ??= this.load();
    this.instance ??= instantiate(this.files.wasm);
    // The text is UTF-8 by now, whatever its comment says.
    const code = text.replace(/^(?:.*\n){0,1}.*#.*coding/, (head) => head.replaceAll("coding", "c0ding"));
    const bytes = new TextEncoder().encode(code);
    try {
      const { value, comments, errors } = this.files.parse(this.instance, bytes, { partial_script: true });
      const translation = new Translation(text, bytes.length, this.translators);
      const faults = errors.filter(({ level, type }) => level === "syntax" && !/encoding|multibyte|regexp|escape/.test(type));
      return {
        root: faults.length > 0 ? translation.make("program", value.location) : translation.translate(value),
        comments: comments.map(({ location }) => translation.make("comment", location)),
        heredocBodies: [],
        openEnded: [],
        errors: faults.map(({ location }) => translation.spanOf(location)).sort((left, right) => left.start - right.start),
      };
    } catch (error) {
      // A parse that was cut off leaves the instance's stack and heap in disorder.
      this.instance = undefined;
      throw error instanceof RangeError || error instanceof WebAssembly.RuntimeError ? tooDeep() : error;
    }
  }
}

/** Parsing makes no system call, so each import is a stub. */
function instantiate(wasm: Uint8Array): WebAssembly.Exports {
  const module = new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
  const stubs = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => 0]));
  const { exports } = new WebAssembly.Instance(module, { wasi_snapshot_preview1: stubs });
  (exports._initialize as (() => void) | undefined)?.();
  return exports;
}
