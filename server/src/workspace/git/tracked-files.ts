import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { stateOf } from "../cache/file-states";
import { repositoryOf } from "../files/paths";
import { readTextIfAny } from "../files/reading";
import { InputError } from "../runtime/errors";
import { git } from "./git";

/** What git's index says of a project's files, by their paths from its root. */
export interface Tracked {
  /** No `.gitignore` applies to these. */
  paths: readonly string[];
  /** Those that a sparse checkout leaves out, with git's ids of their contents. */
  leftOut: ReadonlyMap<string, string>;
}

const NOTHING_TRACKED: Tracked = { paths: [], leftOut: new Map() };

/** Asks git again only once its index has changed, since a server looks at the disk often. */
export class TrackedFiles {
  private last: { state: string; tracked: Tracked } | undefined;

  constructor(private readonly root: string) {}

  /** Nothing is tracked where there is no repository, or no git. */
  get now(): Tracked {
    const top = repositoryOf(this.root);
    if (!top) return NOTHING_TRACKED;
    const linked = /^gitdir: (.*)/.exec(readTextIfAny(join(top, ".git")) ?? "")?.[1];
    const state = stateOf(resolve(top, linked ?? ".git", "index"));
    if (this.last?.state !== state) this.last = { state, tracked: state === "" ? NOTHING_TRACKED : this.list() };
    return this.last.tracked;
  }

  private list(): Tracked {
    const [paths, leftOut] = [new Set<string>(), new Map<string, string>()];
    try {
      for (const line of git(this.root, ["ls-files", "-z", "-t", "--stage"]).stdout.toString().split("\0")) {
        // Links and submodules have other modes.
        if (!line.startsWith("100", 2)) continue;
        const path = line.slice(line.indexOf("\t") + 1);
        if (line.startsWith("S") && !existsSync(join(this.root, path))) leftOut.set(path, line.split(" ")[2] as string);
        else paths.add(path);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return { paths: [...paths], leftOut };
  }
}
