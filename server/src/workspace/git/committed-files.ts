import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, join, posix, relative } from "node:path";
import { DUMPED_SCHEMA, isAtOrUnder, isInside, isOnDiskAsSpelled, withForwardSlashes } from "../files/paths";
import type { Project } from "../project/project";
import type { Commit } from "./git";

/** One folder, or one linked file, of a project, with its place in the commit. */
interface Mount {
  /** As the project names it. The root is empty. */
  path: string;
  inTree: string;
}

/**
 * A project's files as a commit holds them: those under its root, those behind its links, and those of its path gems,
 * wherever in the repository they are.
 */
export class CommittedFiles {
  /** The id of each file, by the project's name for it. */
  readonly blobs = new Map<string, string>();
  /** The parts of the project that the commit does not hold, each with what it is. They are taken as they are today. */
  readonly unheld = new Map<string, string>();
  readonly links = new Set<string>();
  private readonly heldGemFolders: string[] = [];
  private readonly root: string;

  constructor(
    private readonly project: Project,
    readonly commit: Commit,
  ) {
    this.root = this.formerRoot();
    const mounts: Mount[] = [{ path: "", inTree: this.root }];
    for (const { requirePaths } of project.configuration.bundle.gems.filter(({ isLocal }) => isLocal)) {
      for (const folder of requirePaths) {
        const [path, inTree] = [project.pathOf(folder), this.inTree(folder)];
        if (inTree === undefined) this.unheld.set(path, "a path gem outside the repository");
        else if (!this.holds(inTree))
          this.unheld.set(path, this.submoduleAround(inTree) ? "a submodule" : "a path gem that the commit lacks");
        else this.heldGemFolders.push(path);
        if (inTree !== undefined && isAbsolute(path)) mounts.push({ path, inTree });
      }
    }
    // The list grows as links are found.
    for (const mount of mounts) mounts.push(...this.add(mount));
  }

  /** Of a file that the commit lacks: whether that is for git's not holding it, rather than for its being new. */
  isKept(path: string): boolean {
    if (this.blobs.has(path)) return false;
    if (DUMPED_SCHEMA.test(path)) return true;
    for (const folder of this.unheld.keys()) if (isAtOrUnder(folder, path)) return true;
    const isOutside = isAbsolute(path) || (this.project.analysis.file(path)?.origin === "gem" && this.project.isInGem(path));
    return isOutside && !this.heldGemFolders.some((folder) => isAtOrUnder(folder, path));
  }

  /** Of any file, such as a `.ruby-version` above the root. */
  blobOf(absolute: string): string | undefined {
    const fromRoot = posix.join(this.root, withForwardSlashes(relative(this.project.root, absolute)));
    return this.blobs.get(this.project.pathOf(absolute)) ?? this.commit.tree.blobs.get(fromRoot);
  }

  /** Returns the mounts that its links lead to. */
  private add({ path: mounted, inTree }: Mount): Mount[] {
    const { blobs, links, submodules } = this.commit.tree;
    const pathOf = (each: string): string => posix.join(mounted, each.slice(inTree.length).replace(/^\//, ""));
    for (const [each, id] of blobs) if (isAtOrUnder(inTree, each)) this.blobs.set(pathOf(each), id);
    for (const each of links.keys()) if (isAtOrUnder(inTree, each)) this.links.add(pathOf(each));
    for (const each of submodules) if (isAtOrUnder(inTree, each)) this.unheld.set(pathOf(each), "a submodule");
    // A link to what is found under its own name is not followed, and so has no files.
    const followed = [...links].filter(
      ([each]) => isAtOrUnder(inTree, each) && this.project.links.has(this.project.absoluteOf(pathOf(each))),
    );
    const targets = this.commit.read(followed.map(([, id]) => id)).map(String);
    return followed.flatMap(([each], index) => {
      const written = targets[index] as string;
      const target = isAbsolute(written) ? this.inTree(written) : posix.join(posix.dirname(each), written).replace(/\/$/, "");
      if (target !== undefined && this.holds(target)) return [{ path: pathOf(each), inTree: target }];
      this.unheld.set(pathOf(each), "a link to what the commit does not hold");
      return [];
    });
  }

  /** The project's folder in the commit: today's, or where that is new, the one that held most of the same files. */
  private formerRoot(): string {
    const today = this.inTree(this.project.root) ?? "";
    if (this.holds(today)) return today;
    const { blobs, top } = this.commit.tree;
    const votes = new Map<string, number>();
    for (const path of blobs.keys()) {
      if (isOnDiskAsSpelled(join(top, path))) continue;
      for (let end = 0; end !== -1; end = path.indexOf("/", end + 1)) {
        const folder = path.slice(0, end);
        if (existsSync(join(this.project.root, path.slice(end)))) votes.set(folder, (votes.get(folder) ?? 0) + 1);
      }
    }
    return [...votes].sort((left, right) => right[1] - left[1])[0]?.[0] ?? today;
  }

  private inTree(absolute: string): string | undefined {
    const [{ top }, real] = [this.commit.tree, existsSync(absolute) ? realpathSync(absolute) : absolute];
    return isInside(top, real) ? withForwardSlashes(relative(top, real)) : undefined;
  }

  private holds(inTree: string): boolean {
    for (const path of this.commit.tree.blobs.keys()) if (isAtOrUnder(inTree, path)) return true;
    return false;
  }

  private submoduleAround(inTree: string): string | undefined {
    return this.commit.tree.submodules.find((each) => isAtOrUnder(each, inTree));
  }
}
