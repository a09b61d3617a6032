import { Edit, Language, Parser, type Point, type Tree } from "web-tree-sitter";
import { type GrammarTables, readGrammarTables } from "./grammar-tables";
import { LimitExceeded, MAX_PARSE_WORK } from "./limits";
import type { PrismReader } from "./prism/reader";

import { holdsForOriginal, stripLayout } from "./strip-layout";
import { changeBetween } from "./text-change";
import { type Gaps, readTree, type SyntaxTree } from "./tree";

export interface GrammarFiles {
  runtime: Uint8Array;
  ruby: Uint8Array;
  prism: PrismReader;
}

interface Heap {
  wasmMemory: WebAssembly.Memory;
}

const WASM_PAGES = { initial: 512, maximum: 32_768 };

const NO_GAPS: Gaps = { at: [], dropped: [] };

let loaded: Promise<{ language: Language; heap: Heap }> | undefined;

export class RubyParser {
  /** The last tree of each open document, for incremental parsing. */
  private readonly kept = new Map<string, { text: string; tree: Tree }>();
  private readonly tables: GrammarTables;
  private readonly parser: Parser;

  private constructor(
    language: Language,
    private readonly heap: Heap,
    private readonly maxWork: number,
    private readonly prism: PrismReader,
  ) {
    this.tables = readGrammarTables(language, heap.wasmMemory);
    this.parser = new Parser().setLanguage(language);
  }

  static async load(files: GrammarFiles, maxWork = MAX_PARSE_WORK): Promise<RubyParser> {
    // web-tree-sitter has one wasm instance for each thread.
    loaded ??= (async () => {
      const runtime = { wasmBinary: files.runtime, wasmMemory: new WebAssembly.Memory(WASM_PAGES) };
      await Parser.init(runtime);
      return { language: await Language.load(files.ruby), heap: runtime };
    })();
    const { language, heap } = await loaded;
    return new RubyParser(language, heap, maxWork, files.prism);
  }

  parse(text: string): SyntaxTree {
    return this.parseOnce(text, NO_GAPS);
  }

  secondOpinion(text: string): SyntaxTree {
    return this.prism.read(text);
  }

  /** Gives the same tree sooner, but for its comments, of which those on neighbouring lines come as one. */
  parseWithoutLayout(text: string): SyntaxTree {
    const stripped = stripLayout(text);
    const tree = this.parseOnce(stripped.text, stripped.gaps);
    return holdsForOriginal(tree, stripped, text) ? tree : this.parse(text);
  }

  /** The tree is kept, and the next parse of that document reuses its unchanged parts. */
  parseDocument(text: string, document: string): SyntaxTree {
    const previous = this.kept.get(document);
    previous?.tree.edit(editBetween(previous.text, text));
    let tree: Tree;
    try {
      tree = this.parseWithinLimit(text, previous?.tree);
    } finally {
      this.forget(document);
    }
    // Error recovery depends on the old tree, and findings must not depend on the edits that led to a text.
    if (previous && tree.rootNode.hasError) {
      tree.delete();
      tree = this.parseWithinLimit(text, undefined);
    }
    this.kept.set(document, { text, tree });
    return readTree(tree, this.heap.wasmMemory, this.tables, NO_GAPS);
  }

  forget(document: string): void {
    this.kept.get(document)?.tree.delete();
    this.kept.delete(document);
  }

  private parseOnce(text: string, gaps: Gaps): SyntaxTree {
    const tree = this.parseWithinLimit(text, undefined);
    try {
      return readTree(tree, this.heap.wasmMemory, this.tables, gaps);
    } finally {
      tree.delete();
    }
  }

  private parseWithinLimit(text: string, old: Tree | undefined): Tree {
    // Work, not time: a process that was paused must come to the same result. The lexer's share shows in how often it asks for text.
    let work = 0;
    const read = (offset: number): string => {
      work++;
      return text.slice(offset);
    };
    const tree = this.parser.parse(read, old, { progressCallback: () => ++work > this.maxWork });
    if (tree) return tree;
    this.parser.reset();
    throw new LimitExceeded("parsing it takes too many steps");
  }
}

function editBetween(before: string, after: string): Edit {
  const { start, oldEnd, newEnd } = changeBetween(before, after);
  return new Edit({
    startIndex: start,
    oldEndIndex: oldEnd,
    newEndIndex: newEnd,
    startPosition: pointAt(before, start),
    oldEndPosition: pointAt(before, oldEnd),
    newEndPosition: pointAt(after, newEnd),
  });
}

function pointAt(text: string, offset: number): Point {
  let row = 0;
  let lineStart = 0;
  for (let at = text.indexOf("\n"); at !== -1 && at < offset; at = text.indexOf("\n", at + 1)) {
    row++;
    lineStart = at + 1;
  }
  return { row, column: offset - lineStart };
}
