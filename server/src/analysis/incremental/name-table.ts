import { clearNames, countOfNames } from "../../syntax/names";
import type { Analysis } from "../analysis";

/** Each keystroke in a name makes a new one, and this many are a day's typing. */
const MIN_GROWTH = 50_000;

let fresh: { names: number; files: number } | undefined;

/**
 * Keeps the table of names from growing for the life of a process, at the price of a fresh start. `analyses` must be all that
 * the thread has, and idle. Returns whether it did clear.
 */
export function clearNamesIfGrown(analyses: readonly Analysis[], minGrowth = MIN_GROWTH): boolean {
  const now = { names: countOfNames(), files: analyses.reduce((sum, { paths }) => sum + paths.length, 0) };
  // A project that was opened since has names of its own.
  if (!fresh || now.files > fresh.files * 1.1) fresh = now;
  if (now.names - fresh.names < Math.max(minGrowth, fresh.names / 2)) return false;
  clearNames();
  fresh = undefined;
  for (const analysis of analyses) analysis.restart();
  return true;
}
