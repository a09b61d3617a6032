/** Deeper trees would overflow the stack in later passes. Real code stays under 200. */
export const MAX_NESTING = 500;

/** The largest real files, generated parsers of 1.5 MB, take about 2 s. */
export const PARSE_TIME_LIMIT_MS = 20_000;

/** A file that we refuse to analyse. The message completes "FILE is not checked: …". */
export class LimitExceeded extends Error {}

export function tooDeep(): LimitExceeded {
  return new LimitExceeded(`its code is nested or chained more than ${MAX_NESTING} deep`);
}
