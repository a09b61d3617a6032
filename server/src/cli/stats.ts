import type { Project } from "../workspace/project/project";
import { type CallStats, statsOfCalls } from "../workspace/questions";
import { inert, shown } from "./terminal";

const MAX_LINES = 10;

export function statsOf(project: Project, paths: readonly string[]): CallStats {
  const stats = statsOfCalls(project, paths, MAX_LINES);
  return { ...stats, lines: stats.lines.map((each) => ({ ...each, path: shown(project.absoluteOf(each.path)) })) };
}

/** For a run over several projects. */
export function sumOfStats(all: readonly CallStats[]): CallStats {
  const sum = <Counts extends Record<string, number>>(tables: readonly Counts[]): Counts => {
    const total: Record<string, number> = {};
    for (const [key, count] of tables.flatMap(Object.entries)) total[key] = (total[key] ?? 0) + count;
    return total as Counts;
  };
  const doubts = Object.entries(sum(all.map((each) => each.doubts))).sort((left, right) => right[1] - left[1]);
  const lines = all.flatMap((each) => each.lines).sort((left, right) => right.calls - left.calls);
  return { calls: sum(all.map((each) => each.calls)), doubts: Object.fromEntries(doubts), lines: lines.slice(0, MAX_LINES) };
}

export function tableOfStats({ calls, doubts, lines }: CallStats): string[] {
  const row = (count: number, text: string): string => `${String(count).padStart(8)}  ${inert(text)}`;
  const section = (title: string, rows: string[]): string[] => (rows.length > 0 ? [title, ...rows, ""] : []);
  return [
    ...section("Calls of a name that is hidden somewhere, by certainty:", [
      row(calls.proven, "proven: Ruby refuses them"),
      row(calls.likely, "likely"),
      row(calls.none, "none: too little is known"),
      row(calls.allowed, "allowed"),
    ]),
    ...section(
      "Doubts, by cause:",
      Object.entries(doubts).map(([cause, count]) => row(count, cause)),
    ),
    ...section(
      "The lines that cost the most proofs:",
      lines.map((each) => row(each.calls, `${each.path}:${each.line}: ${each.message} [${each.cause}]`)),
    ),
  ];
}
