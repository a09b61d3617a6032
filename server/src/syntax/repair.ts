import { mayHaveDirectives } from "./directives";
import type { Span } from "./nodes";
import type { RubyParser } from "./parser";
import { lineEndAt, lineStartAt } from "./text-change";
import type { SyntaxTree } from "./tree";

export interface Parsed {
  tree: SyntaxTree;
  /** The first spot that is no Ruby, as far as the grammar and our repairs can tell. */
  errorAt: number | null;
  /** The error could not be confined to a few lines, so the file's structure is not to be trusted. */
  isUnparsable: boolean;
}

/** Each attempt is a full parse. */
const MAX_BLANKED_LINES = 4;

/** Stands for an expression that was blanked out. A global has no known value. */
const UNKNOWN = "$_";

/**
 * Parses around the grammar's gaps. Every repair keeps the text's length, so offsets stay true, and names are still
 * read from the original.
 */
export function parseWithRepairs(parser: RubyParser, text: string, document?: string): Parsed {
  const capitalized = withoutNumberTables(withAsciiCapitals(text));
  const tree =
    document !== undefined
      ? parser.parseDocument(capitalized, document)
      : mayHaveDirectives(text)
        ? parser.parse(capitalized)
        : parser.parseWithoutLayout(capitalized);
  if (tree.errors.length === 0) return { tree, errorAt: null, isUnparsable: false };

  let mended = withoutEndlessCommands(withPlainMethodNames(withJoinedOperators(capitalized, tree.comments)));
  const first = mended === capitalized ? tree : parser.parse(mended);
  const errorAt = first.errors[0]?.start ?? null;
  let attempt = first;
  for (let blanked = 0; attempt.errors.length > 0 && blanked < MAX_BLANKED_LINES; blanked++) {
    const line = lineOfSmallError(mended, attempt.errors);
    if (!line) break;
    mended = mended.slice(0, line.start) + " ".repeat(line.end - line.start) + mended.slice(line.end);
    attempt = parser.parse(mended);
  }
  const isUnparsable = attempt.errors.length > 0;
  return { tree: isUnparsable ? first : attempt, errorAt, isUnparsable };
}

/** Generated parsers hold tables of a million numbers, whose tree alone would take 200 MB. */
function withoutNumberTables(text: string): string {
  return text.replace(
    /\[(?=\s*(?:-?\d+|nil),)[-\d\s,nil]{1000}[-\d\s,nil]*\]/g,
    (table) => `${`[*${UNKNOWN}${table.includes("\n") ? "\n" : ""}`.padEnd(table.length - 1)}]`,
  );
}

/** The grammar takes `Élan` for a local variable. */
function withAsciiCapitals(text: string): string {
  if (!/[\u0080-\uffff]/.test(text)) return text;
  return text.replace(/[\u00c0-\ud7ff]/g, (letter, at: number) =>
    /\p{Lu}/u.test(letter) && !/[\p{L}\p{N}_]/u.test(text[at - 1] ?? "") ? "X" : letter,
  );
}

/** Ruby 4.0 continues an expression on a line that starts with `||`, `&&`, `and` or `or`. */
function withJoinedOperators(text: string, comments: readonly Span[]): string {
  const leadingOperator = /\s*\n[ \t]*(?=(?:\|\||&&|and\b|or\b)[ \t])/g;
  if (!leadingOperator.test(text)) return text;
  let bare = "";
  for (const { start, end } of comments) bare += text.slice(bare.length, start) + " ".repeat(end - start);
  bare += text.slice(bare.length);
  return bare.replace(leadingOperator, (gap) => " ".repeat(gap.length));
}

/** The grammar takes the name in `def super` for the keyword. */
function withPlainMethodNames(text: string): string {
  return text.replace(/(\bdef +(?:\w+\.)?)super(?![\w.])/g, "$1_uper");
}

/** `def greet = puts "hi"` keeps its definition and loses its body. */
function withoutEndlessCommands(text: string): string {
  const endlessCommand =
    /(\bdef [^\s(]+(?:\([^\n]*?\))? += +)([\w.:@\u0080-\uffff]+[?!]? +[\w"':@$[\u0080-\uffff][^\r\n]*(?:,\r?\n[^\r\n]*)*)/g;
  return text.replace(endlessCommand, (_, head: string, body: string) => head + UNKNOWN.padEnd(body.length));
}

/** A line that holds an error and can go without changing what the lines around it mean. */
function lineOfSmallError(text: string, errors: readonly Span[]): Span | undefined {
  for (const error of errors) {
    const line = { start: lineStartAt(text, error.start), end: lineEndAt(text, error.start) };
    const code = text.slice(line.start, line.end);
    if (error.end > line.end + 1 || code.trim() === "") continue;
    if (!/\b(?:def|class|module|end|private|protected|public|include|prepend|extend)\b/.test(code)) return line;
  }
  return undefined;
}
