import { Base } from "../workspace/base";
import type { Entry } from "../workspace/baseline";
import { Baseline } from "../workspace/baseline";
import { digestOf } from "../workspace/cache";
import type { Notice } from "../workspace/comments";
import type { Diagnostic } from "../workspace/diagnostics";
import { InputError } from "../workspace/errors";
import { adviceOn } from "../workspace/gems/bundle";
import { Commit } from "../workspace/git";
import type { ReadFile } from "../workspace/indexing";
import { newSince } from "../workspace/new-findings";
import { isInside, repositoryOf, SETTINGS_FILE } from "../workspace/paths";
import type { Project, Reported } from "../workspace/project";
import { readTextIfAny } from "../workspace/reading";
import { applySafeFixes } from "./fix";
import { FORMATS, type Results } from "./formats";
import { printable } from "./formats/results";
import { indexingOptionsOf, type ProjectFlags, type Target, targetsOf } from "./projects";
import type { PrintableStats } from "./stats";
import { statsOf, sumOfStats } from "./stats";
import { COULD_NOT_RUN, complain, counted, ProgressLine, print, shown } from "./terminal";

export const FAIL_LEVELS = ["error", "warning", "hint", "none"];

interface CheckFlags extends ProjectFlags {
  format: keyof typeof FORMATS;
  failLevel: string;
  updateBaseline?: boolean;
  fix?: boolean;
  stats?: boolean;
}

/** What checking one project gave, as plain data for the cache. */
interface Checked {
  paths: string[];
  diagnostics: Diagnostic[];
  skipped: [path: string, cause: string][];
  /** Files that were checked around a syntax error, with its line. */
  unparsed: [path: string, line: number][];
  notices: [path: string, notice: Notice][];
  hasFailedWrite: boolean;
  /** How many of the files that were asked for the settings leave out. */
  excluded: number;
  stats?: PrintableStats;
}

export async function check(paths: readonly string[], flags: CheckFlags): Promise<number> {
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

async function checkProject(target: Target, flags: CheckFlags, baseline: Baseline): Promise<Checked> {
  const { project, named } = target;
  const progress = new ProgressLine();
  const options = indexingOptionsOf(flags, progress);
  const base = flags.since === undefined ? undefined : new Base(project, Commit.baseOf(project.root, flags.since), options);
  for (const gem of base?.missingGems ?? [])
    complain(
      `${gem} is not installed, so its upgrade is not compared: only proven calls are reported. Run \`gem install ${gem.replace(" ", " -v ")}\`.`,
    );
  const indexing = await project.read(options);
  const { files } = indexing;
  // With nothing changed since the last run, its findings stand. A lone file's requires are not known this early.
  const cache = flags.fix || flags.stats || project.isLoose ? undefined : options.cache;
  const name = `findings ${project.root} ${named} ${flags.since}`;
  const inputs = cache ? inputsOf(project, files) + (base?.identity ?? "") : "";
  const last = cache?.read<{ inputs: string; checked: Checked }>(name);
  if (last?.inputs === inputs) return last.checked;

  await project.index(indexing);
  project.analysis.setBase(await base?.snapshot());
  const isAskedFor = (path: string): boolean =>
    named.some((each) => each === project.root || isInside(each, project.absoluteOf(path)));
  const isTarget = (path: string): boolean => project.configuration.isReported(path) && isAskedFor(path);
  const asked = project.analysis.paths.filter((path) => project.analysis.file(path)?.origin === "project" && isAskedFor(path));
  const paths = asked.filter(isTarget).sort();
  const find = async (): Promise<Reported[]> => {
    const inFiles = paths.flatMap((path, done) => {
      progress.show("Checking", done, paths.length);
      return project.report(path);
    });
    const found = [...inFiles, ...project.reportOnGems()];
    return base ? newSince(base, project, found) : found;
  };
  const hasFailedWrite = flags.fix === true && !(await applySafeFixes(project, baseline.withoutAccepted(await find())));
  const diagnostics = (await find()).map(({ finding: _, ...diagnostic }) => diagnostic);
  const checked: Checked = {
    ...coverageOf(project, paths, isTarget),
    diagnostics,
    hasFailedWrite,
    excluded: asked.length - paths.length,
  };
  if (flags.stats) checked.stats = statsOf(project, paths);
  progress.clear();
  indexing.updateCache();
  const isRepeatable = files.every(
    ({ extracted, digest }) => !extracted || "facts" in extracted || extracted.isLasting || extracted.refusal === digest,
  );
  if (isRepeatable) cache?.write(name, { inputs, checked });
  return checked;
}

function inputsOf(project: Project, files: readonly ReadFile[]): string {
  const { environment, configuration, skipped } = project;
  return digestOf(
    JSON.stringify([environment, configuration.settings, configuration.gemRules, [...skipped]]),
    files.map(({ absolute, digest }) => absolute + digest).join("\0"),
    // Only the rules about callers look at these.
    ...(environment.rulesSwitchedOn.length > 0 ? project.unread.map((path) => path + readTextIfAny(path)) : []),
  );
}

type Coverage = Pick<Checked, "paths" | "skipped" | "unparsed" | "notices">;

function coverageOf(project: Project, paths: readonly string[], isTarget: (path: string) => boolean): Coverage {
  const checked: Coverage = { paths: [], skipped: [], unparsed: [], notices: [] };
  for (const path of paths) {
    const { errorAt = null, isUnparsable } = project.analysis.file(path)?.facts ?? {};
    const line = errorAt === null ? undefined : (project.linesOf(path)?.positionAt(errorAt).line ?? 0) + 1;
    if (isUnparsable) project.skipped.set(path, `it has a syntax error at or after line ${line}`);
    else if (line) checked.unparsed.push([path, line]);

    for (const notice of project.notices(path)) checked.notices.push([path, notice]);
    if (!project.skipped.has(path)) checked.paths.push(path);
  }

  checked.skipped = [...project.skipped].filter(([path]) => isTarget(path)).sort();
  return checked;
}
