import type { Location } from "@ruby/prism/src/location.js";
import type * as Prism from "@ruby/prism/src/nodes.js";
import type { Span } from "../nodes";
import { NO_CHILDREN, type SyntaxNode } from "../tree";

/** One of Prism's nodes, whose children are translated already. Each location is a blank node of ours, for `make` to fill in. */
export type Fields<Kind> = {
  [Name in keyof Kind as NonNullable<Kind[Name]> extends Place | Prism.Node[] ? Name : never]: Translated<Kind[Name]>;
} & { flags: number };

type Place = Location | Prism.Node;
type Translated<Field> = Field extends null ? null : Field extends readonly unknown[] ? SyntaxNode[] : SyntaxNode;
type Classes = typeof Prism;

/** Null leaves out a node that stands for nothing written. */
export type Translator<Kind> = (fields: Fields<Kind>, text: string) => SyntaxNode | null;

/** By the name of the Prism class that each takes. */
export type Translators = {
  [Name in keyof Classes]?: Classes[Name] extends new (...args: never[]) => infer Kind ? Translator<Kind> : never;
};

type Part = SyntaxNode | null | undefined;

export function blank(start: number, end: number): SyntaxNode {
  return { type: "", field: null, start, end, children: NO_CHILDREN };
}

export function between(first: Span, last: Span): SyntaxNode {
  return blank(first.start, last.end);
}

/** Fills in a blank node. A location can serve only once. */
export function make(type: string, node: SyntaxNode, children?: readonly Part[]): SyntaxNode {
  node.type = type;
  if (children) node.children = present(children);
  return node;
}

function present(parts: readonly Part[]): SyntaxNode[] {
  let count = 0;
  for (let at = 0; at < parts.length; at++) if (parts[at]) count++;
  if (count === parts.length) return parts as SyntaxNode[];
  const nodes = new Array<SyntaxNode>(count);
  for (let at = parts.length - 1; at >= 0; at--) if (parts[at]) nodes[--count] = parts[at] as SyntaxNode;
  return nodes;
}

export function inField(field: string | null, node: Part): Part {
  if (node) node.field = field;
  return node;
}

export function textOf(span: Span | null, text: string): string {
  return span ? text.slice(span.start, span.end) : "";
}

/** An operator has its own text as its type. */
export function operatorAt(location: SyntaxNode | null, text: string): Part {
  return location && inField("operator", make(textOf(location, text), location));
}

/** For the nodes that are one token of the grammar's. */
export function leaf(type: string): (fields: { location: SyntaxNode }) => SyntaxNode {
  return ({ location }) => make(type, location);
}

/** What a list of statements or of arguments holds. */
export function itemsOf(list: SyntaxNode | null): SyntaxNode[] {
  return list ? list.children : NO_CHILDREN;
}
