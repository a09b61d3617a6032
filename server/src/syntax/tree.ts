import type { Language, Tree } from "web-tree-sitter";
import { LimitExceeded, MAX_NESTING } from "./limits";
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
  errors: Span[];
}

// Byte offsets into tree-sitter's `TSLanguage` and `SubtreeHeapData` on wasm32.
const LANGUAGE = { symbols: 4, aliases: 8, aliasWidth: 36, fieldSlices: 64, fields: 68, metadata: 72, aliasRows: 84 };
const SUBTREE = { padding: 4, size: 16, childCount: 36, symbol: 40, flags: 44, production: 66 };
const SUBTREE_BYTES = 8;
const HEAP_FLAGS = { extra: 1 << 2, missing: 1 << 9 };
const INLINE_FLAGS = { inline: 1, extra: 1 << 3, missing: 1 << 5 };
const ERROR_SYMBOL = 0xffff;
const NO_CHILDREN: SyntaxNode[] = [];

/**
 * Copies a tree out of wasm memory. Through the public API each access crosses into wasm, and one walk costs half as
 * much as the parse. The layout is that of the pinned web-tree-sitter; a test holds this reader against the API.
 */
export function readTree(tree: Tree, memory: WebAssembly.Memory): SyntaxTree {
  const rootAddress = tree.rootNode.id;
  const view = new DataView(memory.buffer);
  const word = (address: number): number => view.getUint32(address, true);
  const half = (address: number): number => view.getUint16(address, true);
  const language = (tree.language as unknown as [number])[0];
  const symbolCount = word(language + LANGUAGE.symbols) + word(language + LANGUAGE.aliases);
  const aliasWidth = half(language + LANGUAGE.aliasWidth);
  const aliasRows = word(language + LANGUAGE.aliasRows);
  const fieldSlices = word(language + LANGUAGE.fieldSlices);
  const fieldEntries = word(language + LANGUAGE.fields);
  const metadata = word(language + LANGUAGE.metadata);
  const { types, fields } = namesOf(tree.language, symbolCount);
  const comments: SyntaxNode[] = [];
  const heredocBodies: SyntaxNode[] = [];
  const errors: Span[] = [];

  function fieldAt(production: number, index: number): string | null {
    const first = fieldEntries + 4 * half(fieldSlices + 4 * production);
    const last = first + 4 * half(fieldSlices + 4 * production + 2);
    for (let entry = first; entry < last; entry += 4) {
      const inherited = view.getUint8(entry + 3) !== 0;
      if (!inherited && view.getUint8(entry + 2) === index) return fields[half(entry)] ?? null;
    }
    return null;
  }

  function readChildren(parent: number, from: number, inherited: string | null, into: SyntaxNode[], depth: number): void {
    const count = word(parent + SUBTREE.childCount);
    const production = half(parent + SUBTREE.production);
    let position = from;
    let index = 0;
    for (let slot = parent - count * SUBTREE_BYTES; slot < parent; slot += SUBTREE_BYTES) {
      const head = word(slot);
      const inline = (head & INLINE_FLAGS.inline) !== 0;
      const flags = inline ? head : half(head + SUBTREE.flags);
      const masks = inline ? INLINE_FLAGS : HEAP_FLAGS;
      const padded = position;
      // Tree-sitter counts bytes of UTF-16.
      const start = padded + (inline ? view.getUint8(slot + 6) : word(head + SUBTREE.padding)) / 2;
      position = start + (inline ? view.getUint8(slot + 7) : word(head + SUBTREE.size)) / 2;
      let symbol = inline ? view.getUint8(slot + 1) : half(head + SUBTREE.symbol);
      let field: string | null = null;
      if ((flags & masks.extra) === 0) {
        if (production !== 0) symbol = half(aliasRows + 2 * (production * aliasWidth + index)) || symbol;
        field = (production === 0 ? null : fieldAt(production, index)) ?? inherited;
        index++;
      }
      if ((flags & masks.missing) !== 0 || symbol === ERROR_SYMBOL) errors.push({ start, end: position });
      const isParent = !inline && word(head + SUBTREE.childCount) > 0;
      const visible = symbol === ERROR_SYMBOL || (symbol < symbolCount && view.getUint8(metadata + 3 * symbol) !== 0);
      if (!visible) {
        if (isParent) readChildren(head, padded, field, into, depth);
        continue;
      }
      if (field === null && symbol !== ERROR_SYMBOL && view.getUint8(metadata + 3 * symbol + 1) === 0) continue;
      const type = types[symbol] ?? "ERROR";
      const node: SyntaxNode = { type, field, start, end: position, children: isParent ? [] : NO_CHILDREN };
      if (type === "comment") comments.push(node);
      else (type === "heredoc_body" ? heredocBodies : into).push(node);
      if (!isParent) continue;
      if (depth >= MAX_NESTING) throw new LimitExceeded(`its code is nested or chained more than ${MAX_NESTING} deep`);
      readChildren(head, padded, null, node.children, depth + 1);
    }
  }

  const root: SyntaxNode = { type: "program", field: null, start: 0, end: tree.rootNode.endIndex, children: [] };
  const head = word(rootAddress);
  if ((head & INLINE_FLAGS.inline) === 0) readChildren(head, 0, null, root.children, 0);
  if (errors.length === 0 && tree.rootNode.hasError) errors.push({ start: root.end, end: root.end });
  return { root, comments, heredocBodies, errors };
}

interface GrammarNames {
  types: string[];
  fields: (string | null)[];
}

const grammarNames = new WeakMap<Language, GrammarNames>();

function namesOf(language: Language, symbolCount: number): GrammarNames {
  let names = grammarNames.get(language);
  if (!names) {
    // Property keys are interned, which makes later comparisons of these names pointer comparisons.
    const interned = (name: string | null): string | null => name && (Object.keys({ [name]: 0 })[0] as string);
    const types = Array.from({ length: symbolCount }, (_, id) => interned(language.nodeTypeForId(id)) ?? "");
    names = { types, fields: language.fields.map(interned) };
    grammarNames.set(language, names);
  }
  return names;
}

export function childAt(node: SyntaxNode, field: string): SyntaxNode | undefined {
  for (const child of node.children) if (child.field === field) return child;
  return undefined;
}
