import type * as Prism from "@ruby/prism/src/nodes.js";
import { lineStartAt } from "../text-change";
import type { SyntaxNode } from "../tree";
import { withKeywordsSpread } from "./expressions";
import type { Fields, Translators } from "./translation";
import { blank, inField, leaf, make, textOf } from "./translation";

interface Quoted {
  location: SyntaxNode;
  openingLoc: SyntaxNode | null;
  closingLoc: SyntaxNode | null;
  contentLoc?: SyntaxNode;
  parts?: SyntaxNode[];
}

const BACKSLASH = 0x5c;
const ESCAPE = /\\(?:x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|u\{[\da-fA-F ]+\}|[0-7]{1,3}|\r\n|[\s\S]?)/y;

/** `bareType` is for a word of `%w[]`, and for a stretch between two holes, which have no quotes. */
function quoted(type: string, bareType = type) {
  return (fields: Quoted, text: string): SyntaxNode => {
    const { location, openingLoc, closingLoc, contentLoc, parts } = fields;
    const opener = textOf(openingLoc, text);
    if (opener === "?") return make("character", location);
    if (!openingLoc && parts?.some((each) => each.type === "string"))
      return make("chained_string", location, partsOfChain(parts));
    const holes = parts?.filter((each) => each.type === "interpolation");
    const end = closingLoc ? closingLoc.start : location.end;
    if (!opener.startsWith("<<")) {
      const hasEscapes = !opener.endsWith("'") && !opener.startsWith("%q");
      return make(
        openingLoc ? type : bareType,
        location,
        piecesOf(text, openingLoc?.end ?? location.start, end, holes, hasEscapes),
      );
    }
    const first = (contentLoc ?? parts?.[0] ?? closingLoc ?? location).start;
    const pieces = piecesOf(text, lineStartAt(text, first), end, holes, !opener.includes("'"));
    const body = make("heredoc_body", blank(first, end + textOf(closingLoc, text).trimEnd().length), pieces);
    return make("heredoc_beginning", location, [body]);
  };
}

/** Prism nests `"a" "b" "c"`. */
function partsOfChain(parts: readonly SyntaxNode[]): SyntaxNode[] {
  return parts.flatMap((each) => (each.type === "chained_string" ? each.children : each));
}

/** The holes, and the text between them with its escapes apart. */
function piecesOf(text: string, start: number, end: number, holes: SyntaxNode[] | undefined, hasEscapes: boolean): SyntaxNode[] {
  const pieces: SyntaxNode[] = [];
  let from = start;
  for (let next = 0; holes && next < holes.length; next++) {
    const hole = holes[next] as SyntaxNode;
    addText(pieces, text, from, hole.start, hasEscapes);
    pieces.push(hole);
    from = hole.end;
  }
  addText(pieces, text, from, end, hasEscapes);
  return pieces;
}

function addText(pieces: SyntaxNode[], text: string, start: number, end: number, hasEscapes: boolean): void {
  let from = start;
  for (let at = start; hasEscapes && at < end; at++) {
    if (text.charCodeAt(at) !== BACKSLASH) continue;
    if (from < at) pieces.push(make("string_content", blank(from, at)));
    ESCAPE.lastIndex = at;
    ESCAPE.test(text);
    from = Math.min(ESCAPE.lastIndex, end);
    pieces.push(make("escape_sequence", blank(at, from)));
    at = from - 1;
  }
  if (from < end) pieces.push(make("string_content", blank(from, end)));
}

const quotedSymbol = quoted("delimited_symbol", "bare_symbol");

function symbol(fields: Quoted, text: string): SyntaxNode {
  const { location, openingLoc, closingLoc, contentLoc } = fields;
  if (openingLoc && !closingLoc) return make("simple_symbol", location);
  if (!openingLoc && closingLoc && contentLoc) return make("hash_key_symbol", contentLoc);
  // In `"aria-label": text`, the colon is no part of the key.
  if (closingLoc && closingLoc.end - closingLoc.start === 2) location.end--;
  return quotedSymbol(fields, text);
}

function range({ location, left, right }: Fields<Prism.RangeNode>): SyntaxNode {
  return make("range", location, [left, right]);
}

export const literalTranslators: Translators = {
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
  StringNode: quoted("string", "bare_string"),
  InterpolatedStringNode: quoted("string", "bare_string"),
  XStringNode: quoted("subshell"),
  InterpolatedXStringNode: quoted("subshell"),
  SymbolNode: symbol,
  InterpolatedSymbolNode: symbol,
  RegularExpressionNode: quoted("regex"),
  InterpolatedRegularExpressionNode: quoted("regex"),
  MatchLastLineNode: quoted("regex"),
  InterpolatedMatchLastLineNode: quoted("regex"),
  RangeNode: range,
  FlipFlopNode: range,
  ArrayNode: ({ location, elements }) => make("array", location, withKeywordsSpread(elements)),
  HashNode: ({ location, elements }) => make("hash", location, elements),
  AssocNode: ({ location, key, value }) => make("pair", location, [inField("key", key), inField("value", value)]),
  ImplicitNode: () => null,
};
