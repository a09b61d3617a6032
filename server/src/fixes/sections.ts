import type { Visibility } from "../graph/model/modules";
import type { Call, Node, Span } from "../syntax/nodes";
import { contains, isSentToSelf, literalName } from "../syntax/reading";
import { forEachChild, forEachDescendant } from "../syntax/shapes";
import { lineStartAt } from "../syntax/text-change";
import type { Edit, FixContext } from "./fix";
import { insert, replace } from "./fix";
import type { Statement } from "./statements";
import { indentationAt, isBareCall, lineBreakOf, ownLinesOf, removeStatement, withBlankLine } from "./statements";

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
    at: commentsAbove(text, above.start),
    indentation,
    before: visibility === "public" ? "" : headingAt(first),
    after: lineBreak,
  };
}

/** Whether a `def` can go there with its comments, and the class still load as it did. */
export function canMove(context: FixContext, statement: Statement, name: string, { at }: Destination): boolean {
  const { text, node, siblings, scope } = statement;
  const lines = linesWithPreamble(statement);
  if (!lines || !scope.parent) return false;
  const disabled = disabledAt(text, lines.start);
  if (disabled !== disabledAt(text, lines.end) || disabled !== disabledAt(text, at)) return false;
  return siblings.every((each) => each.start <= node.start || each.start >= at || !mayNeed(context, siblings, each, name));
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
  const before = isOnly ? destination.before.replace(lineBreak, "") : destination.before;
  const removals = spans.map((span) => replace(file, withBlankLine(text, span), ""));
  const at = removals.find(({ start, end }) => start < destination.at && destination.at < end)?.end ?? destination.at;
  return [...removals, insert(file, at, before + codes.join(lineBreak) + destination.after)];
}

/** Moves a `def` to a section of another visibility, or makes its own section one. */
export function moveToSection(
  context: FixContext,
  statement: Statement,
  name: string,
  visibility: Visibility,
): Edit[] | undefined {
  const { file, node } = statement;
  const own = sectionOf(statement);
  if (own && membersOf(statement, own).every((each) => each === node || isBareCall(each, "sig")) && statement.scope.parent) {
    const previous = sectionOf({ ...statement, node: own });
    const isNeedless = (previous?.name ?? "public") === visibility;
    return [isNeedless ? removeStatement({ ...statement, node: own }) : replace(file, own, visibility)];
  }
  const destination = destinationFor(statement, visibility);
  return destination && canMove(context, statement, name, destination) ? moveTo(destination, [statement]) : undefined;
}

/** Whether a statement may use the method while the class loads, so that the method must be defined above it. */
function mayNeed({ inference }: FixContext, siblings: readonly Node[], statement: Node, name: string): boolean {
  const isLazy = (macro: Call): boolean => inference.libraries.some((each) => each.callsBack?.(macro, undefined) !== undefined);
  const isOwnClassMethod = (called: string): boolean =>
    siblings.some((each) => each.kind === "def" && each.target && each.name === called);
  const needs = (node: Node): boolean => {
    if (node.kind === "def" || (node.kind === "block" && !node.defines && node !== statement && isLambda(node))) return false;
    if (literalName(node) === name) return true;
    if (node.kind === "call") {
      if (!node.receiver && isLazy(node)) return false;
      const isOnSelf = isSentToSelf(node);
      const isOnOwnClass =
        isOnSelf || (node.receiver?.kind === "constant" && !inference.graph.builtIns.module(node.receiver.name));
      if (node.name === name || (isOnOwnClass && /^(?:new|instance|include|prepend|\w*instance_methods)$/.test(node.name)))
        return true;
      if (isOnSelf && isOwnClassMethod(node.name)) return true;
      if (node.block?.kind === "block") blocks.add(node.block);
    }
    let isNeeded = false;
    forEachChild(node, (child) => {
      isNeeded ||= needs(child);
    });
    return isNeeded;
  };
  const blocks = new Set<Node>();
  const isLambda = (block: Node): boolean => !blocks.has(block);
  return needs(statement);
}

/** A string that spans lines would change with them. */
function reindented({ file, text, node }: Statement, lines: Span, indentation: string): string {
  const [code, own] = [text.slice(lines.start, lines.end), indentationAt(text, node.start)];
  let isRigid = /<<-?["'`]?[A-Z_]|^=begin/m.test(code);
  forEachDescendant(node.kind === "def" ? file.bodyOf(node) : node, ({ kind, start, end }) => {
    isRigid ||= (kind === "literal" || kind === "interpolation") && text.slice(start, end).includes("\n");
  });
  return isRigid || own === indentation ? code : code.replace(new RegExp(`^${own}(?=[^\\r\\n])`, "gm"), indentation);
}

/** A definition's lines, with the comments and the `sig` that belong to it. */
function linesWithPreamble({ text, node, siblings }: Statement): Span | undefined {
  const previous = siblings[siblings.indexOf(node) - 1];
  const lines = ownLinesOf(text, { start: isBareCall(previous, "sig") ? previous.start : node.start, end: node.end });
  if (!lines || !text.endsWith("\n", lines.end)) return undefined;
  const start = commentsAbove(text, lines.start);
  const isOpened = disabledAt(text, start) !== disabledAt(text, lines.end);
  return { start, end: isOpened ? withClosingComments(text, lines.end) : lines.end };
}

const CLOSING_COMMENT = /^[ \t]*#\s*(?:rubocop|standard|ruby-visibility)\s*:\s*enable\b.*\n/;

export function commentsAbove(text: string, lineStart: number): number {
  const previous = lineStart > 0 ? lineStartAt(text, lineStart - 1) : 0;
  const line = text.slice(previous, lineStart);
  return /^\s*#/.test(line) && !CLOSING_COMMENT.test(line.replace("\r", "")) ? commentsAbove(text, previous) : lineStart;
}

function withClosingComments(text: string, lineStart: number): number {
  const next = text.indexOf("\n", lineStart) + 1;
  return CLOSING_COMMENT.test(text.slice(lineStart, next).replace("\r", "")) ? withClosingComments(text, next) : lineStart;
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
