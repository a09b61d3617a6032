import { basename } from "node:path";
import { type Connection, MessageType, ShowMessageNotification } from "vscode-languageserver/node";
import { adviceOn } from "../workspace/gems/bundle";
import type { LiveProject } from "../workspace/project/live-project";

/** Tells the user how the projects stand: progress, a status for our own client, and each trouble once. */
export class Status {
  private readonly indexing = new Set<LiveProject>();
  private readonly told = new WeakMap<object, readonly string[]>();

  constructor(
    private readonly connection: Connection,
    private readonly wantsStatus: boolean,
    private readonly projects: () => LiveProject[],
  ) {}

  startIndexing(live: LiveProject): (done?: number, total?: number) => void {
    if (live.extent.kind !== "folder") return () => undefined;
    const started = performance.now();
    // A client that cannot show progress is given a reporter that does nothing, and one that refuses is left alone.
    const reporter = this.connection.window.createWorkDoneProgress().catch(() => undefined);
    void reporter.then((each) => each?.begin("Indexing Ruby", 0, basename(live.root)));
    this.indexing.add(live);
    this.send();
    let shown = 0;
    return (done, total) => {
      const percentage = done === undefined || !total ? undefined : Math.floor((100 * done) / total);
      if (percentage !== undefined && percentage > shown)
        void reporter.then((each) => each?.report(percentage, `${done} of ${total} files`));
      shown = percentage ?? shown;
      if (percentage !== undefined) return;
      void reporter.then((each) => each?.done());
      this.indexing.delete(live);
      const { fileCount, configuration } = live.project;
      this.connection.console.info(
        `indexed ${fileCount} files of ${live.root} in ${Math.round(performance.now() - started)} ms, for Ruby ${configuration.ruby.version}`,
      );
    };
  }

  update(live: LiveProject): void {
    const troubles = [
      live.settingsError?.message,
      live.baselineError,
      live.extent.kind === "folder" && adviceOn(live.project.configuration.bundle),
    ].filter((each) => typeof each === "string");
    this.tellOf(live, troubles);
    this.send();
  }

  /** Shows those of a subject's troubles that it did not have the last time. */
  tellOf(subject: object, troubles: readonly string[]): void {
    for (const trouble of troubles.filter((each) => !this.told.get(subject)?.includes(each))) {
      void this.connection.sendNotification(ShowMessageNotification.type, {
        type: MessageType.Warning,
        message: `ruby-visibility: ${trouble}`,
      });
    }
    this.told.set(subject, troubles);
  }

  private send(): void {
    if (!this.wantsStatus) return;
    const projects = this.projects().map((live) => {
      const { ruby, bundle } = live.project.configuration;
      const isIndexing = this.indexing.has(live) || !live.isIndexed;
      return {
        root: live.root,
        isIndexing,
        rubyVersion: ruby.version,
        rubySource: ruby.source,
        gemsFound: bundle.gems.length,
        gemsMissing: bundle.uninstalled.length,
      };
    });
    void this.connection.sendNotification("rubyVisibility/status", { projects });
  }
}
