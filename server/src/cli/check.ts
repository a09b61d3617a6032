import type { CallStats } from "../workspace/questions";
import type { Entry } from "../workspace/reports/baseline";
import { Baseline } from "../workspace/reports/baseline";
import { InputError } from "../workspace/runtime/errors";
import type { CheckFlags } from "./check-project";
import { checkProject } from "./check-project";
import { FORMATS } from "./formats";
import { writeJobSummary } from "./formats/job-summary";
import { selectionsOf } from "./projects";
import { addResults, emptyResults, isFruitlessRun, troublesOf, whyNoFile } from "./reporting";
import { sumOfStats } from "./stats";
import { COULD_NOT_RUN, complain, counted, print, shown } from "./terminal";
import { watch } from "./watch";

export const FAIL_LEVELS = ["error", "warning", "hint", "none"];

export async function check(paths: readonly string[], flags: CheckFlags): Promise<number> {
  if (flags.watch) return watch(paths, flags);
  const selections = selectionsOf(paths, flags);
  if (selections.length > 1 && flags.baseline && flags.updateBaseline)
    throw new InputError("one baseline cannot be written for several projects");
  if (flags.since !== undefined && flags.updateBaseline)
    throw new InputError("--update-baseline records every finding, and so cannot be used with --since");
  const results = emptyResults();
  const stats: CallStats[] = [];
  let [isIncomplete, isFruitless] = [false, false];
  for (const selection of selections) {
    const { project } = selection;
    const { baselineFile, settings, bundle } = project.configuration;
    const baseline = Baseline.load(
      baselineFile,
      !flags.updateBaseline && (flags.baseline ?? settings.baseline) !== undefined,
      project.root,
    );
    const checked = await checkProject(selection, flags, baseline);
    const show = (path: string): string => shown(project.absoluteOf(path));
    isIncomplete ||= checked.hasFailedWrite || checked.unreadChanges.length > 0;
    if (flags.gems && !bundle.isLocked)
      throw new InputError(`--gems needs a lock file, and ${shown(project.root) || "."} has no Gemfile.lock`);
    troublesOf(selection, checked).forEach(complain);
    if (checked.stats) stats.push(checked.stats);
    const covered = new Set([...checked.paths, ...checked.diagnostics.map(({ path }) => path)]);
    const wasRun = ({ rule }: Entry): boolean => flags.only?.includes(rule) !== false;
    if (flags.updateBaseline) {
      baseline.save(
        baselineFile,
        checked.diagnostics,
        (entry) => !wasRun(entry) || (!covered.has(entry.path) && !baseline.isGone(entry.path)),
      );
      complain(`wrote ${counted(checked.diagnostics.length, "finding")} to ${shown(baselineFile)}`);
    }
    const { fresh, unused } = flags.updateBaseline ? { fresh: [], unused: [] } : baseline.match(checked.diagnostics);
    // The file that is gone may live on, renamed, in a part that was not checked.
    const isWhole = selection.named.includes(project.root);
    if (flags.since === undefined)
      complainOfStale(
        unused.filter(wasRun).filter(({ path }) => covered.has(path) || (isWhole && baseline.isGone(path))),
        baselineFile,
        show,
      );
    addResults(results, selection, checked, fresh, flags.format);
    if (checked.paths.length === 0) complain(whyNoFile(selection, checked));
    isFruitless ||= isFruitlessRun(selection, checked);
  }
  if (flags.stats) results.stats = sumOfStats(stats);
  print(FORMATS[flags.format](results));
  if (flags.format === "github" && process.env.GITHUB_STEP_SUMMARY) writeJobSummary(results, process.env.GITHUB_STEP_SUMMARY);
  if (isIncomplete || (isFruitless && results.files === 0)) return COULD_NOT_RUN;
  const fails = ({ severity }: { severity: string }): boolean =>
    flags.failLevel !== "none" && FAIL_LEVELS.indexOf(severity) <= FAIL_LEVELS.indexOf(flags.failLevel);
  return results.diagnostics.some(fails) ? 1 : 0;
}

const MAX_STALE_SHOWN = 10;

function complainOfStale(entries: readonly Entry[], file: string, show: (path: string) => string): void {
  for (const { path, rule, method } of entries.slice(0, MAX_STALE_SHOWN))
    complain(`${shown(file)}: stale entry: ${rule} of \`${method}\` in ${show(path)} is no longer found`);
  const more = entries.length > MAX_STALE_SHOWN ? `${entries.length - MAX_STALE_SHOWN} more are stale. ` : "";
  if (entries.length > 0) complain(`${more}Run \`check --update-baseline\` to drop stale entries from the baseline.`);
}
