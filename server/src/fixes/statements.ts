import type { Place } from "../graph/model/modules";
import type { Scope } from "../inference/flow/flow";
import type { Call, Node, Span } from "../syntax/nodes";
import { statementsOf } from "../syntax/reading";
import { pathTo } from "../syntax/shapes";
import type { SourceFile } from "../syntax/source-file";
import { lineEndAt, lineStartAt } from "../syntax/text-change";
import { ITERATORS, TEMPLATE_FILE } from "../syntax/vocabulary";
import { type Edit, type FixContext, insert, replace } from "./fix";

/** A statement of a file's, a class's or a block's own body. */
export interface Statement {
  file: SourceFile;
  text: string;
  node: Node;
  /** The statements of that body, this one among them. */
  siblings: readonly Node[];
  scope: Scope;
}

/** The load-time statement that holds a place, unless it is inside a method or a string. */
export function statementAt({ inference, textOf }: FixContext, { file, node }: Place): Statement | undefined {
  if (file.origin !== "project" || TEMPLATE_FILE.test(file.path)) return undefined;
  const path = pathTo(file.program, node);
  if (path.slice(0, -1).some(({ kind }) => kind === "def" || kind === "evaluated")) return undefined;
  const scopes = new Map(inference.units.flowOf(file, null).scopes.map((scope) => [scope.node, scope]));
  // The body of a loop runs once for each of several names, so the statement is the loop.
  const isLoop = ({ call }: Scope): boolean => call?.kind === "call" && ITERATORS.has(call.name);
  const index = path.slice(0, -1).findLastIndex((each) => scopes.has(each) && !isLoop(scopes.get(each) as Scope));
  const holder = path[index];
  const body = holder && "body" in holder && !Array.isArray(holder.body) ? holder.body : holder;
  const siblings = body?.kind === "sequence" ? body.body : body ? [body] : [];
  const statement = siblings.find((each) => path.includes(each));
  return statement && holder && { file, text: textOf(file), node: statement, siblings, scope: scopes.get(holder) as Scope };
}

/** Where a place stands in a branch, a `begin` or a loop of the statement: what it runs with, and only with. */
export function branchAround(statement: Statement, node: Node): Statement | undefined {
  const path = pathTo(statement.node, node);
  const at = path.findLastIndex(({ kind }, index) => index < path.length - 1 && MAY_SKIP.has(kind));
  if (at === -1) return undefined;
  const body = path[at + 1] as Node;
  const inner = body.kind === "sequence" && path[at + 2] ? path[at + 2] : body;
  return { ...statement, node: inner as Node, siblings: statementsOf(body) };
}

const MAY_SKIP = new Set<Node["kind"]>(["conditional", "branch", "begin", "rescue", "logical", "loop"]);

export function lineBreakOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}

export function indentationAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStartAt(text, offset), offset))?.[0] ?? "";
}

export const OPENS_HEREDOC = /<<[-~]?["'`\p{L}\d_]/u;

/** The whole lines of a node, if it has them to itself and opens no heredoc that ends below it. */
export function ownLinesOf(text: string, { start, end }: Span): Span | undefined {
  const from = lineStartAt(text, start);
  const to = lineEndAt(text, end);
  const isAlone = text.slice(from, start).trim() === "" && /^\s*(?:#.*)?$/.test(text.slice(end, to));
  const opensHeredoc = OPENS_HEREDOC.test(text.slice(Math.max(start, lineStartAt(text, end)), end));
  return isAlone && !opensHeredoc ? { start: from, end: Math.min(text.length, to + lineBreakOf(text).length) } : undefined;
}

export function addAfter({ file, text, node }: Statement, code: string): Edit {
  if (!ownLinesOf(text, node)) return insert(file, node.end, `; ${code}`);
  return insert(file, lineEndAt(text, node.end), lineBreakOf(text) + indentationAt(text, node.start) + code);
}

/** Whether the line above opens a class's body or a block. */
export function opensBody(text: string, lineStart: number): boolean {
  const above = text.slice(lineStart > 0 ? lineStartAt(text, lineStart - 1) : 0, lineStart);
  return /^\s*(?:class|module)\b|\bdo(?:\s*\|[^|]*\|)?\s*(?:#.*\s*)?$/.test(above) && !/^\s*#|\bend\s*$/.test(above);
}

/** Takes a blank line along where that would leave two, or one in front of `end`. */
export function withBlankLine(text: string, { start, end }: Span): Span {
  const before = start > 0 ? lineStartAt(text, start - 1) : start;
  const isBlankBefore = before < start && text.slice(before, start).trim() === "";
  const next = text.slice(end, lineEndAt(text, end)).trim();
  if (isBlankBefore && (next === "" || next === "end")) return { start: before, end };
  return opensBody(text, start) && next === "" && end < text.length
    ? { start, end: lineEndAt(text, end) + lineBreakOf(text).length }
    : { start, end };
}

export function removeStatement({ file, text, node }: Statement): Edit {
  const lines = ownLinesOf(text, node);
  if (lines) return replace(file, withBlankLine(text, lines), "");
  return replace(
    file,
    { start: node.start, end: node.end + (/^;\s*/.exec(text.slice(node.end, lineEndAt(text, node.end)))?.[0].length ?? 0) },
    "",
  );
}

/** Takes one of several arguments or names out of a list, with its comma. */
export function removeItem(file: SourceFile, items: readonly Node[], item: Node): Edit {
  const index = items.indexOf(item);
  const next = items[index + 1];
  return replace(
    file,
    next ? { start: item.start, end: next.start } : { start: (items[index - 1] as Node).end, end: item.end },
    "",
  );
}

export function isBareCall(node: Node | undefined, ...names: string[]): node is Call {
  return node?.kind === "call" && !node.receiver && names.includes(node.name);
}
