import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const COMMAND = resolve("dist/ruby-visibility.js");

export const IS_WINDOWS = process.platform === "win32";

export function writeFiles(folder: string, files: Record<string, string | Buffer>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A folder that lasts for one test. */
export function folderWith(files: Record<string, string | Buffer> = {}) {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), "ruby-visibility-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  writeFiles(folder, files);
  return folder;
}

/** With a home and a cache of its own, and nothing of the machine's gems or colours. */
export function isolatedEnvironment(extra = {}) {
  const home = folderWith();
  const switches = Object.entries(process.env).filter(([name]) => name.startsWith("RUBY_VISIBILITY_"));
  const cache = join(extra.XDG_CACHE_HOME ?? home, "cache");
  const ofWindows = IS_WINDOWS && { USERPROFILE: home, LOCALAPPDATA: cache, SystemRoot: process.env.SystemRoot };
  return { ...Object.fromEntries(switches), ...ofWindows, PATH: process.env.PATH, HOME: home, XDG_CACHE_HOME: cache, ...extra };
}

export function run(cwd: string, args: string[], { env = {}, nodeOptions = [] } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [...nodeOptions, COMMAND, ...args], {
    cwd,
    env: isolatedEnvironment(env),
    encoding: "utf8",
    timeout: 120_000,
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr };
}

/** Each finding of `check` as `path:line:column rule`. */
export function check(cwd: string, args: string[] = [], options = {}) {
  const result = run(cwd, ["check", "--format", "json", ...args], options);
  const report = result.stdout ? JSON.parse(result.stdout) : undefined;
  return {
    ...result,
    report,
    found: report?.diagnostics.map(({ path, line, column, rule }) => `${path}:${line}:${column} ${rule}`),
  };
}

export const SAFE = "class Safe\n  def open = code\n\n  private\n\n  def code = 1\nend\n";

export function git(cwd: string, ...args: string[]) {
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "init.defaultBranch=main"];
  return execFileSync("git", [...identity, ...args], { cwd, env: isolatedEnvironment(), encoding: "utf8", stdio: "pipe" });
}

export function commitAll(folder: string) {
  git(folder, "init");
  git(folder, "add", "--all");
  git(folder, "commit", "--allow-empty", "--message", "A change");
  return folder;
}

/** With the command on the PATH under its own name, as an editor's set-up expects it. */
export function environmentWithCommand(extra = {}) {
  const folder = folderWith();
  symlinkSync(COMMAND, join(folder, "ruby-visibility"));
  return isolatedEnvironment({ PATH: folder + delimiter + process.env.PATH, ...extra });
}
