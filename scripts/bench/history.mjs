import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";

const git = (folder, ...args) =>
  execFileSync("git", args, { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" }).trim();

/** What git ignores, and the bundle is found by. */
const OF_BUNDLE = ["Gemfile.lock", ".bundle"];

/** A clone of an application's checkout that can be taken through its last commits of Ruby. The checkout is only read. */
export function historyOf(checkout, work, count) {
  const folder = join(work, "application");
  rmSync(folder, { recursive: true, force: true });
  git(work, "clone", "--shared", "--quiet", checkout, folder);
  const head = git(checkout, "rev-parse", "HEAD");
  const commits = git(checkout, "log", "--first-parent", "--format=%H", `-${count}`, "--", "*.rb").split("\n").reverse();
  const goTo = (commit) => {
    git(folder, "checkout", "--quiet", "--force", "--detach", commit);
    // The installed gems are those of today's lock file.
    for (const name of OF_BUNDLE)
      if (existsSync(join(checkout, name))) cpSync(join(checkout, name), join(folder, name), { recursive: true });
  };
  goTo(head);
  const bundled = join(checkout, "vendor/bundle");
  appendFileSync(join(folder, ".git/info/exclude"), "\n.bundle\n");
  return { folder, commits, goTo, env: existsSync(bundled) ? { GEM_PATH: gemHomesUnder(bundled) } : {} };
}

function gemHomesUnder(bundled) {
  return execFileSync("sh", ["-c", 'printf "%s:" "$0"/ruby/*', bundled], { encoding: "utf8" });
}
