import type { Tree } from "web-tree-sitter";
import type { GrammarTables } from "./grammar-tables";
import { MAX_NESTING, tooDeep } from "./limits";
import type { Span } from "./nodes";

/** A named node of the grammar, or a token that fills a field, such as an operator. */
export interface SyntaxNode extends Span {
  type: string;
  field: string | null;
  children: SyntaxNode[];
}

export interface SyntaxTree {
  root: SyntaxNode;
  comments: SyntaxNode[];
  /** The grammar leaves these wherever the line of their opener ends. */
  heredocBodies: SyntaxNode[];
  /** The literals whose first character could also be an operator. */
  openEnded: SyntaxNode[];
  errors: Span[];
}

/** Where the parsed text lacks stretches of the original, and how much it lacks from each of those places on. */
export interface Gaps {
  at: number[];
  dropped: number[];
}

// Tree-sitter's `SubtreeHeapData` on wasm32, in 32-bit words. A `Subtree` is two words: an address, or a small token.
const [PADDING, SIZE, CHILD_COUNT, SYMBOL, FLAGS, PRODUCTION] = [1, 4, 9, 10, 11, 16];
const [HEAP_EXTRA, HEAP_MISSING] = [1 << 2, 1 << 9];
const [INLINE, INLINE_EXTRA, INLINE_MISSING] = [1, 1 << 3, 1 << 5];
const ERROR_SYMBOL = 0xffff;
export const NO_CHILDREN: SyntaxNode[] = [];

/**
 * Copies a tree out of wasm memory. Through the public API each access crosses into wasm, and one walk costs half as
 * much as the parse. The layout is that of the pinned web-tree-sitter; a test holds this reader against the API.
 */
export function readTree(tree: Tree, memory: WebAssembly.Memory, tables: GrammarTables, gaps: Gaps): SyntaxTree {
  const { id, endIndex, hasError } = tree.rootNode;
  const words = new Int32Array(memory.buffer);
  const reader = new TreeReader(words, tables, gaps);
  const head = words[id >> 2] as number;
  const children = head & INLINE ? NO_CHILDREN : reader.childrenOf(head >> 2, 0, 0);
  const root: SyntaxNode = { type: "program", field: null, start: 0, end: reader.inOriginal(endIndex), children };
  const { comments, heredocBodies, openEnded, errors } = reader;
  if (errors.length === 0 && hasError) errors.push({ start: root.end, end: root.end });
  return { root, comments, heredocBodies, openEnded, errors };
}

class TreeReader {
  readonly comments: SyntaxNode[] = [];
  readonly heredocBodies: SyntaxNode[] = [];
  readonly openEnded: SyntaxNode[] = [];
  readonly errors: Span[] = [];
  /** The children of all the nodes that are being read, so that each list is made once and at its size. */
  private readonly pending: SyntaxNode[] = [];
  private pendingCount = 0;
  private gapsPassed = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly tables: GrammarTables,
    private readonly gaps: Gaps,
  ) {}

  childrenOf(parent: number, from: number, depth: number): SyntaxNode[] {
    const first = this.pendingCount;
    this.read(parent, from, null, depth);
    const children = new Array<SyntaxNode>(this.pendingCount - first);
    for (let at = 0; at < children.length; at++) children[at] = this.pending[first + at] as SyntaxNode;
    this.pendingCount = first;
    return children;
  }

  /** Offsets must be asked for in order. */
  inOriginal(offset: number): number {
    const { at, dropped } = this.gaps;
    while (this.gapsPassed < at.length && (at[this.gapsPassed] as number) <= offset) this.gapsPassed++;
    return this.gapsPassed === 0 ? offset : offset + (dropped[this.gapsPassed - 1] as number);
  }

  private read(outermost: number, from: number, outerField: string | null, depth: number): void {
    const { words, tables } = this;
    let parent = outermost;
    let inherited = outerField;
    let production = (words[parent + PRODUCTION] as number) >>> 16;
    let cell = production * tables.width;
    let position = from;
    for (let slot = parent - 2 * (words[parent + CHILD_COUNT] as number); slot < parent; slot += 2) {
      const head = words[slot] as number;
      const tail = words[slot + 1] as number;
      const isInline = (head & INLINE) !== 0;
      const data = head >> 2;
      const flags = isInline ? head : (words[data + FLAGS] as number);
      const padded = position;
      // Tree-sitter counts bytes of UTF-16.
      const start = padded + ((isInline ? (tail >>> 16) & 0xff : (words[data + PADDING] as number)) >> 1);
      position = start + ((isInline ? tail >>> 24 : (words[data + SIZE] as number)) >> 1);
      let symbol = isInline ? (head >> 8) & 0xff : (words[data + SYMBOL] as number) & 0xffff;
      let field: string | null = null;
      if ((flags & (isInline ? INLINE_EXTRA : HEAP_EXTRA)) === 0) {
        if (production !== 0) symbol = tables.aliases[cell] || symbol;
        field = (production === 0 ? null : tables.fields[cell]) ?? inherited;
        cell++;
      }
      const isError = symbol === ERROR_SYMBOL;
      if (isError || (flags & (isInline ? INLINE_MISSING : HEAP_MISSING)) !== 0) this.errors.push({ start, end: position });
      const isParent = !isInline && (words[data + CHILD_COUNT] as number) > 0;
      const type = isError ? "ERROR" : symbol < tables.types.length ? tables.types[symbol] : undefined;
      if (type === undefined && isParent && slot + 2 === parent) {
        // Each expression is wrapped in several hidden nodes, and a call for each would use up the stack.
        parent = data;
        inherited = field;
        production = (words[parent + PRODUCTION] as number) >>> 16;
        cell = production * tables.width;
        position = padded;
        slot = parent - 2 * (words[parent + CHILD_COUNT] as number) - 2;
      } else if (type === undefined) {
        if (isParent) this.read(data, padded, field, depth);
      } else if (field !== null || isError || tables.isNamed[symbol]) {
        const node: SyntaxNode = { type, field, start: this.inOriginal(start), end: 0, children: NO_CHILDREN };
        if (type === "comment") this.comments.push(node);
        else if (type === "heredoc_body") this.heredocBodies.push(node);
        else this.pending[this.pendingCount++] = node;
        const role = tables.roles[symbol];
        if (role === "open-ended") this.openEnded.push(node);
        if (isParent && depth > MAX_NESTING) throw tooDeep();
        if (isParent) node.children = this.childrenOf(data, padded, role === "wrapper" ? depth : depth + 1);
        node.end = this.inOriginal(position);
      }
    }
  }
}

export function childAt({ children }: SyntaxNode, field: string): SyntaxNode | undefined {
  for (let at = 0; at < children.length; at++) if ((children[at] as SyntaxNode).field === field) return children[at];
  return undefined;
}
