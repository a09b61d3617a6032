import { keyOfGraph } from "../../analysis/environment";
import type { Snapshot } from "../../graph/changes/snapshot";
import { type Cache, digestOf } from "../cache/cache";
import type { GemPack } from "../gems/gem-pack";
import type { Project } from "../project/project";
import type { FindingsOfFile, KnownFindings } from "./base-findings";

/** All that a comparison needs of a tree. One run's working tree is often the next one's base, so each run leaves its own. */
export interface Summary {
  snapshot: Snapshot;
  /** The files whose definitions it lacks. It cannot show a change to one of them. */
  unread: string[];
}

/** Tells these files, with these gems, from any others. The rules are no part of it, so the editor and the command share a snapshot. */
export function identityOf(
  { environment }: Project,
  digests: Iterable<readonly [string, string]>,
  gemPacks: readonly GemPack[],
): string {
  const files = [...digests].map(([path, digest]) => `${path}\0${digest}`).sort();
  return digestOf(
    keyOfGraph({ ...environment, checksGems: false }),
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
    return this.cache?.read<Summary>(`summary ${this.project.root} ${identity}`);
  }

  write(identity: string, summary: Summary): void {
    this.cache?.write(`summary ${this.project.root} ${identity}`, summary);
  }

  readFindings(identity: string): KnownFindings {
    return new Map(this.cache?.read<[string, FindingsOfFile][]>(this.nameOfFindings(identity)));
  }

  writeFindings(identity: string, findings: KnownFindings): void {
    this.cache?.write(this.nameOfFindings(identity), [...findings]);
  }

  private nameOfFindings(identity: string): string {
    const { root, configuration, environment } = this.project;
    return `base findings ${root} ${identity} ${JSON.stringify([configuration.settings, environment.rulesSwitchedOn])}`;
  }
}
