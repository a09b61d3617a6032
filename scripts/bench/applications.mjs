import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { openInServer } from "./editor.mjs";
import { median, timed } from "./measure.mjs";
import { measureMcp, measureWatch } from "./staying.mjs";

const COMMITS = 8;
const RUNS = 3;
const OF_BUNDLE = ["Gemfile", "Gemfile.lock", ".ruby-version"];

const git = (folder, ...args) =>
  execFileSync("git", ["-c", "user.name=bench", "-c", "user.email=bench@example.com", ...args], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: "pipe",
  }).trim();

/** The `lib` and `app` of each locked gem that is under GEM_PATH. */
export function gemFoldersOf(checkout) {
  const locked = [...readFileSync(join(checkout, "Gemfile.lock"), "utf8").matchAll(/^ {4}([\w.-]+) \(([\w.]+)/gm)];
  const homes = (process.env.GEM_PATH ?? "").split(delimiter).map((home) => join(home, "gems"));
  const installed = homes.filter(existsSync).flatMap((home) => readdirSync(home).map((name) => [name, join(home, name)]));
  const folders = locked.flatMap(
    ([, name, version]) => installed.find(([each]) => `${each}-`.startsWith(`${name}-${version}-`))?.[1] ?? [],
  );
  if (folders.length === 0) throw new Error(`no gem of ${checkout} is under GEM_PATH`);
  return [...new Set(folders)].flatMap((folder) => [join(folder, "lib"), join(folder, "app")]).filter(existsSync);
}

/** A clone in which each commit can stand as uncommitted work on its parent, under today's lock file. The checkout is only read. */
function cloneOf(checkout, work) {
  const folder = join(work, "application");
  rmSync(folder, { recursive: true, force: true });
  git(work, "clone", "--shared", "--quiet", "--no-checkout", checkout, folder);
  const takeBundle = () => {
    for (const name of OF_BUNDLE) if (existsSync(join(checkout, name))) cpSync(join(checkout, name), join(folder, name));
  };
  // A clone may lack a few large files, which git complains of and leaves out.
  const lenientGit = (...args) => spawnSync("git", args, { cwd: folder });
  const asWork = (commit) => {
    lenientGit("read-tree", "--reset", "-u", `${commit}^`);
    git(folder, "read-tree", `${commit}^`);
    takeBundle();
    git(folder, "add", "--force", ...OF_BUNDLE.filter((name) => existsSync(join(folder, name))));
    git(
      folder,
      "update-ref",
      "--no-deref",
      "HEAD",
      git(folder, "commit-tree", "-m", "The parent", git(folder, "write-tree", "--missing-ok")),
    );
    lenientGit("read-tree", "--reset", "-u", commit);
    git(folder, "read-tree", commit);
    git(folder, "clean", "--quiet", "--force", "-d");
    takeBundle();
  };
  return { folder, asWork };
}

/** Locks a copy of Rack under a later version, and returns the gem home that holds it. */
function bumpRack(folder, work) {
  const lockFile = join(folder, "Gemfile.lock");
  const lock = readFileSync(lockFile, "utf8");
  const [line, version] = /^ {4}rack \(([\w.]+)\)$/m.exec(lock);
  const installed = gemFoldersOf(folder).find((each) => each.endsWith(join(`rack-${version}`, "lib")));
  const home = join(work, "bumped");
  cpSync(installed, join(home, "gems", `rack-${version}.1`, "lib"), { recursive: true });
  writeFileSync(lockFile, lock.replace(line, `    rack (${version}.1)`));
  return home;
}

/** Rows of measure, seconds and MB, with the yardstick first. */
export async function measureApplication(checkout, work, command, parse, mcpCalls) {
  const { folder, asWork } = cloneOf(checkout, work);
  const cache = join(work, "cache");
  const env = { XDG_CACHE_HOME: cache };
  const run = (...args) => {
    const result = timed([process.execPath, command, ...args], folder, env);
    if (result.status > 1) throw new Error(`${args.join(" ")} failed: ${result.stderr}`);
    return result;
  };
  const commits = git(checkout, "log", "--first-parent", "--format=%H", `-${COMMITS + 1}`, "--", "*.rb")
    .split("\n")
    .reverse();
  asWork(commits[0]);
  const [floors, cold] = [[], []];
  for (let turn = 0; turn < RUNS; turn++) {
    floors.push(parse(folder, ...gemFoldersOf(checkout)));
    rmSync(cache, { recursive: true, force: true });
    mkdirSync(cache);
    cold.push(run("check"));
  }
  run("check", "--since", "HEAD");
  const since = commits.slice(1).map((commit) => {
    asWork(commit);
    return run("check", "--since", "HEAD");
  });
  if (run("check", "--since", "HEAD", "--no-cache").stdout !== since.at(-1).stdout)
    throw new Error("the findings differ between a warm run and a cold one");

  const model = "app/models/application_record.rb";
  const path = ["app/models/user.rb", "app/models/spree/user.rb", model].find((each) => existsSync(join(folder, each)));
  const lines = readFileSync(join(folder, path), "utf8").split("\n");
  const line = lines.findIndex((each) => /^\s*def \w+_\w+/.test(each));
  const callers = Array.from({ length: RUNS }, () => run("callers", `${path}:${line + 1}:${lines[line].indexOf("def") + 6}`));
  const starts = [];
  for (let turn = 0; turn < RUNS; turn++) {
    const server = await openInServer(command, folder, path, env);
    starts.push({ seconds: server.secondsToStart, megabytes: Math.round(server.megabytes()) });
    server.close();
  }
  const staying = [
    ...(await measureMcp(command, folder, path, env, mcpCalls)),
    ...(await measureWatch(command, folder, path, env)),
  ];
  env.GEM_PATH = [bumpRack(folder, work), process.env.GEM_PATH].join(delimiter);
  const bumped = run("check", "--since", "HEAD");
  if (!bumped.stderr.includes("compared rack")) throw new Error(`the upgrade was not compared: ${bumped.stderr}`);
  const rowOf = (name, runs) => [
    name,
    median(runs.map(({ seconds }) => seconds)),
    median(runs.map(({ megabytes }) => megabytes)),
  ];
  writeFileSync(
    join(work, "commits.txt"),
    since.map(({ seconds, megabytes }, at) => `${commits[at + 1]} ${seconds} s ${megabytes} MB\n`).join(""),
  );
  return [
    rowOf("the yardstick", floors),
    rowOf("`check --since HEAD` on a commit", since),
    rowOf("the slowest of those commits", since.toSorted((left, right) => right.seconds - left.seconds).slice(0, 1)),
    rowOf("the largest of those commits", since.toSorted((left, right) => right.megabytes - left.megabytes).slice(0, 1)),
    rowOf("the same after one gem is bumped", [bumped]),
    rowOf("the editor's start to first diagnostics", starts),
    ...staying.map(([name, runs]) => rowOf(name, runs)),
    rowOf("`callers`", callers),
    rowOf("`check` with an empty cache", cold),
  ];
}
