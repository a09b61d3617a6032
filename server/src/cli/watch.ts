import { dropOldNames } from "../workspace/questions";
import { InputError } from "../workspace/runtime/errors";
import type { CheckFlags } from "./check-project";
import { FORMATS } from "./formats/index";
import type { Printable, Results } from "./formats/results";
import { formatText } from "./formats/text";
import { selectionsOf } from "./projects";
import { SaveAlarm } from "./save-alarm";
import type { Round } from "./staying";
import { roundOf, StayingProjects } from "./staying";
import { complain, inert, inertInLogs, ProgressLine, print } from "./terminal";

/** Looking at the disk takes at most this share of the time, and happens at most this often. */
const POLL = { share: 1 / 5, intervalMs: 200, maxIntervalMs: 2000 };

/** Stays in the foreground until a signal ends it. It keeps its projects up to date as the language server does. */
export async function watch(paths: readonly string[], flags: CheckFlags): Promise<never> {
  const clash = (["fix", "updateBaseline", "stats"] as const).find((flag) => flags[flag]);
  if (clash) throw new InputError(`--watch cannot be used with --${clash.replace("B", "-b")}`);
  // Wrong settings at the start are an error, as for any check.
  selectionsOf(paths, flags);
  let hasChanged = true;
  const projects = new StayingProjects(flags, {
    onChange() {
      hasChanged = true;
    },
  });
  const revision = flags.since === undefined ? undefined : { name: flags.since, isOptional: false };
  const watched = await projects.open(paths, revision, flags.only);
  const lives = projects.all;
  const alarm = new SaveAlarm();
  let last: Round | undefined;
  for (let cost = 0; ; ) {
    if (hasChanged) {
      hasChanged = false;
      const progress = new ProgressLine();
      const round = await roundOf(watched, flags.format, (done, total) => progress.show("Checking", done, total));
      progress.clear();
      for (const trouble of round.troubles) if (!last?.troubles.includes(trouble)) complain(trouble);
      print(last && flags.format === "text" ? changesBetween(last.results, round.results) : FORMATS[flags.format](round.results));
      last = round;
      const open = lives.map(({ project }) => project);
      dropOldNames(open);
      alarm.follow(open);
    }
    await alarm.sleep(Math.min(Math.max(POLL.intervalMs, cost / POLL.share), POLL.maxIntervalMs));
    const started = performance.now();
    // Gems are looked at only while a project is idle.
    for (const live of lives) live.followGems();
    for (const live of lives) live.rescan();
    await Promise.all(lives.map(({ settled }) => settled));
    projects.throwFailure();
    for (const { baseError } of lives) if (baseError !== undefined) throw baseError;
    cost = performance.now() - started;
  }
}

/** The findings that have come, those that have gone, and how things stand. One that has only moved is neither. */
function changesBetween(before: Results, now: Results): string {
  const without = (all: readonly Printable[], others: readonly Printable[]): Printable[] => {
    const keyOf = ({ path, rule, method, code }: Printable): string => JSON.stringify([path, rule, method, code.trim()]);
    const spare = new Map<string, number>();
    for (const key of others.map(keyOf)) spare.set(key, (spare.get(key) ?? 0) + 1);
    return all.filter((each) => {
      const count = spare.get(keyOf(each)) ?? 0;
      spare.set(keyOf(each), count - 1);
      return count <= 0;
    });
  };
  const gone = without(before.diagnostics, now.diagnostics).map(
    ({ path, line, column, rule, method }) =>
      `${inertInLogs(inert(`${path}:${line}:${column}: gone[${rule}]: \`${method}\``))}\n`,
  );
  return `\n${gone.join("")}${formatText(now, without(now.diagnostics, before.diagnostics))}`;
}
