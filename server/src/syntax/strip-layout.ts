import type { Span } from "./nodes";
import type { Gaps, SyntaxTree } from "./tree";

/** A text without most of its indentation and its comment lines. They are half of real code, and a fifth of the parse. */
export interface Stripped {
  text: string;
  gaps: Gaps;
  /** In the original, what was dropped behind a `#` that begins a line. */
  comments: Span[];
}

const [TAB, SPACE, HASH, BRACE] = [0x09, 0x20, 0x23, 0x7b];

/** A heredoc whose terminator would itself be stripped. */
const ODD_HEREDOC = /<<[-~]?["'`][\s#]/;

/** One blank of each indentation stays, since it matters to `=begin`, `__END__`, terminators and `a -1`. */
export function stripLayout(original: string): Stripped {
  const gaps: Gaps = { at: [], dropped: [] };
  const comments: Span[] = [];
  if (ODD_HEREDOC.test(original)) return { text: original, gaps, comments };
  let text = "";
  let keptFrom = 0;
  const drop = (start: number, end: number): void => {
    text += original.slice(keptFrom, start);
    gaps.at.push(text.length);
    gaps.dropped.push(end - text.length);
    keptFrom = end;
  };
  for (let line = 0; line < original.length; ) {
    const code = afterBlanks(original, line);
    if (code > line + 1) drop(line + 1, code);
    let end = endOfLine(original, code);
    if (isCommentAt(original, code)) {
      while (isCommentAt(original, afterBlanks(original, end + 1))) end = endOfLine(original, end + 1);
      comments.push({ start: code + 1, end });
      drop(code + 1, end);
    }
    line = end + 1;
  }
  return { text: text + original.slice(keptFrom), gaps, comments };
}

/**
 * Whether the tree of a stripped text is that of the original. A line that looks like a comment may stand in a string,
 * and hold its end.
 */
export function holdsForOriginal(tree: SyntaxTree, { comments }: Stripped, original: string): boolean {
  if (tree.errors.length > 0) return false;
  let next = 0;
  return comments.every(({ start, end }) => {
    while (next < tree.comments.length && (tree.comments[next] as Span).end < end) next++;
    if (next < tree.comments.length && (tree.comments[next] as Span).start < start) return true;
    const covers = (span: Span): boolean => span.start < start && end <= span.end;
    const piece = tree.heredocBodies.find(covers)?.children.find(covers);
    return piece?.type === "heredoc_content" && !/\\|#[{@$]/.test(original.slice(start - 1, end));
  });
}

function afterBlanks(text: string, from: number): number {
  let at = from;
  while (at < text.length && (text.charCodeAt(at) === SPACE || text.charCodeAt(at) === TAB)) at++;
  return at;
}

function endOfLine(text: string, from: number): number {
  const feed = text.indexOf("\n", from);
  return feed === -1 ? text.length : feed;
}

function isCommentAt(text: string, at: number): boolean {
  return at + 1 < text.length && text.charCodeAt(at) === HASH && text.charCodeAt(at + 1) !== BRACE;
}
