/** Deeper trees would overflow the stack in later passes. Real code stays under 200. */
export const MAX_NESTING = 500;

/** In hundreds of the parser's steps. Ruby takes one for each hundred bytes or so, which leaves room for the largest file that is read. */
export const MAX_PARSE_WORK = 250_000;

/** A file that we refuse to analyse. The message completes "FILE is not checked: …". */
export class LimitExceeded extends Error {}

export function tooDeep(): LimitExceeded {
  return new LimitExceeded(`its code is nested or chained more than ${MAX_NESTING} deep`);
}
