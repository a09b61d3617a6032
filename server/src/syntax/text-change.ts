import type { Span } from "./nodes";

/** The one stretch of text that differs between two versions. */
export interface TextChange {
  start: number;
  oldEnd: number;
  newEnd: number;
}

export function changeBetween(before: string, after: string): TextChange {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  let tail = 0;
  while (tail < shorter - start && before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail)) {
    tail++;
  }
  return { start, oldEnd: before.length - tail, newEnd: after.length - tail };
}

/** Where a span of the old text stands in the new one, unless the change touches it. */
export function spanAfter(change: TextChange, span: Span): Span | undefined {
  if (span.end <= change.start) return span;
  if (span.start < change.oldEnd) return undefined;
  const shift = change.newEnd - change.oldEnd;
  return { start: span.start + shift, end: span.end + shift };
}

export function lineStartAt(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The offset of the line's terminator, `\r\n` or `\n`, or of the text's end. */
export function lineEndAt(text: string, offset: number): number {
  const feed = text.indexOf("\n", offset);
  if (feed === -1) return text.length;
  return feed > offset && text[feed - 1] === "\r" ? feed - 1 : feed;
}
