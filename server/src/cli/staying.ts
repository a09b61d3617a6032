import type { Extent, Surroundings } from "../workspace/project/live-project";
import { LiveProject } from "../workspace/project/live-project";
import type { ReviewOptions } from "../workspace/questions";
import { review } from "../workspace/questions";
import { loadParser } from "../workspace/runtime/assets";
import type { CheckFlags } from "./check-project";
import type { Results } from "./formats/results";
import type { ProjectFlags, Revision } from "./projects";
import { commitOf, groupsOf, overridesOf } from "./projects";
import { addResults, emptyResults, isFruitlessRun, troublesOf, whyNoFile } from "./reporting";

/** What a round of a process that stays has found. */
export interface Round {
  results: Results;
  troubles: string[];
  /** `check` would exit with 2. */
  isIncomplete: boolean;
}

interface Listeners {
  onChange?(): void;
  onReading?(done: number, total: number): void;
}

/** The projects of `--watch` and of `mcp`, each opened when it is first asked for, and then kept up to date. */
export class StayingProjects {
  private readonly opened = new Map<string, { live: LiveProject; asked: string }>();
  private readonly parser = loadParser();
  private revision: Revision | undefined;
  private only: string[] | undefined;
  private failure: unknown;

  constructor(
    private readonly flags: ProjectFlags,
    private readonly listeners: Listeners,
  ) {}

  get all(): LiveProject[] {
    return [...this.opened.values()].map(({ live }) => live);
  }

  /** The projects that hold the paths, as the disk has them now. */
  async open(paths: readonly string[], revision: Revision | undefined, only?: string[]): Promise<Watched[]> {
    [this.revision, this.only] = [revision, only];
    const watched: Watched[] = [];
    for (const { root, isLoose, named } of groupsOf(paths)) {
      const extents: Extent[] = isLoose ? named.map((absolute) => ({ kind: "file", absolute })) : [{ kind: "folder" }];
      for (const extent of extents)
        watched.push({ live: await this.upToDate(root, extent), named: extent.kind === "file" ? [extent.absolute] : named });
    }
    return watched;
  }

  /** Throws what kept a project from being read or compared. Each is then read anew when it is next asked for. */
  throwFailure(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure === undefined) return;
    for (const live of this.all) live.dispose();
    this.opened.clear();
    throw failure;
  }

  private async upToDate(root: string, extent: Extent): Promise<LiveProject> {
    const [key, asked] = [JSON.stringify([root, extent]), JSON.stringify([this.only, !this.revision])];
    const known = this.opened.get(key);
    const live = known?.live ?? new LiveProject(root, extent, await this.surroundings());
    this.opened.set(key, { live, asked });
    await (known ? live.refresh({ hasOtherOverrides: known.asked !== asked }) : live.settled);
    this.throwFailure();
    if (live.baseError !== undefined) throw live.baseError;
    return live;
  }

  private async surroundings(): Promise<Surroundings> {
    const overrides = overridesOf(this.flags);
    return {
      parser: await this.parser,
      cache: overrides.cache,
      isForEditor: false,
      overrides: () => ({ ...overrides, only: this.only, isOfChange: this.revision !== undefined }),
      baseOf: ({ root }) => commitOf(root, this.revision),
      log: () => undefined,
      onFailure: (_, error) => {
        this.failure ??= error;
      },
      onIndexing: () => (done, total) => {
        if (done !== undefined && total !== undefined) this.listeners.onReading?.(done, total);
      },
      onChange: () => this.listeners.onChange?.(),
    };
  }
}

export interface Watched {
  live: LiveProject;
  named: string[];
}

export async function roundOf(
  watched: readonly Watched[],
  format: CheckFlags["format"],
  onProgress: ReviewOptions["onProgress"],
): Promise<Round> {
  const round: Round = { results: emptyResults(), troubles: [], isIncomplete: false };
  let isFruitless = false;
  for (const { live, named } of watched) {
    const { project, base, settingsError, baselineError } = live;
    const selection = { project, named };
    base?.forgetFiles();
    const checked = await review(selection, base, { onProgress });
    // The base's own graph is as large as today's, and is seldom asked again.
    base?.forgetFiles();
    addResults(round.results, selection, checked, live.baseline.withoutAccepted(checked.diagnostics), format);
    const faults = [settingsError?.message, baselineError].flatMap((each) => each ?? []);
    round.troubles.push(...faults, ...troublesOf(selection, checked));
    if (checked.paths.length === 0) round.troubles.push(whyNoFile(selection, checked));
    round.isIncomplete ||= faults.length + checked.unreadChanges.length > 0;
    isFruitless ||= isFruitlessRun(selection, checked);
  }
  round.isIncomplete ||= isFruitless && round.results.files === 0;
  return round;
}
