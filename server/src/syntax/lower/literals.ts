import type { HashLiteral, LiteralClass, Node, Pair, Span, Splat } from "../nodes";
import { childAt, type SyntaxNode } from "../tree";
import { DEFINERS, withoutAtSign } from "../vocabulary";
import { call, type Handler, type Handlers, type Lowering, literal, local, opaque } from "./lowering";

/** Longer strings are prose or data, never names. */
const MAX_NAME_LENGTH = 160;

const plain =
  (type: LiteralClass): Handler =>
  (node) =>
    literal(node, type, null);

const quoted =
  (type: LiteralClass): Handler =>
  (node, lowering) =>
    lowerQuoted(node, node.children, type, lowering);

const splat: Handler = (node, lowering) => {
  const value = node.children[0] ? lowering.lower(node.children[0]) : opaque(node, []);
  return { kind: "splat", start: node.start, end: node.end, value };
};

export const literalHandlers: Handlers = {
  nil: plain("NilClass"),
  true: plain("TrueClass"),
  false: plain("FalseClass"),
  float: plain("Float"),
  rational: plain("Rational"),
  complex: plain("Complex"),
  character: plain("String"),
  self: ({ start, end }) => ({ kind: "self", start, end }),
  integer: (node, lowering) => literal(node, "Integer", lowering.textOf(node)),

  simple_symbol: (node, lowering) => literal(node, "Symbol", withoutAtSign(lowering.textOf(node).slice(1))),
  hash_key_symbol: (node, lowering) => literal(node, "Symbol", lowering.textOf(node)),
  string: quoted("String"),
  bare_string: quoted("String"),
  bare_symbol: quoted("Symbol"),
  delimited_symbol: quoted("Symbol"),
  regex(node, lowering) {
    const hasFlags = /[a-z]$/.test(lowering.textOf(node));
    const regexp = lowerQuoted(node, node.children, "Regexp", lowering);
    return hasFlags && regexp.kind === "literal" ? literal(node, "Regexp", null) : regexp;
  },
  chained_string(node, lowering) {
    const pieces = node.children.flatMap((part) => part.children);
    return lowerQuoted(node, pieces, "String", lowering);
  },
  heredoc_beginning(node, lowering) {
    const pieces = lowering.takeHeredocBody(node)?.children ?? [];
    const holes = pieces.filter((piece) => piece.type === "interpolation");
    const parts = [opaque(node, []), ...lowering.lowerAll(holes)];
    return { kind: "interpolation", start: node.start, end: node.end, parts, type: "String" };
  },
  range(node, lowering) {
    const parts = lowering.lowerAll(node.children.filter((child) => child.field !== "operator"));
    return { kind: "interpolation", start: node.start, end: node.end, parts, type: "Range" };
  },
  array: lowerArray,
  string_array: lowerArray,
  symbol_array: lowerArray,
  right_assignment_list: lowerArray,
  hash: (node, lowering) => lowerHash(node, node.children, lowering),
  splat_argument: splat,
  hash_splat_argument: splat,
  forward_argument: splat,
};

function lowerQuoted(span: Span, pieces: readonly SyntaxNode[], type: LiteralClass, lowering: Lowering): Node {
  const textOf = (run: readonly SyntaxNode[]): string | null => {
    const text = run.map((piece) => lowering.textOf(piece)).join("");
    const isUseful = type === "Regexp" || !/[\\\n]/.test(text);
    return isUseful && text.length <= MAX_NAME_LENGTH ? text : null;
  };
  if (!pieces.some((piece) => piece.type === "interpolation")) return literal(span, type, textOf(pieces));
  const parts = pieces.map((piece) =>
    piece.type === "interpolation" ? lowering.lower(piece) : literal(piece, "String", textOf([piece])),
  );
  return { kind: "interpolation", start: span.start, end: span.end, parts, type };
}

function lowerArray(node: SyntaxNode, lowering: Lowering): Node {
  const { start, end, children } = node;
  return { kind: "array", start, end, elements: lowerList(children, lowering) };
}

/** Arguments or elements, with the trailing `key: value` pairs gathered into the hash that Ruby makes of them. */
export function lowerList(nodes: readonly SyntaxNode[], lowering: Lowering): Node[] {
  const first = nodes.findIndex(({ type }) => type === "pair" || type === "hash_splat_argument");
  if (first === -1) return lowering.lowerAll(nodes);
  const pairs = nodes.slice(first);
  const span = { start: (pairs[0] as SyntaxNode).start, end: (pairs.at(-1) as SyntaxNode).end };
  return [...lowering.lowerAll(nodes.slice(0, first)), lowerHash(span, pairs, lowering)];
}

function lowerHash({ start, end }: Span, pairs: readonly SyntaxNode[], lowering: Lowering): HashLiteral {
  return { kind: "hash", start, end, entries: pairs.map((pair) => lowerPair(pair, lowering)) };
}

function lowerPair(node: SyntaxNode, lowering: Lowering): Pair | Splat {
  const { start, end } = node;
  const written = childAt(node, "key");
  if (node.type !== "pair" || !written) {
    const value = lowering.lower(node);
    return value.kind === "splat" ? value : { kind: "splat", start, end, value };
  }
  // The grammar takes the key of `"name": value` for a string.
  const isSymbol = written.type === "string" && lowering.text[written.end] === ":";
  const key = isSymbol ? lowerQuoted(written, written.children, "Symbol", lowering) : lowering.lower(written);
  // `name:` alone stands for `name: name`.
  return { kind: "pair", start, end, key, value: lowering.optional(node, "value") ?? lowerName(written, lowering) };
}

/** A lone name: a local variable where one is in scope, else a call. */
export function lowerName(node: SyntaxNode, lowering: Lowering): Node {
  const name = lowering.textOf(node);
  if (lowering.isLocal(name)) return local(node, name);
  if (lowering.implicitParameters && /^(?:it|_[1-9])$/.test(name)) {
    lowering.implicitParameters.add(name);
    return local(node, name);
  }
  if (DEFINERS.has(name)) lowering.definers++;
  return call(node, null, name, node, "named", []);
}
