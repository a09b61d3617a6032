import { Base, describeUncompared } from "../git/base";
import type { Commit } from "../git/git";
import type { IndexingOptions } from "./indexing";
import type { Project } from "./project";

/** What a project that stays is compared with. It outlasts edits, since a new base drops all findings. */
export class LiveBase {
  current: Base | undefined;
  private identity = "";

  constructor(
    private readonly project: Project,
    private readonly options: IndexingOptions,
    private readonly log: (line: string) => void,
  ) {}

  isOtherThan(commit: Commit | undefined): boolean {
    return commit !== undefined && this.current !== undefined && this.current.commit.id !== commit.id;
  }

  /** The settings apply to the base too, so it is made anew when they change. */
  outdate(): void {
    if (this.current) this.identity = "outdated";
  }

  /** Returns whether the base is another than before. After a failure there is none. */
  async follow(commit: Commit | undefined): Promise<boolean> {
    const { project } = this;
    if (this.identityOf(commit) === this.identity) return false;
    try {
      const base = commit && new Base(project, commit, this.options);
      this.checkGemsFor(base);
      await project.compareWith(base);
      [this.current, this.identity] = [base, this.identityOf(commit)];
    } catch (error) {
      [this.current, this.identity] = [undefined, ""];
      project.analysis.setBase(undefined);
      throw error;
    }
    for (const part of this.current?.uncomparedParts ?? [])
      this.log(describeUncompared(part, (path) => project.absoluteOf(path)));
    return true;
  }

  /** An upgrade is checked inside the gems too. */
  private checkGemsFor(base: Base | undefined): void {
    const { configuration, analysis } = this.project;
    configuration.gemRules = base || !configuration.overrides.checksGems ? base?.gemRules : configuration.gemRules;
    analysis.setEnvironment(this.project.environment);
  }

  private identityOf(commit: Commit | undefined): string {
    const { project } = this;
    if (!commit) return "";
    return this.current
      ? commit.id + JSON.stringify([project.environment, project.unreadPaths]) + project.analysis.layerKey
      : "none";
  }
}
