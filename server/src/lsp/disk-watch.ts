import { type Connection, DidChangeWatchedFilesNotification } from "vscode-languageserver/node";
import { isInside } from "../workspace/files/paths";
import { dropOldNames } from "../workspace/questions";
import { pathOfUri } from "./uris";
import type { Workspace } from "./workspace";

/** A branch switch arrives as a burst of events. */
const BURST_MS = 50;

/** For more paths than this, one walk of the project is cheaper than a look at each. */
const MAX_SINGLE_PATHS = 100;

/** Polling takes at most this share of the time, and happens at most this often. */
const POLL = { share: 1 / 40, intervalMs: 1500 };

/**
 * A watcher loses events: VS Code's starts seconds after it was registered, and Linux limits how many folders are watched. So the
 * disk is polled beside it, ever more seldom, down to this.
 */
const SLOWEST_POLL_MS = 30_000;

/** Follows the disk through the client's watcher, and by polling. */
export class DiskWatch {
  private readonly pending = new Set<string>();
  private burst: NodeJS.Timeout | undefined;
  private poll: NodeJS.Timeout | undefined;
  private gems: NodeJS.Timeout | undefined;
  private isWatched = false;
  private isStopped = false;

  constructor(private readonly workspace: Workspace) {}

  async start(connection: Connection, canWatch: boolean): Promise<void> {
    this.gems = setInterval(() => {
      const { all } = this.workspace;
      for (const live of all) live.followGems();
      if (all.every(({ isIdle }) => isIdle) && dropOldNames(all.map(({ project }) => project))) this.workspace.announceChange();
      for (const live of all) live.followOutside();
    }, POLL.intervalMs);
    // The first reading has just seen the whole disk, and its diagnostics come first.
    void this.settled().then(() => this.pollLater(POLL.intervalMs, 0));
    if (!canWatch) return;
    try {
      // VS Code drops the events of files that are written just after their folder, so folders are watched too.
      await connection.client.register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*" }] });
      this.isWatched = true;
    } catch {
      // Polling goes on at its full rate.
    }
  }

  notice(uris: readonly string[]): void {
    // A commit moves HEAD, and changes no file.
    if (uris.some((uri) => /\/\.git\/(?:.*\/)?(?:HEAD$|refs\/|reftable\/)/.test(uri)))
      for (const live of this.workspace.all) live.followHead();
    for (const absolute of uris.map(pathOfUri))
      if (absolute !== undefined && !/[/\\](?:\.git|node_modules)[/\\]/.test(absolute)) this.pending.add(absolute);
    this.burst ??= setTimeout(() => this.flush(), BURST_MS);
  }

  /** Starts reading what has been noticed. A request calls this, so that its answer reflects the events before it. */
  flush(): void {
    clearTimeout(this.burst);
    this.burst = undefined;
    for (const live of this.pending.size > 0 ? this.workspace.all : []) {
      const own = [...this.pending].filter((absolute) => isInside(live.root, absolute));
      if (own.length > 0) live.rescan(own.length > MAX_SINGLE_PATHS ? undefined : own);
    }
    this.pending.clear();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.burst);
    clearTimeout(this.poll);
    clearInterval(this.gems);
  }

  private settled(): Promise<unknown> {
    return Promise.all(this.workspace.all.map((live) => live.settled));
  }

  private pollLater(intervalMs: number, lastCostMs: number): void {
    if (this.isStopped) return;
    this.poll = setTimeout(
      async () => {
        await this.settled();
        const started = performance.now();
        for (const live of this.workspace.all) live.rescan();
        await this.settled();
        const next = this.isWatched ? Math.min(2 * intervalMs, SLOWEST_POLL_MS) : intervalMs;
        this.pollLater(next, Math.min(performance.now() - started, 500));
      },
      Math.max(intervalMs, lastCostMs / POLL.share),
    );
  }
}
