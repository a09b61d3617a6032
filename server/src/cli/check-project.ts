import { changeBehind } from "../analysis/check";
import { digestOf } from "../workspace/cache/cache";
import { isInside } from "../workspace/files/paths";
import { readTextIfAny } from "../workspace/files/reading";
import type { UncomparedPart } from "../workspace/git/base";
import { Base } from "../workspace/git/base";
import { Commit } from "../workspace/git/git";
import { fingerprintOf, newSince } from "../workspace/git/new-findings";
import type { IndexingOptions } from "../workspace/project/indexing";
import type { Project, Reported } from "../workspace/project/project";
import type { Baseline } from "../workspace/reports/baseline";
import type { Notice } from "../workspace/reports/comments";
import type { Diagnostic } from "../workspace/reports/diagnostics";
import { applySafeFixes } from "./fix";
import type { FORMATS } from "./formats/index";
import type { ProjectFlags, Selection } from "./projects";
import { indexingOptionsOf } from "./projects";
import type { PrintableStats } from "./stats";
import { statsOf } from "./stats";
import { ProgressLine } from "./terminal";

export interface CheckFlags extends ProjectFlags {
  format: keyof typeof FORMATS;
  failLevel: string;
  updateBaseline?: boolean;
  fix?: boolean;
  stats?: boolean;
  watch?: boolean;
}

/** What checking one project gave, as plain data for the cache. */
export interface Checked {
  paths: string[];
  diagnostics: Diagnostic[];
  skipped: [path: string, cause: string][];
  /** Files that were checked around a syntax error, with its line. */
  unparsed: [path: string, line: number][];
  notices: [path: string, notice: Notice][];
  /** What `--since` takes as it is today. */
  uncompared: UncomparedPart[];
  upgrades: string[];
  hasFailedWrite: boolean;
  /** How many of the files that were asked for the settings leave out. */
  excluded: number;
  stats?: PrintableStats;
}

export async function checkProject(selection: Selection, flags: CheckFlags, baseline: Baseline): Promise<Checked> {
  const { project, named } = selection;
  const progress = new ProgressLine();
  const options = indexingOptionsOf(flags, progress);
  const found = project.discover();
  const base = baseOf(project, flags, options);
  const indexing = await project.read(options, found);
  const { files } = indexing;
  // With nothing changed since the last run, its findings stand. A lone file's requires are not known this early.
  const cache = flags.fix || flags.stats || project.isLoose ? undefined : options.cache;
  const run = `${project.root} ${named} ${flags.since} ${flags.only}`;
  const surroundings = cache ? surroundingsOf(project) + (base?.identity ?? "") : "";
  // A file that is read only for lack of its facts may have changed since its state was looked at.
  const inputs = (): string =>
    digestOf(
      surroundings,
      files.map(({ absolute, digest }) => absolute + digest).join("\0"),
      indexing.gemPacks.map(({ identity }) => identity).join(),
    );
  const last = cache?.read<{ inputs: string; checked: Checked }>(`findings ${run}`);
  if (last && last.inputs === inputs()) return last.checked;

  await project.index(indexing);
  // Before the check, since its buffers would otherwise add to the peak of memory.
  indexing.updateCache();
  project.analysis.setBase(await base?.snapshot());
  const find = (): Promise<Reported[]> => findingsOf(selection, base, progress, { leavesSummary: cache !== undefined });
  const hasFailedWrite = flags.fix === true && !(await applySafeFixes(project, baseline.withoutAccepted(await find())));
  const checked = { ...checkedOf(selection, base, await find()), hasFailedWrite };
  if (flags.stats) checked.stats = statsOf(project, checked.paths);
  progress.clear();
  const isRepeatable =
    indexing.gemPacks.every((pack) => pack.isRepeatable) &&
    files.every(
      ({ extracted, digest }) => !extracted || "facts" in extracted || extracted.isLasting || extracted.refusal === digest,
    );
  if (isRepeatable) cache?.write(`findings ${run}`, { inputs: inputs(), checked });
  options.cache?.trim();
  return checked;
}

/** Where the lock file has changed since, the project's gems are checked too. */
export function baseOf(project: Project, { since }: CheckFlags, options: IndexingOptions): Base | undefined {
  if (since === undefined) return undefined;
  const base = new Base(project, Commit.baseOf(project.root, since), options);
  project.configuration.gemRules = base.gemRules;
  return base;
}

function surroundingsOf({ environment, configuration, skipped, unread }: Project): string {
  return digestOf(
    JSON.stringify([environment, configuration.settings, configuration.gemRules, [...skipped]]),
    // Only the rules about callers look at these.
    ...(environment.rulesSwitchedOn.length > 0 ? unread.map((path) => path + readTextIfAny(path)) : []),
  );
}

function isAskedFor({ project, named }: Selection, path: string): boolean {
  return named.some((each) => each === project.root || isInside(each, project.absoluteOf(path)));
}

function pathsAskedFor(selection: Selection): string[] {
  const { analysis } = selection.project;
  return analysis.paths.filter((path) => analysis.file(path)?.origin === "project" && isAskedFor(selection, path)).sort();
}

export async function findingsOf(
  selection: Selection,
  base: Base | undefined,
  progress: ProgressLine,
  { leavesSummary = false } = {},
): Promise<Reported[]> {
  const { project } = selection;
  const inFiles = pathsAskedFor(selection).flatMap((path, done, { length }) => {
    progress.show("Checking", done, length);
    return project.report(path);
  });
  const mayBeNew = (path: string): boolean => !base || base.mayDiffer(path) || project.analysis.namesChange(path);
  const found = [...inFiles, ...project.reportOnGems(mayBeNew)];
  if (!base) return found;
  // What only the change brings to light, a plain look at this tree would not find.
  const isStanding = selection.named.includes(project.root) && !inFiles.some(({ finding }) => changeBehind(finding));
  if (leavesSummary) base.leaveSummary(isStanding ? inFiles.map((each) => fingerprintOf(project, each)) : undefined);
  return newSince(base, project, found);
}

export function checkedOf(selection: Selection, base: Base | undefined, found: readonly Reported[]): Checked {
  const { project } = selection;
  const asked = pathsAskedFor(selection);
  const paths = asked.filter(project.configuration.isReported);
  const diagnostics: Diagnostic[] = found.map(({ finding: _, ...diagnostic }) => diagnostic);
  const checked: Checked = {
    paths: [],
    diagnostics,
    skipped: [],
    unparsed: [],
    notices: [],
    uncompared: base?.uncomparedParts ?? [],
    upgrades: base?.upgrades ?? [],
    hasFailedWrite: false,
    excluded: asked.length - paths.length,
  };
  const skipped = new Map(project.skipped);
  for (const path of paths) {
    const { errorAt = null, isUnparsable } = project.analysis.file(path)?.facts ?? {};
    const line = errorAt === null ? undefined : (project.linesOf(path)?.positionAt(errorAt).line ?? 0) + 1;
    if (isUnparsable) skipped.set(path, `it has a syntax error at or after line ${line}`);
    else if (line) checked.unparsed.push([path, line]);
    for (const notice of project.notices(path)) checked.notices.push([path, notice]);
    if (!skipped.has(path)) checked.paths.push(path);
  }
  checked.skipped = [...skipped].filter(([path]) => project.configuration.isReported(path) && isAskedFor(selection, path)).sort();
  return checked;
}
