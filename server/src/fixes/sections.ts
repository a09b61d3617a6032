import type { Visibility } from "../graph/model/modules";
import type { Call, Node, Span } from "../syntax/nodes";
import { lineStartAt } from "../syntax/text-change";
import { type Edit, insert, replace } from "./fix";
import { indentationAt, isBareCall, lineBreakOf, ownLinesOf, removeStatement, type Statement, withBlankLine } from "./statements";

export function isSectionStart(node: Node | undefined): node is Call {
  return isBareCall(node, "public", "protected", "private", "module_function") && node.args.length === 0;
}

/** The bare modifier that a statement stands under. */
export function sectionOf({ siblings, node }: Statement): Call | undefined {
  return siblings.slice(0, siblings.indexOf(node)).findLast(isSectionStart);
}

/** Moves a `def` with its comments to a section of another visibility, or makes it one. */
export function moveToSection(statement: Statement, visibility: Visibility): Edit[] | undefined {
  const { file, text, node, siblings, scope } = statement;
  const lines = linesWithPreamble(statement);
  if (!lines || !scope.parent) return undefined;
  const own = sectionOf(statement);
  const starts = siblings.filter(isSectionStart);
  const membersOf = (start: Call | undefined): Node[] =>
    siblings.filter((each) => !isSectionStart(each) && sectionOf({ ...statement, node: each }) === start);
  const isLeftEmpty = own !== undefined && membersOf(own).every((each) => lines.start <= each.start && each.end <= lines.end);
  if (own && isLeftEmpty) {
    const previous = sectionOf({ ...statement, node: own });
    return [
      (previous?.name ?? "public") === visibility ? removeStatement({ ...statement, node: own }) : replace(file, own, visibility),
    ];
  }

  const lineBreak = lineBreakOf(text);
  const code = text.slice(lines.start, lines.end);
  const removal = replace(file, withBlankLine(text, lines), "");
  const [first] = starts;
  // A hook or a macro further down may need the method by then, so it moves down only past other definitions.
  const isPassable = (each: Node): boolean =>
    each.start <= node.start ||
    each.kind === "def" ||
    isSectionStart(each) ||
    isBareCall(each, "attr_reader", "attr_writer", "attr_accessor", "sig");
  const target = starts.find(({ name }) => name === visibility);
  if (target && (visibility !== "public" || target !== starts[0] || siblings[0] === target)) {
    const last = membersOf(target).at(-1) ?? target;
    const below = ownLinesOf(text, last);
    return below && siblings.every((each) => each.start > last.start || isPassable(each))
      ? [removal, insert(file, below.end, lineBreak + code)]
      : undefined;
  }
  const above = first && ownLinesOf(text, first);
  if (!first || !above || visibility === "private" || first.start > node.start) return undefined;
  const heading = visibility === "protected" ? `${indentationAt(text, first.start)}protected${lineBreak}${lineBreak}` : "";
  return [insert(file, commentsAbove(text, above.start), heading + code + lineBreak), removal];
}

/** A definition's lines, with the comments and the `sig` that belong to it. */
function linesWithPreamble({ text, node, siblings }: Statement): Span | undefined {
  const previous = siblings[siblings.indexOf(node) - 1];
  const lines = ownLinesOf(text, { start: isBareCall(previous, "sig") ? previous.start : node.start, end: node.end });
  return lines && text.endsWith("\n", lines.end) ? { start: commentsAbove(text, lines.start), end: lines.end } : undefined;
}

function commentsAbove(text: string, lineStart: number): number {
  const previous = lineStart > 0 ? lineStartAt(text, lineStart - 1) : 0;
  return previous < lineStart && /^\s*#/.test(text.slice(previous, lineStart)) ? commentsAbove(text, previous) : lineStart;
}
