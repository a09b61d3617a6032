import type { Finding } from "../../analysis/check";
import { changeBehind, comesOfChange } from "../../analysis/check";
import type { Coverage } from "../../analysis/name-check";
import { changesIn, pathsReachedBy } from "../../analysis/navigation";
import { testOfReach } from "../../analysis/reach";
import { mayBeRefusedBy } from "../../analysis/refused-by";
import { Stats } from "../../analysis/stats";
import { sumOf } from "../../dispatch/weighing/weighing";
import type { Change } from "../../graph/changes/change";
import { append } from "../../graph/model/lists";
import { isInside } from "../files/paths";
import type { Base, UncomparedPart } from "../git/base";
import { fingerprintOf, newSince } from "../git/new-findings";
import type { Upgrade } from "../git/upgrade-report";
import { withFindings } from "../git/upgrade-report";
import { reportOnGems } from "../project/gem-reporting";
import type { LiveProject } from "../project/live-project";
import type { Project } from "../project/project";
import { noticesOn, type Reported, reportOn } from "../project/reporting";
import type { Notice } from "../reports/comments";
import type { Diagnostic, Location } from "../reports/diagnostics";
import type { FileLine } from "./places";
import { fileLineOf, locateName } from "./places";

export interface Selection {
  project: Project;
  /** The absolute paths that the user named in it. */
  named: string[];
}

/** What a look at the files of a selection gave. */
export interface Reviewed {
  paths: string[];
  diagnostics: Diagnostic[];
  skipped: [path: string, cause: string][];
  /** Files that were checked around a syntax error, with its line. */
  unparsed: [path: string, line: number][];
  notices: [path: string, notice: Notice][];
  /** What `--since` takes as it is today. */
  uncompared: UncomparedPart[];
  /** The files of the change that could not be read, so that the run must not pass. */
  unreadChanges: string[];
  upgrades: Upgrade[];
  /** How many calls the change breaks in code of gems that the project is not seen to run. */
  unreachedInGems: number;
  /** Of the calls that the change wrote. */
  coverage: Coverage;
  /** How many of the files that were asked for the settings leave out. */
  excluded: number;
}

export interface ReviewOptions {
  onProgress(done: number, total: number): void;
  /** For the run that has today's tree as its base. */
  leavesSummary?: boolean;
}

/** With a base, only what is new since. */
export async function review(selection: Selection, base: Base | undefined, options: ReviewOptions): Promise<Reviewed> {
  const { found, unreachedInGems } = await findingsOf(selection, base, options);
  return { ...reviewedOf(selection, base, found), unreachedInGems };
}

export function diagnosticsIn(live: LiveProject, path: string): Diagnostic[] {
  return live.report(path).map(plain);
}

/** Each line of the file that hides, renames or changes a method, with the calls that this breaks. */
export function breakagesIn(live: LiveProject, path: string): { location: Location; broken: Diagnostic[] }[] {
  const { project } = live;
  const lines = changesIn(project.analysis, path);
  const byChange = new Map<Change | undefined, Reported[]>();
  for (const each of lines.length > 0
    ? pathsReachedBy(
        project.analysis,
        lines.flatMap(({ changes }) => changes),
      )
    : [])
    for (const reported of live.report(each))
      if (reported.finding.rule.severity !== "hint") append(byChange, changeBehind(reported.finding), reported);
  return lines.flatMap(({ place, changes }) => {
    const broken = changes.flatMap((change) => byChange.get(change) ?? []);
    const location = broken.length > 0 ? locateName(project, place) : undefined;
    return location ? [{ location, broken: broken.map(plain) }] : [];
  });
}

export interface CallStats {
  calls: Stats["calls"];
  doubts: Record<string, number>;
  /** The doubts that touched the most calls. */
  lines: ({ cause: string; message: string } & FileLine & { calls: number })[];
}

export function statsOfCalls(project: Project, paths: readonly string[], maxLines: number): CallStats {
  const stats = new Stats();
  for (const path of paths) for (const outcome of project.analysis.judgedCalls(path)) stats.add(outcome);
  const lines = stats
    .costliest(maxLines)
    .map(({ doubt: { cause, message, place }, calls }) => ({ cause, message, ...fileLineOf(project, place), calls }));
  return { calls: stats.calls, doubts: { ...stats.doubts }, lines };
}

function coverageOf({ analysis }: Project, paths: readonly string[]): Coverage {
  const all = paths.map((path) => analysis.coverageOf(path));
  return { calls: sumOf(all.map(({ calls }) => calls)), unchecked: sumOf(all.map(({ unchecked }) => unchecked)) };
}

function plain({ finding: _, ...diagnostic }: Reported): Diagnostic {
  return diagnostic;
}

function isAskedFor({ project, named }: Selection, path: string): boolean {
  return named.some((each) => each === project.root || isInside(each, project.absoluteOf(path)));
}

function pathsAskedFor(selection: Selection): string[] {
  return selection.project.ownPaths.filter((path) => isAskedFor(selection, path)).sort();
}

async function findingsOf(
  selection: Selection,
  base: Base | undefined,
  { onProgress, leavesSummary }: ReviewOptions,
): Promise<{ found: Reported[]; unreachedInGems: number }> {
  const { project } = selection;
  const { analysis } = project;
  const isReached = base && !base.hasUncompared ? testOfReach(analysis) : () => true;
  // The next run needs this tree's findings to tell old from new. They are handed on from run to run, once one has found them all.
  const handedOn = base && leavesSummary ? await base.findings() : undefined;
  const judgesAll = handedOn !== undefined && handedOn.fileCount < project.ownPaths.length / 2;
  const byPath = pathsAskedFor(selection)
    .filter((path) => judgesAll || isReached(path) || handedOn?.hasAnyIn(path))
    .map((path, done, { length }): [string, Reported[]] => {
      onProgress(done, length);
      return [path, reportOn(project, path)];
    });
  const inFiles = byPath.flatMap(([path, reported]) => (reported.length > 0 && isReached(path) ? reported : []));
  const meetsUncompared = base?.hasUncompared ? mayBeRefusedBy(analysis, (path) => base.isUncompared(path)) : () => false;
  const findingsIn = (path: string): Finding[] => {
    if (!base || base.mayDiffer(path) || meetsUncompared(path)) return analysis.findings(path);
    return analysis.namesChange(path) ? analysis.findingsOfChange(path) : [];
  };
  const { reported, unreached: unreachedInGems } = reportOnGems(project, findingsIn);
  const found = [...inFiles, ...reported];
  if (!base) return { found, unreachedInGems };
  // What only the change brings to light, a plain look at this tree would not find.
  const standing = byPath.filter(([, reported]) => !reported.some(({ finding }) => comesOfChange(finding)));
  if (handedOn) {
    const left = handedOn.handOn((path) => project.has(path) && !isReached(path));
    for (const [path, reported] of standing)
      left.set(path, { found: reported.map((each) => fingerprintOf(project, each)), isHandedOn: false });
    base.leaveSummary(left);
  }
  return { found: await newSince(base, project, found), unreachedInGems };
}

function reviewedOf(selection: Selection, base: Base | undefined, found: readonly Reported[]): Reviewed {
  const { project } = selection;
  const asked = pathsAskedFor(selection);
  const paths = asked.filter((path) => project.configuration.isReported(path) && !project.leftOut.has(path));
  const reviewed: Reviewed = {
    paths: [],
    diagnostics: found.map(plain),
    skipped: [],
    unparsed: [],
    notices: [],
    uncompared: base?.uncomparedParts ?? [],
    unreadChanges: base?.unreadChanges ?? [],
    upgrades: withFindings(base?.upgrades ?? [], project, found),
    unreachedInGems: 0,
    coverage: base ? coverageOf(project, paths) : { calls: 0, unchecked: 0 },
    excluded: asked.filter((path) => !project.configuration.isReported(path)).length,
  };
  const skipped = new Map(project.skipped);
  for (const path of new Set([...paths, ...reviewed.unreadChanges.filter((each) => project.has(each))])) {
    const error = project.syntaxErrorIn(path);
    if (error && project.analysis.file(path)?.facts.isUnparsable) skipped.set(path, error.message);
    else if (error) reviewed.unparsed.push([path, error.line + 1]);
  }
  reviewed.paths = paths.filter((path) => !skipped.has(path));
  reviewed.notices = paths.flatMap((path) => noticesOn(project, path).map((notice): [string, Notice] => [path, notice]));
  const isTold = (path: string): boolean =>
    reviewed.unreadChanges.includes(path) || (project.configuration.isReported(path) && isAskedFor(selection, path));
  reviewed.skipped = [...skipped].filter(([path]) => isTold(path)).sort();
  return reviewed;
}
