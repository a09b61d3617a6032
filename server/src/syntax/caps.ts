/** Set by the tests' mode `tiny`, which holds that a cap may cost an error and never makes one. */
declare const TINY_CAPS: number | undefined;

/** How long a list may get, or how far a search goes. Whatever lies behind it must leave a doubt. */
export function cap(usual: number): number {
  return typeof TINY_CAPS === "number" ? Math.min(usual, TINY_CAPS) : usual;
}
