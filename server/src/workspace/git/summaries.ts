import type { Snapshot } from "../../graph/changes/snapshot";
import { type Cache, digestOf } from "../cache/cache";
import type { GemPack } from "../gems/gem-pack";
import type { Project } from "../project/project";
import type { Fingerprint } from "./new-findings";

/** All that a comparison needs of a tree. One run's working tree is often the next one's base, so each run leaves its own. */
export interface Summary {
  snapshot: Snapshot;
  /** Undefined where not every file was judged, or not under today's settings. */
  findings: Fingerprint[] | undefined;
  /** The files whose definitions it lacks. It cannot show a change to one of them. */
  unread: string[];
}

interface Stored extends Summary {
  settings: string;
}

/** Tells these files, with these gems, from any others. The rules are no part of it, so the editor and the command share a snapshot. */
export function identityOf(
  { environment }: Project,
  digests: Iterable<readonly [string, string]>,
  gemPacks: readonly GemPack[],
): string {
  const files = [...digests].map(([path, digest]) => `${path}\0${digest}`).sort();
  return digestOf(
    JSON.stringify({ ...environment, checksGems: false, rulesSwitchedOn: [] }),
    files.join("\0"),
    gemPacks.map(({ identity }) => identity).join(),
  );
}

/** Those of one project's trees, in the cache. */
export class Summaries {
  constructor(
    private readonly project: Project,
    private readonly cache: Cache | undefined,
  ) {}

  read(identity: string): Summary | undefined {
    const stored = this.cache?.read<Stored>(this.nameOf(identity));
    return stored && { ...stored, findings: stored.settings === this.settings ? stored.findings : undefined };
  }

  write(identity: string, summary: Summary): void {
    this.cache?.write(this.nameOf(identity), { ...summary, settings: this.settings } satisfies Stored);
  }

  private get settings(): string {
    return JSON.stringify([this.project.configuration.settings, this.project.environment.rulesSwitchedOn]);
  }

  private nameOf(identity: string): string {
    return `summary ${this.project.root} ${identity}`;
  }
}
