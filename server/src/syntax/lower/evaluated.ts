import type { Evaluated, Node } from "../nodes";
import { shiftOffsets } from "../shapes";
import type { SyntaxNode } from "../tree";
import { hasHole, holeMark, MAX_HOLES } from "../vocabulary";
import { Lowering, literal } from "./lowering";

/** Strings that evaluate strings are followed this far. */
const MAX_EVALUATION_DEPTH = 2;

/**
 * Parses the string given to `class_eval` and its kin as the code that it will be. Each `#{…}` becomes a run of one
 * mark, as long as itself, so that a `def` in the string keeps its place in the file.
 */
export function lowerEvaluated(argument: SyntaxNode, lowering: Lowering): Evaluated | undefined {
  if (argument.type === "identifier") {
    const kept = lowering.codeInLocals.get(lowering.textOf(argument));
    lowering.codeInLocals.delete(lowering.textOf(argument));
    return kept;
  }
  const isHeredoc = argument.type === "heredoc_beginning";
  if (argument.type !== "string" && !isHeredoc) return undefined;
  const written = isHeredoc ? lowering.takeHeredocBody(argument) : argument;
  const pieces = written?.children.filter(({ type }) => type !== "heredoc_end") ?? [];
  const holes: Node[] = [];
  let code = "";
  for (const piece of pieces) {
    const text = lowering.textOf(piece);
    if (piece.type === "interpolation") {
      code += holeMark(holes.length).repeat(text.length);
      holes.push(lowering.lower(piece));
    } else {
      code += piece.type === "escape_sequence" ? unescaped(text) : text;
    }
  }
  lowering.definers++;
  const isFollowed = lowering.evaluationDepth < MAX_EVALUATION_DEPTH && holes.length <= MAX_HOLES;
  const body = isFollowed ? lowerCode(code, pieces[0]?.start ?? argument.start, lowering) : null;
  return { kind: "evaluated", start: argument.start, end: argument.end, holes, body };
}

/** For `source = <<~RUBY` with `class_eval(source)` right behind it. Returns what stands for the string. */
export function keepEvaluated(name: string, value: SyntaxNode | undefined, lowering: Lowering): Node | undefined {
  if (value?.type !== "heredoc_beginning" || !/^\w+$/.test(name)) return undefined;
  const end = lowering.heredocBodyOf(value)?.end ?? value.end;
  const isEvaluatedNext =
    new RegExp(`^\\s*(?:[\\w:]+\\.)?(?:class|module|instance)_eval[ (]${name}(?:[,)]|\\s*$)`, "m").exec(
      lowering.text.slice(end, end + 200),
    )?.index === 0;
  const code = isEvaluatedNext ? lowerEvaluated(value, lowering) : undefined;
  if (code) lowering.codeInLocals.set(name, code);
  return code && literal(value, "String", null);
}

function unescaped(escaped: string): string {
  const character = { n: "\n", t: " ", "\n": " " }[escaped.charAt(1)] ?? escaped.slice(1);
  return character.padStart(escaped.length);
}

function lowerCode(code: string, offset: number, outer: Lowering): Node | null {
  const first = outer.parser.parse(code);
  // With holes, an error is far more often a hole's than the grammar's.
  const tree = first.errors.length > 0 && !hasHole(code) ? outer.parser.secondOpinion(code) : first;
  if (tree.errors.length > 0) return null;
  const body = new Lowering(code, tree, outer.parser, outer.handlers, outer.evaluationDepth + 1).lower(tree.root);
  shiftOffsets(body, offset);
  return body;
}
