import type { Location as PrismLocation } from "@ruby/prism/src/location.js";
import type * as Prism from "@ruby/prism/src/nodes.js";
import { MAX_NESTING, tooDeep } from "../limits";
import type { Span } from "../nodes";
import type { SyntaxNode } from "../tree";

export type PrismNode = Prism.Node;
export type Where = PrismLocation | Span;
type Classes = typeof Prism;

/** By the name of the Prism class that each takes. */
export type Translators = {
  [Name in keyof Classes]?: Classes[Name] extends new (
    ...args: never[]
  ) => infer Made
    ? (node: Made, translation: Translation) => SyntaxNode
    : never;
};

/** Nodes of Prism's or of ours, under a field's name or under none. */
export type Parts = Record<string, Part | readonly Part[]>;
type Part = PrismNode | SyntaxNode | null | undefined;

/** One pass over one of Prism's trees. */
export class Translation {
  /** The offset in the text of each byte, where the two differ. */
  private readonly offsets: Uint32Array | undefined;

  private depth = 0;

  constructor(
    readonly text: string,
    byteCount: number,
    private readonly translators: Translators,
  ) {
    if (byteCount === text.length) return;
    this.offsets = new Uint32Array(byteCount + 1).fill(text.length);
    let [byte, unit] = [0, 0];
    for (const character of text) {
      const code = character.codePointAt(0) as number;
      const next = byte + (code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4);
      this.offsets.fill(unit, byte, next);
      [byte, unit] = [next, unit + character.length];
    }
  }

  translate(node: PrismNode): SyntaxNode {
    // Each level of Ruby is up to three of Prism's.
    if (++this.depth > 4 * MAX_NESTING) throw tooDeep();
    const name = node.constructor.name as keyof Translators;
    const translator = this.translators[name] as ((node: PrismNode, translation: Translation) => SyntaxNode) | undefined;
    const made = translator?.(node, this) ?? this.make("other", node.location, { _: node.compactChildNodes() });
    this.depth--;
    return made;
  }

  /** A field whose name starts with `_` is none. */
  make(type: string, where: Where, parts: Parts = {}): SyntaxNode {
    const children = Object.entries(parts).flatMap(([field, part]) =>
      [part].flat().flatMap((each) => (each ? [{ ...this.own(each), field: field.startsWith("_") ? null : field }] : [])),
    );
    return { type, field: null, ...this.spanOf(where), children };
  }

  /** A list of statements, as a node of that type. */
  body(type: string, statements: PrismNode | null | undefined): SyntaxNode | undefined {
    if (!statements) return undefined;
    const { children, start, end } = this.translate(statements);
    return this.make(type, { start, end }, { _: children });
  }

  /** An operator or another token, which has its own text as its type. */
  token(where: Where): SyntaxNode {
    return this.make(this.textOf(where), where);
  }

  spanOf(where: Where): Span {
    if ("start" in where) return { start: where.start, end: where.end };
    const [start, end] = [where.startOffset, where.startOffset + where.length];
    return { start: this.offsets?.[start] ?? start, end: this.offsets?.[end] ?? end };
  }

  between(first: Where, last: Where): Span {
    return { start: this.spanOf(first).start, end: this.spanOf(last).end };
  }

  textOf(where: Where | null): string {
    const span = where && this.spanOf(where);
    return span ? this.text.slice(span.start, span.end) : "";
  }

  private own(node: PrismNode | SyntaxNode): SyntaxNode {
    return "children" in node ? node : this.translate(node);
  }
}

export function isA<Name extends keyof Translators>(
  node: PrismNode | null | undefined,
  name: Name,
): node is Classes[Name] extends new (...args: never[]) => infer Made ? Made & PrismNode : never {
  return node?.constructor.name === name;
}

/** For the nodes that are one token of the grammar's. */
export function leaf(type: string): (node: PrismNode, translation: Translation) => SyntaxNode {
  return (node, to) => to.make(type, node.location);
}
