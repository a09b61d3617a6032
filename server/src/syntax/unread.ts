import { joinWords, type Words } from "./facts";

/** What a search of its text says of code that could not be parsed. */
export interface UnreadOutline {
  /** The last part of each constant that it may open, patch or assign. */
  opens: Words;
  /** The methods that it may define, without their `?`, `!` or `=`. */
  names: Words;
}

const WORD = /[\p{L}_][\p{L}\p{N}_]*/gu;
const OPENS =
  /(?:\b(?:class|module)\s+(?:<<\s*)?(?:\w*::)*|\bdef\s+(?=[A-Z]))(\p{Lu}[\p{L}\p{N}_]*)|\b([A-Z]\w*)(?=\s*(?:\|\|)?=[^=~>]|\.(?:include|prepend|extend|send|singleton_class|define_\w+|\w+_e(?:val|xec))\b)/gu;
const NAMES = /(?:\bdef\s+(?:\w+\.)?|\balias\s+|(?<!:):|["'])([\p{L}_][\p{L}\p{N}_]*)|%[iwIW][[(]([^\])]*)/gu;

export function outlineOfUnread(text: string, { isSql = false } = {}): UnreadOutline {
  const found = (pattern: RegExp): string[] =>
    Array.from(text.matchAll(pattern), ([, first, second]) => first ?? second ?? "").flatMap((each) => each.match(WORD) ?? []);
  return {
    opens: joinWords(new Set(isSql ? [] : found(OPENS))),
    names: joinWords(new Set(isSql ? text.match(WORD) : found(NAMES))),
  };
}
