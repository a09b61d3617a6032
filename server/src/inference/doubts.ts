import type { Effect, GapCause } from "../graph/gaps/gap";
import type { Place } from "../graph/model/modules";

export type Cause =
  | GapCause
  | "limit"
  | "unknown-callers"
  | "absent-caller"
  | "unknown-assignments"
  | "unassigned-variable"
  | "shared-collection"
  | "unknown-self"
  | "unknown-includers"
  | "untraced-value"
  | "built-in-result"
  | "undefined-method"
  | "other-owner"
  | "method-missing"
  | "test-double"
  | "stub"
  | "load-order"
  | "assumed-version"
  | "mixed-receivers"
  | "expected-refusal";

/** Why something may be other than we think. A gap of the graph is one. */
export interface Doubt {
  cause: Cause;
  message: string;
  /** Undefined until the doubt meets an expression, whose place it then takes. */
  place: Place | undefined;
  /** `publishes` where it may make the very method that was called a public one. */
  effect?: Effect;
}

export function doubtOf(cause: Cause, message: string, place?: Place): Doubt {
  return { cause, message, place };
}

/** The same doubt, where it is about this very name, and so leaves no ground for a warning. */
export function answering(doubt: Doubt): Doubt {
  return { ...doubt, effect: "publishes" };
}

export const DEPTH_LIMIT = doubtOf("limit", "the value passes through more methods and variables than are followed");
export const SIZE_LIMIT = doubtOf("limit", "the value has more sources than are followed");

/** Keeps the first of each cause, so that a list stays short however many types were joined. */
export function mergeDoubts(left: readonly Doubt[], right: readonly Doubt[]): readonly Doubt[] {
  if (left === right || left.length === 0) return right;
  let merged = left;
  for (let at = 0; at < right.length; at++) {
    const doubt = right[at] as Doubt;
    let index = 0;
    while (index < merged.length && (merged[index] as Doubt).cause !== doubt.cause) index++;
    if (index === merged.length) merged = [...merged, doubt];
  }
  return merged;
}

export function placedAt(doubts: readonly Doubt[], place: Place): readonly Doubt[] {
  return doubts.map((doubt) => (doubt.place ? doubt : { ...doubt, place }));
}

const FROM_OUTSIDE = new Set<Cause>([
  "missing-gem",
  "unresolved-constant",
  "unresolved-ancestor",
  "native-extension",
  "unread-file",
  "evaluated-text",
  "computed-constant",
  "computed-module",
  "unknown-macro",
  "generated-method",
  "absent-caller",
  "built-in-result",
  "method-missing",
  "test-double",
  "stub",
]);

/** The object may be of a class that we have not read, and so have any method. */
export function comesFromOutside({ cause }: Doubt): boolean {
  return FROM_OUTSIDE.has(cause);
}
