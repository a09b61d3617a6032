import type { Span } from "./nodes";
import { lineEndAt, lineStartAt } from "./text-change";

/** A stretch of a file in which a rule, or `all`, is switched off. */
export interface Suppression extends Span {
  rule: string;
  /** Where its comment begins. */
  at: number;
  /** An `enable` switches nothing off, and is kept for the sake of its rule's name. */
  isEnable: boolean;
}

/** A rule and its `likely-` twin report the same fault, which a better proof moves from the one to the other. */
export function faultOf(rule: string): string {
  return rule.replace(/^likely-(?=(?:(?:private|protected)-call|removed-(?:method|constant)|wrong-arguments)$)/, "");
}

const DIRECTIVE = /[#/]\s*ruby-visibility\s*:\s*(disable|enable|todo)\s+([\w-]+(?:\s*,\s*[\w-]+)*)/;

export function mayHaveDirectives(text: string): boolean {
  return text.includes("ruby-visibility");
}

/** As in RuboCop: after code a directive covers its line; on a line of its own it lasts until `enable`. */
export function readSuppressions(text: string, comments: readonly Span[]): Suppression[] {
  if (!mayHaveDirectives(text)) return [];
  const suppressions: Suppression[] = [];
  let running: Suppression[] = [];
  for (const comment of comments) {
    const match = DIRECTIVE.exec(text.slice(comment.start, comment.end));
    if (!match) continue;
    const rules = (match[2] as string).split(/\s*,\s*/);
    const start = lineStartAt(text, comment.start);
    if (match[1] === "enable") {
      const ended = running.filter(({ rule }) => rules.some((each) => each === rule || each === "all"));
      suppressions.push(...rules.map((rule) => ({ rule, start, end: start, at: comment.start, isEnable: true })));
      for (const suppression of ended) suppression.end = start;
      running = running.filter((suppression) => !ended.includes(suppression));
      continue;
    }
    const alone = /^\s*(?:<%-?\s*|-\s*)?$/.test(text.slice(start, comment.start));
    const added = rules.map((rule) => ({
      rule,
      start,
      end: alone ? text.length : lineEndAt(text, comment.start),
      at: comment.start,
      isEnable: false,
    }));
    suppressions.push(...added);
    if (alone) running.push(...added);
  }
  return suppressions;
}
