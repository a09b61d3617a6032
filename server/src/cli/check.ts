import type { Entry } from "../workspace/baseline";
import { Baseline } from "../workspace/baseline";
import { InputError } from "../workspace/errors";
import { adviceOn } from "../workspace/gems/bundle";
import { isInside, repositoryOf, SETTINGS_FILE } from "../workspace/paths";
import type { Checked, CheckFlags } from "./check-project";
import { checkProject } from "./check-project";
import { FORMATS, type Results } from "./formats";
import { printable } from "./formats/results";
import { type Target, targetsOf } from "./projects";
import type { PrintableStats } from "./stats";
import { sumOfStats } from "./stats";
import { COULD_NOT_RUN, complain, counted, print, shown } from "./terminal";
import { watch } from "./watch";

export const FAIL_LEVELS = ["error", "warning", "hint", "none"];

export async function check(paths: readonly string[], flags: CheckFlags): Promise<number> {
  if (flags.watch) return watch(paths, flags);
  const targets = targetsOf(paths, flags);
  if (targets.length > 1 && flags.baseline && flags.updateBaseline)
    throw new InputError("one baseline cannot be written for several projects");
  if (flags.since !== undefined && flags.updateBaseline)
    throw new InputError("--update-baseline records every finding, and so cannot be used with --since");
  const results: Results = { files: 0, diagnostics: [], skipped: [], unparsed: [], accepted: 0 };
  const stats: PrintableStats[] = [];
  let [hasFailedWrite, isFruitless] = [false, false];
  for (const target of targets) {
    const { project } = target;
    const { baselineFile, settings, bundle } = project.configuration;
    const baseline = Baseline.load(
      baselineFile,
      !flags.updateBaseline && (flags.baseline ?? settings.baseline) !== undefined,
      project.root,
    );
    const checked = await checkProject(target, flags, baseline);
    const show = (path: string): string => shown(project.absoluteOf(path));
    // GitHub looks for a path from the repository's top.
    const top = flags.format === "github" || flags.format === "sarif" ? repositoryOf(project.root) : undefined;
    const showInReport = (path: string): string => shown(project.absoluteOf(path), top);

    hasFailedWrite ||= checked.hasFailedWrite;
    if (flags.gems && !bundle.isLocked)
      throw new InputError(`--gems needs a lock file, and ${shown(project.root) || "."} has no Gemfile.lock`);
    for (const advice of [adviceOn(bundle), adviceOnInnerProjects(target)]) if (advice) complain(advice);
    for (const [path, line] of checked.unparsed) complain(`${show(path)}:${line}: this line does not parse, and is not checked`);
    for (const [path, cause] of checked.skipped) complain(`${show(path)} is not checked: ${cause}`);
    for (const [path, { line, message }] of checked.notices) complain(`${show(path)}:${line + 1}: ${message}`);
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
    const isWhole = target.named.includes(project.root);
    if (flags.since === undefined)
      complainOfStale(
        unused.filter(wasRun).filter(({ path }) => covered.has(path) || (isWhole && baseline.isGone(path))),
        baselineFile,
        show,
      );
    for (const [path, line] of checked.unparsed) results.unparsed.push({ path: show(path), line });
    results.files += checked.paths.length;
    results.accepted += checked.diagnostics.length - fresh.length;
    for (const diagnostic of fresh) results.diagnostics.push(printable(diagnostic, showInReport));
    for (const [path, reason] of checked.skipped) results.skipped.push({ path: showInReport(path), reason });
    isFruitless ||= checked.paths.length === 0 && complainOfNoFile(target, checked);
  }
  if (flags.stats) results.stats = sumOfStats(stats);
  print(FORMATS[flags.format](results));
  if (hasFailedWrite || (isFruitless && results.files === 0)) return COULD_NOT_RUN;
  const fails = ({ severity }: { severity: string }): boolean =>
    flags.failLevel !== "none" && FAIL_LEVELS.indexOf(severity) <= FAIL_LEVELS.indexOf(flags.failLevel);
  return results.diagnostics.some(fails) ? 1 : 0;
}

/** Returns whether files were expected. A hook may well name only files that the settings exclude. */
function complainOfNoFile({ project, named }: Target, { skipped, excluded }: Checked): boolean {
  const where = named.map((each) => shown(each)).join(", ");
  if (skipped.length > 0) complain(`no file was checked: none in ${where} could be read`);
  else if (excluded > 0) complain(`no file was checked: \`include\` and \`exclude\` in ${SETTINGS_FILE} leave none in ${where}`);
  else complain(`no file was checked: there is no Ruby file in ${where}, or git ignores them all`);
  return skipped.length > 0 || (excluded > 0 && named.includes(project.root));
}

const MAX_NAMED_PROJECTS = 5;

function adviceOnInnerProjects({ project, named }: Target): string | undefined {
  const inner = project.innerProjects
    .filter((folder) => named.some((each) => isInside(each, folder)))
    .map((folder) => shown(folder));
  const names = inner.slice(0, MAX_NAMED_PROJECTS).join(" ") + (inner.length > MAX_NAMED_PROJECTS ? " …" : "");
  return inner.length > 0
    ? `the gems of the projects inside this one are not read from here. To check with them, run \`check ${names}\`.`
    : undefined;
}

const MAX_STALE_SHOWN = 10;

function complainOfStale(entries: readonly Entry[], file: string, show: (path: string) => string): void {
  for (const { path, rule, method } of entries.slice(0, MAX_STALE_SHOWN))
    complain(`${shown(file)}: stale entry: ${rule} of \`${method}\` in ${show(path)} is no longer found`);
  const more = entries.length > MAX_STALE_SHOWN ? `${entries.length - MAX_STALE_SHOWN} more are stale. ` : "";
  if (entries.length > 0) complain(`${more}Run \`check --update-baseline\` to drop stale entries from the baseline.`);
}
