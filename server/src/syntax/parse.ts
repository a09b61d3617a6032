import { mayHaveDirectives } from "./directives";
import { LimitExceeded } from "./limits";
import type { Span } from "./nodes";
import type { RubyParser } from "./parser";
import { lastStartingBy } from "./reading";
import { conflictIn, opensIndentedLines, unclosedOpenerIn } from "./syntax-errors";
import { lineEndAt, lineStartAt } from "./text-change";
import type { SyntaxNode, SyntaxTree } from "./tree";
import { words } from "./vocabulary";

export interface Parsed {
  tree: SyntaxTree;
  /** The first spot that is no Ruby. */
  errorAt: number | null;
  /** The error could not be confined to a few lines, so the file's structure is not to be trusted. */
  isUnparsable: boolean;
  /** The lines to which it was confined. */
  leftOut: readonly Span[];
}

function whole(tree: SyntaxTree): Parsed {
  return { tree, errorAt: null, isUnparsable: false, leftOut: [] };
}

/** Each attempt is a full parse. */
const MAX_BLANKED_LINES = 4;
/** A longer file is a generated one, whose tree in Prism would take hundreds of megabytes. */
const MAX_LENGTH_ON_SUSPICION = 200_000;

/** Nobody edits an installed gem, so its files need neither an incremental parse nor a recovery, and Prism is the quicker. */
export function parseInstalled(parser: RubyParser, text: string): Parsed {
  try {
    const tree = parser.secondOpinion(withoutNumberTables(text));
    if (tree.errors.length === 0) return whole(tree);
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
  }
  return parseRuby(parser, text);
}

/** Tree-sitter reads nearly all Ruby. Prism is asked where it fails, or may have misread. */
export function parseRuby(parser: RubyParser, text: string, document?: string): Parsed {
  const code = withoutNumberTables(text);
  const tree =
    document !== undefined
      ? parser.parseDocument(code, document)
      : mayHaveDirectives(text)
        ? parser.parse(code)
        : parser.parseWithoutLayout(code);
  if (tree.errors.length === 0 && !mayBeMisread(tree, code)) return whole(tree);
  const second = parser.secondOpinion(code);
  // Prism also refuses what only some Rubies do.
  const valid = [second, tree].find(({ errors }) => errors.length === 0);
  if (valid) return whole(valid);
  if (isGeneratorTemplate(code, second)) return whole(parser.parse(""));
  return aroundErrors(parser, code, tree, second);
}

/** The grammar takes a keyword that is out of place, such as one `end` too many, for a method's name. Prism knows better. */
export function withoutStrayKeywords(parser: RubyParser, text: string, { tree }: Parsed): Parsed {
  const second = parser.secondOpinion(withoutNumberTables(text));
  return second.errors.length === 0 ? whole(second) : { ...whole(tree), errorAt: firstErrorOf(second, text), isUnparsable: true };
}

/** Any error leaves the blocks around it unclosed, and Prism names those too. */
function firstErrorOf({ errors }: SyntaxTree, text: string): number {
  const lastLineAt = lineStartAt(text, text.trimEnd().length);
  return (errors.find(({ start }) => start < lastLineAt && !opensIndentedLines(text, start)) ?? errors[0])?.start ?? 0;
}

/** Generated parsers hold tables of a million numbers, whose tree alone would take 200 MB. A global has no known value. */
function withoutNumberTables(text: string): string {
  return text.replace(
    /\[(?=\s*(?:-?\d+|nil),)[-\d\s,nil]{1000}[-\d\s,nil]*\]/g,
    (table) => `${`[*$_${table.includes("\n") ? "\n" : ""}`.padEnd(table.length - 1)}]`,
  );
}

/** The grammar knows neither which names are locals nor which letters are capitals, and errs without an error. */
function mayBeMisread(tree: SyntaxTree, text: string): boolean {
  const { heredocBodies, openEnded } = tree;
  const isUnended = ({ children }: SyntaxNode): boolean => {
    const last = children.at(-1);
    return last?.type !== "heredoc_end" || last.start === last.end;
  };
  const opensAnother = ({ children }: SyntaxNode): boolean =>
    children.some(({ type, start, end }) => type === "interpolation" && /<<[-~]?["'`\w]/.test(text.slice(start, end)));
  // In `slices /2`, `width %3` and `red<<SHIFT`, a local is followed by an operator.
  const followsName = ({ type, start }: SyntaxNode): boolean => {
    const isAmbiguous = type === "heredoc_beginning" ? !/[-~]/.test(text.charAt(start + 2)) : /[/%]/.test(text.charAt(start));
    if (!isAmbiguous || !/\w ?$/.test(text.slice(Math.max(0, start - 2), start))) return false;
    const [, joint, name] = /([^.]\.|::)?([a-z_]\w*) ?$/.exec(text.slice(Math.max(0, start - 40), start)) ?? [];
    if (name === undefined || joint || KEYWORDS_BEFORE_VALUES.has(name)) return false;
    return new RegExp(`(?:[|(]|, )${name}[,|)]|(?<![.\\w@])${name} = `).test(text);
  };
  const isInCode = (pattern: RegExp): boolean =>
    [...text.matchAll(pattern)].some(({ index }) => !isInCommentOrString(tree, index));
  if (heredocBodies.some(isUnended)) return true;
  if (text.length > MAX_LENGTH_ON_SUSPICION) return false;
  return (
    heredocBodies.some(opensAnother) ||
    openEnded.some(followsName) ||
    // After an endless `def`, it takes the argument of `text.match? /a/` for an operator's.
    /\bdef [^\s(]+(?:\([^\n]*\))? =\s[^\n]*?[\w?!] [-/%*&<[][^\s=&|*]/.test(text) ||
    // A line break can be the delimiter of a `%` literal, though not behind a string.
    isInCode(/%(?<![^\s=+;(,]%|["'] %)[qQwWiIrsx]?\r?\n/g) ||
    (/[\u00c0-\ud7ff]/.test(text) && isInCode(/(?![A-Z])[\p{Lu}\p{Lt}](?<![\p{L}\p{N}_].)/gu))
  );
}

const KEYWORDS_BEFORE_VALUES = words("if unless elsif while until when in and or not return then else do");

function isInCommentOrString({ root, comments, heredocBodies }: SyntaxTree, offset: number): boolean {
  let node = spanAround(comments, offset) ?? spanAround(heredocBodies, offset) ?? root;
  for (let child = spanAround(node.children, offset); child; child = spanAround(node.children, offset)) node = child;
  return /^(?:comment|uninterpreted|\w+_content)$/.test(node.type);
}

/** The nodes must be in order. */
function spanAround(nodes: readonly SyntaxNode[], offset: number): SyntaxNode | undefined {
  const node = lastStartingBy(nodes, offset);
  return node && offset < node.end ? node : undefined;
}

/** `class <%= class_name %>`, in a file that a generator fills in. Nothing loads it as it stands. */
function isGeneratorTemplate(text: string, { errors }: SyntaxTree): boolean {
  return errors.some(({ start }) => /<%.*%>|\{\{.*\}\}/.test(text.slice(lineStartAt(text, start), lineEndAt(text, start))));
}

/** Blanks the lines that hold errors. Tree-sitter is the better at telling where one starts, and Prism at whether it is one. */
function aroundErrors(parser: RubyParser, text: string, first: SyntaxTree, second: SyntaxTree): Parsed {
  const conflict = conflictIn(text);
  if (conflict !== undefined) return { ...whole(first), errorAt: conflict, isUnparsable: true };
  let [mended, tree, suspects] = [text, second, first.errors];
  const leftOut: Span[] = [];
  for (let blanked = 0; tree.errors.length > 0 && blanked < MAX_BLANKED_LINES; blanked++) {
    const before = { text: mended, count: tree.errors.length };
    for (const { start } of [suspects, tree.errors, unclosedOpenerIn(mended)].flatMap(
      (errors) => errors.find((each) => isSmall(before.text, each)) ?? [],
    )) {
      const [from, to] = [lineStartAt(text, start), lineEndAt(text, start)];
      const without = before.text.slice(0, from) + " ".repeat(to - from) + before.text.slice(to);
      const attempt = parser.secondOpinion(without);
      if (attempt.errors.length >= before.count) continue;
      [mended, tree] = [without, attempt];
      leftOut.push({ start, end: to });
      break;
    }
    if (mended === before.text) break;
    suspects = tree.errors.length > 0 ? parser.parse(mended).errors : [];
  }
  return tree.errors.length > 0
    ? { ...whole(first), errorAt: firstErrorOf(second, text), isUnparsable: true }
    : { tree, errorAt: Math.min(...leftOut.map(({ start }) => start)), isUnparsable: false, leftOut };
}

/** Its line can go without changing what the lines around it mean. */
function isSmall(text: string, error: Span): boolean {
  const end = lineEndAt(text, error.start);
  const code = text.slice(lineStartAt(text, error.start), end);
  return (
    error.end <= end + 1 &&
    code.trim() !== "" &&
    !opensIndentedLines(text, error.start) &&
    !/\b(?:def|class|module|end|private|protected|public|include|prepend|extend)\b/.test(code)
  );
}
