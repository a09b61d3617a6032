import type { Span } from "./nodes";
import { lineEndAt, lineStartAt } from "./text-change";

/** Where the first marker of a merge conflict stands, if the text has one. */
export function conflictIn(text: string): number | undefined {
  const at = text.search(/^(?:<{7}|>{7})(?: |\r?$)/m);
  return at === -1 ? undefined : at;
}

/** Completes "FILE is not checked: …". `line` counts from 1, and is where the parser stopped. */
export function describeSyntaxError(text: string, line: number): string {
  const lines = text.split(/\r?\n/);
  if (conflictIn(lines[line - 1] ?? "") !== undefined) return `it has a merge conflict at line ${line}`;
  const suspect = lineOfUnpairedEnd(lines) ?? line;
  return `it has a syntax error at line ${line}${suspect === line ? "" : `; by the indentation, the cause is at line ${suspect}`}`;
}

const OPENS_BLOCK = /^(?:class|module|if|unless|while|until|case|begin|def(?!.*\s=\s))\b(?!:|.*\bend$)|\bdo(?:\s*\|[^|]*\|)?$/;
const GOES_ON = /^(?:end|else|elsif|when|in|rescue|ensure|private|protected|public)\b|^[)\]}]/;

/** Whether the line at that offset opens a block, and has its body indented below it. */
export function opensIndentedLines(text: string, offset: number): boolean {
  const [line = "", next = ""] = /.*\s*\n.*/y.exec(text.slice(lineStartAt(text, offset)))?.[0].split(/\s*\n/) ?? [];
  return OPENS_BLOCK.test(line.trim()) && next.search(/\S/) > line.search(/\S/);
}

/** The line that the indentation blames, if any. */
export function unclosedOpenerIn(text: string): Span[] {
  const lines = text.split("\n");
  const line = lineOfUnpairedEnd(lines);
  if (line === undefined) return [];
  const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  return [{ start, end: lineEndAt(text, start) }];
}

/** Ruby meets a stray or a missing `end` only at the end of the file. The indentation shows where it happened. */
function lineOfUnpairedEnd(lines: readonly string[]): number | undefined {
  const code = lines
    .map((text, index) => ({ line: index + 1, depth: text.search(/\S/), text: text.trim() }))
    .filter(({ text }) => text !== "" && !text.startsWith("#"));
  const nextOutside = (at: number, depth: number): string | undefined => {
    let next = at + 1;
    while ((code[next]?.depth ?? -1) > depth) next++;
    return code[next]?.depth === depth ? code[next]?.text : undefined;
  };
  return code.find(({ text, depth }, at) => {
    const [before, after] = [code[at - 1], code[at + 1]];
    if (text === "end")
      return (
        (after?.depth ?? 0) > depth ||
        (before?.depth === depth && !OPENS_BLOCK.test(before.text) && !/^(?:else|rescue)/.test(before.text))
      );
    return (
      OPENS_BLOCK.test(text) &&
      !text.includes("#") &&
      !GOES_ON.test(nextOutside(at, depth) ?? "") &&
      !/[,(\\]$/.test(before?.text ?? "")
    );
  })?.line;
}
