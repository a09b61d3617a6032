import type * as Prism from "@ruby/prism/src/nodes.js";
import type { Span } from "../nodes";
import { lineStartAt } from "../text-change";
import type { SyntaxNode } from "../tree";
import { argumentsOf } from "./expressions";
import type { PrismNode, Translators, Where } from "./translation";
import { isA, leaf, type Translation } from "./translation";

interface Quoted {
  location: Where;
  openingLoc: Where | null;
  closingLoc: Where | null;
  contentLoc?: Where | null;
  parts?: readonly PrismNode[];
}

function quoted(type: string) {
  return (node: Quoted, to: Translation): SyntaxNode => {
    const { location, openingLoc, closingLoc, contentLoc, parts = [] } = node;
    const opener = to.textOf(openingLoc);
    if (opener === "?") return to.make("character", location);
    // `"a" "b"`, where a word of `%W[]` has parts with no quotes.
    const isQuoted = (each: PrismNode): boolean =>
      (isA(each, "StringNode") || isA(each, "InterpolatedStringNode")) && each.openingLoc !== null;
    if (!openingLoc && parts.some(isQuoted)) return to.make("chained_string", location, { _: parts });
    const holes = parts.filter((each) => isA(each, "EmbeddedStatementsNode") || isA(each, "EmbeddedVariableNode"));
    const whole = to.spanOf(location);
    const end = closingLoc ? to.spanOf(closingLoc).start : whole.end;
    if (!opener.startsWith("<<")) {
      const start = openingLoc ? to.spanOf(openingLoc).end : whole.start;
      return to.make(type, location, { _: piecesOf(to, { start, end }, holes, !/'|%q/.test(opener)) });
    }
    const first = to.spanOf(contentLoc ?? parts[0]?.location ?? closingLoc ?? location).start;
    const pieces = piecesOf(to, { start: lineStartAt(to.text, first), end }, holes, !opener.includes("'"));
    const body = { start: first, end: end + to.textOf(closingLoc).trimEnd().length };
    return to.make("heredoc_beginning", location, { _: to.make("heredoc_body", body, { _: pieces }) });
  };
}

/** The holes, and the text between them with its escapes apart. */
function piecesOf(to: Translation, { start, end }: Span, holes: readonly PrismNode[], hasEscapes: boolean): SyntaxNode[] {
  const pieces: SyntaxNode[] = [];
  let at = start;
  const addText = (until: number): void => {
    for (const text of to.text.slice(at, until).match(hasEscapes ? /\\[\s\S]?|[^\\]+/g : /[\s\S]+/g) ?? []) {
      pieces.push(
        to.make(hasEscapes && text.startsWith("\\") ? "escape_sequence" : "string_content", { start: at, end: at + text.length }),
      );
      at += text.length;
    }
  };
  for (const hole of holes.map((each) => to.translate(each))) {
    addText(hole.start);
    pieces.push(hole);
    at = hole.end;
  }
  addText(end);
  return pieces;
}

function symbol(node: Prism.SymbolNode, to: Translation): SyntaxNode {
  const [opener, closer] = [to.textOf(node.openingLoc), to.textOf(node.closingLoc)];
  if (opener === ":") return to.make("simple_symbol", node.location);
  if (closer === ":" && node.contentLoc) return to.make("hash_key_symbol", node.contentLoc);
  const made = quoted("delimited_symbol")(node, to);
  // In `"aria-label": text`, the colon is no part of the key.
  return closer.endsWith(":") ? { ...made, end: made.end - 1 } : made;
}

function range({ location, left, right }: Prism.RangeNode | Prism.FlipFlopNode, to: Translation): SyntaxNode {
  return to.make("range", location, { _: [left, right] });
}

export function literalTranslators(): Translators {
  return {
    NilNode: leaf("nil"),
    TrueNode: leaf("true"),
    FalseNode: leaf("false"),
    SelfNode: leaf("self"),
    IntegerNode: leaf("integer"),
    FloatNode: leaf("float"),
    RationalNode: leaf("rational"),
    ImaginaryNode: leaf("complex"),
    SourceFileNode: leaf("identifier"),
    SourceLineNode: leaf("identifier"),
    SourceEncodingNode: leaf("identifier"),
    StringNode: quoted("string"),
    InterpolatedStringNode: quoted("string"),
    XStringNode: quoted("subshell"),
    InterpolatedXStringNode: quoted("subshell"),
    SymbolNode: symbol,
    InterpolatedSymbolNode: quoted("delimited_symbol"),
    RegularExpressionNode: quoted("regex"),
    InterpolatedRegularExpressionNode: quoted("regex"),
    RangeNode: range,
    FlipFlopNode: range,
    ArrayNode: ({ location, elements }, to) => to.make("array", location, { _: argumentsOf(elements) }),
    HashNode: ({ location, elements }, to) => to.make("hash", location, { _: elements }),
    AssocNode: ({ location, key, value }, to) =>
      to.make("pair", location, { key, value: isA(value, "ImplicitNode") ? null : value }),
  };
}
