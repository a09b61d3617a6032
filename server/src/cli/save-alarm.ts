import { type FSWatcher, watch } from "node:fs";
import { dirname } from "node:path";
import type { Project } from "../workspace/project/project";

/** A checkout arrives as a burst of events. */
const BURST_MS = 20;
const SOURCE = /\.(?:rb|rake|erb|haml|slim|jbuilder)$/;

/** Linux watches one folder at a time, and the project's root holds `node_modules` too. Elsewhere, one watcher takes the tree. */
const IS_BY_FOLDER = process.platform === "linux";

/** Cuts the wait between two looks at the disk short when a file is saved. The looks go on, since a watcher loses events. */
export class SaveAlarm {
  private readonly watchers = new Map<string, FSWatcher>();
  private hasRung = false;
  private ring: (() => void) | undefined;

  follow(projects: readonly Project[]): void {
    const foldersOf = (project: Project): string[] =>
      IS_BY_FOLDER ? project.ownPaths.map((path) => dirname(project.absoluteOf(path))) : [project.root];
    const folders = new Set(projects.flatMap(foldersOf));
    for (const [folder, watcher] of this.watchers) {
      if (folders.has(folder)) continue;
      watcher.close();
      this.watchers.delete(folder);
    }
    for (const folder of folders) if (!this.watchers.has(folder)) this.add(folder);
  }

  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      let burst: NodeJS.Timeout | undefined;
      const wake = (): void => {
        for (const timer of [latest, burst]) clearTimeout(timer);
        [this.ring, this.hasRung] = [undefined, false];
        resolve();
      };
      const latest = setTimeout(wake, milliseconds);
      this.ring = () => {
        clearTimeout(burst);
        burst = setTimeout(wake, BURST_MS);
      };
      if (this.hasRung) this.ring();
    });
  }

  private add(folder: string): void {
    const notice = (_: string, name: string | null): void => {
      if (!SOURCE.test(name ?? "")) return;
      this.hasRung = true;
      this.ring?.();
    };
    try {
      const watcher = watch(folder, { recursive: !IS_BY_FOLDER, persistent: false }, notice);
      this.watchers.set(
        folder,
        watcher.on("error", () => watcher.close()),
      );
    } catch {
      // The folder is gone, or the system's watchers are used up. The next look finds the change.
    }
  }
}
