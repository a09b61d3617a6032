import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { spelledAsOnDisk } from "../files/paths";
import { causeOf, InputError } from "../runtime/errors";

/** The Ruby of a monolith, many times over. */
const MAX_OUTPUT_BYTES = 2 ** 30;

const DEEPEN = "The clone is shallow: run `git fetch --unshallow`, or set `fetch-depth: 0` on actions/checkout.";

const PARTIAL_CLONE_SETTINGS = "^(remote\\..*\\.promisor|extensions\\.partialclone)$";

/** What a commit holds, by each path from the repository's top. */
export interface Tree {
  /** The real path of the repository's top. */
  top: string;
  /** The id of each file. */
  blobs: ReadonlyMap<string, string>;
  /** The id of each link's text. */
  links: ReadonlyMap<string, string>;
  submodules: readonly string[];
}

/** One commit of the repository that holds a folder. Only commands that read are run, and none that looks at the working tree. */
export class Commit {
  private listing: Tree | undefined;
  private knownPartial: boolean | undefined;

  private constructor(
    private readonly folder: string,
    readonly id: string,
  ) {}

  /** What a change is compared with: the revision itself, or where the history of HEAD left that of a branch. */
  static baseOf(folder: string, revision: string): Commit {
    const commit = revision.startsWith("-")
      ? undefined
      : git(folder, ["rev-parse", "--verify", "--quiet", `${revision}^{commit}`]);
    if (commit?.status !== 0) {
      const remedy = isShallow(folder) ? DEEPEN : "Check its spelling, or bring it with `git fetch`.";
      throw new InputError(`--since: git knows no revision "${revision}". ${remedy}`);
    }
    const isOtherBranch =
      revision !== "HEAD" && /^refs\/(?:heads|remotes)\//.test(git(folder, ["rev-parse", "--symbolic-full-name", revision]).text);
    if (!isOtherBranch) return new Commit(folder, commit.text);
    const base = git(folder, ["merge-base", commit.text, "HEAD"]);
    if (base.status === 0) return new Commit(folder, base.text);
    const remedy = isShallow(folder) ? DEEPEN : "Name a commit, to compare with it as it is.";
    throw new InputError(`--since: "${revision}" and HEAD have no commit in common. ${remedy}`);
  }

  /** Undefined where there is no git, no repository, or no commit yet. */
  static head(folder: string): Commit | undefined {
    try {
      const { status, text } = git(folder, ["rev-parse", "--verify", "--quiet", "HEAD^{commit}"]);
      return status === 0 ? new Commit(folder, text) : undefined;
    } catch {
      return undefined;
    }
  }

  get tree(): Tree {
    this.listing ??= this.list();
    return this.listing;
  }

  read(ids: readonly string[]): Buffer[] {
    if (ids.length === 0) return [];
    // In a partial clone, `cat-file` fetches what it lacks one by one, and `pack-objects` all at once.
    if (ids.length > 1 && this.isPartial)
      git(this.folder, ["pack-objects", "--stdout", "--quiet", "--window=0", "--compression=0"], `${ids.join("\n")}\n`);
    const output = this.output(["cat-file", "--batch"], `${ids.join("\n")}\n`);
    let at = 0;
    return ids.map((id) => {
      const start = output.indexOf("\n", at) + 1;
      const size = Number(output.toString("latin1", at, start).split(" ")[2]);
      if (Number.isNaN(size))
        throw new InputError(`git lacks the object ${id} of ${this.id}. Run \`git fetch\`, with no filter.`);
      at = start + size + 1;
      return output.subarray(start, start + size);
    });
  }

  private get isPartial(): boolean {
    this.knownPartial ??= git(this.folder, ["config", "--get-regexp", PARTIAL_CLONE_SETTINGS]).status === 0;
    return this.knownPartial;
  }

  private list(): Tree {
    const [blobs, links, submodules] = [new Map<string, string>(), new Map<string, string>(), [] as string[]];
    for (const line of this.output(["ls-tree", "-r", "-z", "--full-tree", this.id]).toString().split("\0")) {
      const tab = line.indexOf("\t");
      const [path, id] = [line.slice(tab + 1), line.slice(line.lastIndexOf(" ", tab) + 1, tab)];
      if (line.startsWith("160")) submodules.push(path);
      else if (tab !== -1) (line.startsWith("120") ? links : blobs).set(path, id);
    }
    const top = this.output(["rev-parse", "--show-toplevel"]).toString().replace(/\n$/, "");
    return { top: spelledAsOnDisk(realpathSync(top)), blobs, links, submodules };
  }

  private output(args: readonly string[], input?: string): Buffer {
    const { status, stdout, stderr } = git(this.folder, args, input);
    if (status !== 0) throw new InputError(`git cannot read ${this.id}: ${stderr.trim().replace(/\s+/g, " ")}`);
    return stdout;
  }
}

/** Throws where git finds no repository that it can read. */
function isShallow(folder: string): boolean {
  const { status, stderr, text } = git(folder, ["rev-parse", "--is-shallow-repository"]);
  if (status === 0) return text === "true";
  throw new InputError(
    /not a git repository/i.test(stderr)
      ? `--since needs a git repository, and ${folder} is in none. Run it in a clone, or leave --since out.`
      : `git cannot read the repository: ${stderr.trim().replace(/\s+/g, " ")}`,
  );
}

interface Ran {
  status: number | null;
  stdout: Buffer;
  stderr: string;
  readonly text: string;
}

export function git(folder: string, args: readonly string[], input?: string): Ran {
  // A hook is given these relative to the repository's top, from where they would mislead git in a subfolder.
  const { GIT_DIR, GIT_WORK_TREE, GIT_INDEX_FILE: _, ...env } = process.env;
  // A repository may name a program as its `core.fsmonitor`, and none of its code is to run.
  const located = GIT_DIR && GIT_WORK_TREE ? { GIT_DIR: resolve(GIT_DIR), GIT_WORK_TREE: resolve(GIT_WORK_TREE) } : {};
  const { error, status, stdout, stderr } = spawnSync("git", ["-c", "core.fsmonitor=false", ...args], {
    cwd: folder,
    env: { ...env, ...located, LC_ALL: "C", GIT_OPTIONAL_LOCKS: "0", GIT_TERMINAL_PROMPT: "0" },
    maxBuffer: MAX_OUTPUT_BYTES,
    windowsHide: true,
    ...(input !== undefined && { input }),
  });
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ENOENT")
    throw new InputError("--since needs git, which is not on the PATH. Install it, or leave --since out.");
  if (error) throw new InputError(`git could not be run: ${causeOf(error)}`);
  return {
    status,
    stdout,
    stderr: stderr.toString(),
    get text() {
      return stdout.toString().trim();
    },
  };
}
