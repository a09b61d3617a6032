import { setTimeout as delay } from "node:timers/promises";
import { Commit } from "../workspace/git/git";
import type { Extent, Surroundings } from "../workspace/project/live-project";
import { LiveProject } from "../workspace/project/live-project";
import { dropOldNames, review } from "../workspace/questions";
import { loadParser } from "../workspace/runtime/assets";
import { InputError } from "../workspace/runtime/errors";
import type { CheckFlags } from "./check-project";
import { baseOf } from "./check-project";
import { FORMATS } from "./formats/index";
import type { Printable, Results } from "./formats/results";
import { formatText } from "./formats/text";
import { indexingOptionsOf, selectionsOf } from "./projects";
import { addResults, emptyResults, troublesOf, whyNoFile } from "./reporting";
import { complain, inert, inertInLogs, ProgressLine, print } from "./terminal";

/** Looking at the disk takes at most this share of the time, and happens at most this often. */
const POLL = { share: 1 / 5, intervalMs: 200, maxIntervalMs: 2000 };

/** Asking git what a revision means starts several programs. */
const REVISION_INTERVAL_MS = 1000;

interface Watched {
  live: LiveProject;
  named: string[];
}

/** Stays in the foreground until a signal ends it. It keeps its projects up to date as the language server does. */
export async function watch(paths: readonly string[], flags: CheckFlags): Promise<never> {
  const clash = (["fix", "updateBaseline", "stats"] as const).find((flag) => flags[flag]);
  if (clash) throw new InputError(`--watch cannot be used with --${clash.replace("B", "-b")}`);
  let hasChanged = false;
  const selections = selectionsOf(paths, flags);
  const around: Omit<Surroundings, "overrides"> = {
    parser: await loadParser(),
    cache: indexingOptionsOf(flags, new ProgressLine()).cache,
    isForEditor: false,
    comparesWithHead: () => false,
    log: () => undefined,
    onIndexing: () => () => undefined,
    onChange() {
      hasChanged = true;
    },
  };
  const watched = selections.flatMap(({ project: { root, isLoose, configuration }, named }) => {
    const extents: Extent[] = isLoose ? named.map((absolute) => ({ kind: "file", absolute })) : [{ kind: "folder" }];
    return extents.map((extent) => ({
      live: new LiveProject(root, extent, { ...around, overrides: () => configuration.overrides }),
      named: extent.kind === "file" ? [extent.absolute] : named,
    }));
  });
  const lives = watched.map(({ live }) => live);
  let last: Results | undefined;
  let told: string[] = [];
  let bases = { ids: baseIdsOf(lives, flags), askedAt: performance.now() };
  for (let cost = 0; ; ) {
    await Promise.all(lives.map(({ settled }) => settled));
    if (hasChanged) {
      hasChanged = false;
      const { results, troubles } = await resultsOf(watched, flags);
      for (const trouble of troubles) if (!told.includes(trouble)) complain(trouble);
      print(last && flags.format === "text" ? changesBetween(last, results) : FORMATS[flags.format](results));
      [last, told] = [results, troubles];
      dropOldNames(lives.map(({ project }) => project));
    }
    await delay(Math.min(Math.max(POLL.intervalMs, cost / POLL.share), POLL.maxIntervalMs));
    const started = performance.now();
    // Gems are looked at only while a project is idle.
    for (const live of lives) live.followGems();
    for (const live of lives) live.rescan();
    if (started - bases.askedAt > REVISION_INTERVAL_MS) {
      const ids = baseIdsOf(lives, flags);
      hasChanged ||= ids !== bases.ids;
      bases = { ids, askedAt: started };
    }
    await Promise.all(lives.map(({ settled }) => settled));
    cost = performance.now() - started;
  }
}

/** A commit or a fetch moves the base, and changes no file. */
function baseIdsOf(lives: readonly LiveProject[], { since }: CheckFlags): string {
  return since === undefined ? "" : lives.map(({ root }) => Commit.baseOf(root, since).id).join();
}

async function resultsOf(watched: readonly Watched[], flags: CheckFlags): Promise<{ results: Results; troubles: string[] }> {
  const results = emptyResults();
  const troubles: (string | undefined)[] = [];
  for (const { live, named } of watched) {
    const { project, settingsError, baselineError } = live;
    const [selection, progress] = [{ project, named }, new ProgressLine()];
    const base = baseOf(project, flags, indexingOptionsOf(flags, progress));
    await project.compareWith(base);
    const checked = await review(selection, base, { onProgress: (done, total) => progress.show("Checking", done, total) });
    progress.clear();
    addResults(results, selection, checked, live.baseline.withoutAccepted(checked.diagnostics), flags.format);
    troubles.push(settingsError?.message, baselineError, ...troublesOf(selection, checked));
    if (checked.paths.length === 0) troubles.push(whyNoFile(selection, checked));
  }
  return { results, troubles: troubles.filter((each) => each !== undefined) };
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
