import type { Span } from "./nodes";
import { contains, lastStartingBy } from "./reading";

const SELECTS = /select/i;
const ALIAS = /(?:\sas\s+\\?["'`]?|\.as[( ]["':])([a-z_]\w*)/gi;

/** The names that the SQL in a file's strings may give its columns. Facts keep no prose, so these are taken from the text. */
export function aliasesSelectedIn(text: string, comments: readonly Span[]): string[] {
  const isInComment = (offset: number): boolean => {
    const comment = lastStartingBy(comments, offset);
    return comment !== undefined && contains(comment, offset);
  };
  return SELECTS.test(text)
    ? [...text.matchAll(ALIAS)].flatMap(({ 1: name = "", index }) => (isInComment(index + 1) ? [] : name))
    : [];
}
