import type { Visibility } from "../graph/model/modules";
import type { Call, Node, Span } from "../syntax/nodes";
import { contains } from "../syntax/reading";
import { forEachDescendant } from "../syntax/shapes";
import { lineStartAt } from "../syntax/text-change";
import type { Edit, FixContext } from "./fix";
import { insert, replace } from "./fix";
import { hasDefinitionHook, mayAnnotate, onlyDeclares } from "./load-time-effects";
import type { Statement } from "./statements";
import {
  indentationAt,
  isBareCall,
  lineBreakOf,
  OPENS_HEREDOC,
  opensBody,
  ownLinesOf,
  removeStatement,
  withBlankLine,
} from "./statements";

export function isSectionStart(node: Node | undefined): node is Call {
  return isBareCall(node, "public", "protected", "private", "module_function") && node.args.length === 0;
}

/** The bare modifier that a statement stands under. */
export function sectionOf({ siblings, node }: Statement): Call | undefined {
  return siblings.slice(0, siblings.indexOf(node)).findLast(isSectionStart);
}

export function membersOf({ siblings }: Statement, start: Call | undefined): Node[] {
  const rest = siblings.slice(start ? siblings.indexOf(start) + 1 : 0);
  const end = rest.findIndex(isSectionStart);
  return end === -1 ? rest : rest.slice(0, end);
}

/** Where code of some visibility is added to a body, with what goes in front of it and behind it. */
export interface Destination {
  at: number;
  indentation: string;
  before: string;
  after: string;
}

/** The end of the body's section of that visibility, or of a new one. */
export function destinationFor(statement: Statement, visibility: Visibility): Destination | undefined {
  const { text, node, siblings } = statement;
  const lineBreak = lineBreakOf(text);
  const starts = siblings.filter(isSectionStart);
  const [first] = starts;
  const below = (last: Node, indentation: string, heading = ""): Destination | undefined => {
    const lines = ownLinesOf(text, last);
    return lines && { at: withClosingComments(text, lines.end), indentation, before: lineBreak + heading, after: "" };
  };
  const indentationOf = (each: Node): string => indentationAt(text, each.start);
  const headingAt = (each: Node): string => `${indentationOf(each)}${visibility}${lineBreak}${lineBreak}`;
  const target = starts.find(({ name }) => name === visibility);
  if (target && (visibility !== "public" || target !== first || siblings[0] === target)) {
    const last = membersOf(statement, target).at(-1) ?? target;
    return below(last, indentationOf(last));
  }
  const indentation = indentationOf(
    visibility === "public" ? (first ?? node) : ((first && membersOf(statement, first)[0]) ?? node),
  );
  if (visibility === "private" || (visibility === "protected" && !first))
    return below(siblings.at(-1) as Node, indentation, headingAt(first ?? node));
  const above = first && ownLinesOf(text, first);
  if (!above) return undefined;
  return {
    at: commentsAbove(statement, above.start),
    indentation,
    before: visibility === "public" ? "" : headingAt(first),
    after: lineBreak,
  };
}

/** Whether a `def` can go there with its comments, and the class surely load as it did. */
export function canMove(context: FixContext, statement: Statement, { at }: Destination): boolean {
  const { text, node, siblings, scope } = statement;
  const lines = linesWithPreamble(statement);
  if (!lines || !scope.parent) return false;
  const disabled = disabledAt(text, lines.start);
  if (disabled !== disabledAt(text, lines.end) || disabled !== disabledAt(text, at)) return false;
  const passed = siblings.filter(({ start }) =>
    at > node.start ? node.start < start && start < at : at <= start && start < lines.start,
  );
  const inFrontOf = (offset: number): Node | undefined => siblings.findLast(({ start }) => start < offset);
  return (
    !hasDefinitionHook(context, statement) &&
    passed.every((each) => onlyDeclares(context, statement, each)) &&
    ![lines.start, at].some((offset) => mayAnnotate(context, statement, inFrontOf(offset)))
  );
}

/** Moves `def`s of one body there. */
export function moveTo(destination: Destination, statements: readonly Statement[]): Edit[] {
  const [{ file, text, siblings }] = statements as [Statement];
  const lineBreak = lineBreakOf(text);
  const spans: Span[] = [];
  const codes = statements.map((statement) => {
    const lines = linesWithPreamble(statement) as Span;
    const last = spans.at(-1);
    if (last && text.slice(last.end, lines.start).trim() === "") last.end = lines.end;
    else spans.push({ ...lines });
    return reindented(statement, lines, destination.indentation);
  });
  const isOnly = siblings.every((each) => spans.some((span) => contains(span, each.start)));
  const removals = spans.map((span) => replace(file, withBlankLine(text, span), ""));
  const around = removals.find(({ start, end }) => start <= destination.at && destination.at <= end);
  // Where all above it has gone, the new section opens the body.
  const before =
    isOnly || (around && opensBody(text, around.start)) ? destination.before.replace(lineBreak, "") : destination.before;
  return [...removals, insert(file, around?.end ?? destination.at, before + codes.join(lineBreak) + destination.after)];
}

/** Moves a `def` to a section of another visibility, or makes its own section one. */
export function moveToSection(context: FixContext, statement: Statement, visibility: Visibility): Edit[] | undefined {
  const { file, node } = statement;
  const own = sectionOf(statement);
  if (own && membersOf(statement, own).every((each) => each === node || isBareCall(each, "sig")) && statement.scope.parent) {
    const previous = sectionOf({ ...statement, node: own });
    const isNeedless = (previous?.name ?? "public") === visibility;
    return [isNeedless ? removeStatement({ ...statement, node: own }) : replace(file, own, visibility)];
  }
  const destination = destinationFor(statement, visibility);
  return destination && canMove(context, statement, destination) ? moveTo(destination, [statement]) : undefined;
}

const MAY_BE_TEXT = new Set<Node["kind"]>(["literal", "interpolation", "evaluated", "opaque"]);

/** A string that spans lines would change with them. */
function reindented({ file, text, node }: Statement, lines: Span, indentation: string): string {
  const [code, own] = [text.slice(lines.start, lines.end), indentationAt(text, node.start)];
  let isRigid = OPENS_HEREDOC.test(code) || /^=begin/m.test(code);
  for (const part of node.kind === "def" ? [...node.parameters, file.bodyOf(node)] : [node])
    forEachDescendant(part, ({ kind, start, end }) => {
      isRigid ||= MAY_BE_TEXT.has(kind) && text.slice(start, end).includes("\n");
    });
  return isRigid || own === indentation ? code : code.replace(new RegExp(`^${own}(?=[^\\r\\n])`, "gm"), indentation);
}

/** A definition's lines, with the comments and the `sig` that belong to it. */
function linesWithPreamble(statement: Statement): Span | undefined {
  const { text, node, siblings } = statement;
  let first = siblings.indexOf(node);
  while (isBareCall(siblings[first - 1], "sig")) first--;
  const lines = ownLinesOf(text, { start: (siblings[first] as Node).start, end: node.end });
  if (!lines || !text.endsWith("\n", lines.end)) return undefined;
  const start = commentsAbove(statement, lines.start);
  const isOpened = disabledAt(text, start) !== disabledAt(text, lines.end);
  return { start, end: isOpened ? withClosingComments(text, lines.end) : lines.end };
}

const CLOSING_COMMENT = /^[ \t]*#\s*(?:rubocop|standard|ruby-visibility)\s*:\s*enable\b.*\n/;

/** Where the comments begin that stand right above a line of the body. A string's last line may look like one. */
export function commentsAbove({ text, siblings, scope }: Statement, lineStart: number): number {
  const floor = siblings.findLast(({ start }) => start < lineStart)?.end ?? scope.node.start;
  let start = lineStart;
  while (start > 0) {
    const previous = lineStartAt(text, start - 1);
    const line = text.slice(previous, start);
    if (previous < floor || !/^\s*#/.test(line) || CLOSING_COMMENT.test(line.replace("\r", ""))) break;
    start = previous;
  }
  return start;
}

function withClosingComments(text: string, lineStart: number): number {
  let end = lineStart;
  while (CLOSING_COMMENT.test(text.slice(end, text.indexOf("\n", end) + 1).replace("\r", ""))) end = text.indexOf("\n", end) + 1;
  return end;
}

/** The checks that comments on lines of their own have switched off at that place. */
function disabledAt(text: string, offset: number): string {
  const disabled = new Set<string>();
  const directives =
    /^[ \t]*#\s*(?:rubocop|standard|ruby-visibility)\s*:\s*(disable|todo|enable)\s+([\w/-]+(?:\s*,\s*[\w/-]+)*)/gm;
  for (const [, verb, names = ""] of text.slice(0, offset).matchAll(directives)) {
    for (const name of names.split(/\s*,\s*/)) {
      if (verb !== "enable") disabled.add(name);
      else if (name === "all") disabled.clear();
      else disabled.delete(name);
    }
  }
  return String([...disabled].sort());
}
