import { digestOf } from "../workspace/cache/cache";
import { stateOf } from "../workspace/cache/file-states";
import { readTextIfAny } from "../workspace/files/reading";
import { Base } from "../workspace/git/base";
import { Commit } from "../workspace/git/git";
import type { IndexingOptions, ReadFile } from "../workspace/project/indexing";
import type { Project } from "../workspace/project/project";
import { type CallStats, type Reviewed, review, type Selection } from "../workspace/questions";
import type { Baseline } from "../workspace/reports/baseline";
import { applySafeFixes } from "./fix";
import type { FORMATS } from "./formats/index";
import type { ProjectFlags } from "./projects";
import { indexingOptionsOf } from "./projects";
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

/** As plain data, for the cache. */
export interface Checked extends Reviewed {
  hasFailedWrite: boolean;
  stats?: CallStats;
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
      files
        .map(({ absolute, digest, extracted }) => absolute + digest + (isRefusal(extracted, digest) ? stateOf(absolute) : ""))
        .join("\0"),
      indexing.gemPacks.map(({ identity }) => identity).join(),
    );
  const last = cache?.read<{ inputs: string; checked: Checked }>(`findings ${run}`);
  if (last && last.inputs === inputs()) return last.checked;

  await project.index(indexing);
  // Before the check, since its buffers would otherwise add to the peak of memory.
  indexing.updateCache();
  await project.compareWith(base);
  const find = (): Promise<Reviewed> =>
    review(selection, base, {
      onProgress: (done, total) => progress.show("Checking", done, total),
      leavesSummary: cache !== undefined && indexing.isRepeatable,
    });
  const hasFailedWrite =
    flags.fix === true && !(await applySafeFixes(project, baseline.withoutAccepted((await find()).diagnostics)));
  const checked: Checked = { ...(await find()), hasFailedWrite };
  if (flags.stats) checked.stats = statsOf(project, checked.paths);
  progress.clear();
  if (indexing.isRepeatable && base?.isRepeatable !== false) cache?.write(`findings ${run}`, { inputs: inputs(), checked });
  options.cache?.trim();
  return checked;
}

/** Where the lock file has changed since, the project's gems are checked too. */
function baseOf(project: Project, { since }: CheckFlags, options: IndexingOptions): Base | undefined {
  if (since === undefined) return undefined;
  const base = new Base(project, Commit.baseOf(project.root, since), options);
  project.configuration.gemRules = base.gemRules;
  return base;
}

function surroundingsOf({ environment, configuration, skipped, unread, leftOut }: Project): string {
  return digestOf(
    JSON.stringify([environment, configuration.settings, configuration.gemRules, [...skipped], [...leftOut.keys()]]),
    // Only the rules about callers look at these.
    ...unread.map((path) => (environment.rulesSwitchedOn.length > 0 ? path + readTextIfAny(path) : path)),
  );
}

/** A file that is too large to be read has no digest of its content. */
function isRefusal(extracted: ReadFile["extracted"], digest: string): boolean {
  return extracted !== undefined && "refusal" in extracted && extracted.refusal === digest;
}
