// Puts each upgrade's lock file and Ruby version on the code before it, and holds `check --since HEAD` against the calls that the team changed.
// usage: node scripts/recall/upgrades.mjs TABLE CLONES GEM_HOME [PATTERN] -- COMMAND...     (give absolute paths)
// In TABLE, `changed` lists those calls as path:line, and `also_true` the other findings that were read and are right.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const split = process.argv.indexOf("--");
const [table, clones, gems, pattern = ""] = process.argv.slice(2, split);
const [program, ...words] = process.argv.slice(split + 1);
const run = (command, args, more) => spawnSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 28, ...more });
const scratch = mkdtempSync(join(tmpdir(), "upgrades-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

function findingsOf(repo, commit) {
  const cwd = join(scratch, basename(repo));
  const git = (...args) => run("git", args, { cwd });
  run("git", ["clone", "-q", "--shared", "--no-checkout", join(clones, basename(repo)), cwd]);
  git("checkout", "-qf", "--detach", `${commit}^`);
  git("clean", "-qfdx");
  for (const file of ["Gemfile", "Gemfile.lock", ".ruby-version", ".tool-versions"]) git("checkout", commit, "--", file);
  const locks = join(scratch, "both.lock");
  writeFileSync(locks, ["HEAD", commit].map((side) => git("show", `${side}:Gemfile.lock`).stdout).join("\n"));
  const unpacked = run(fileURLToPath(new URL("unpack-bundle", import.meta.url)), [gems, locks], {
    env: { ...process.env, GEM_PATH: undefined },
  });
  if (unpacked.status !== 0) throw new Error(`the gems of ${repo} ${commit} were not unpacked: ${unpacked.stderr}`);
  const env = { ...process.env, GEM_PATH: gems };
  const { stdout, stderr } = run(program, [...words, "check", "--since", "HEAD", "--format", "json"], { cwd, env });
  if (!stdout) throw new Error(`the checker failed in ${repo} ${commit}: ${stderr}`);
  return JSON.parse(stdout).diagnostics.filter(({ severity }) => severity !== "hint");
}

const rows = readFileSync(table, "utf8").split("\n").slice(1);
const total = { changed: 0, named: 0, alsoTrue: 0, otherErrors: 0, otherWarnings: 0 };
for (const row of rows.filter((line) => line && new RegExp(pattern).test(line))) {
  const [repo, commit, what, ...lists] = row.split("\t");
  const [changed, alsoTrue] = [0, 1].map((at) => lists[at]?.match(/\S+/g) ?? []);
  const findings = findingsOf(repo, commit);
  const isAt = ({ path, line }, place) => `/${path}:${line}`.endsWith(`/${place}`);
  const named = changed.filter((place) => findings.some((each) => isAt(each, place)));
  console.log(`${repo} ${commit.slice(0, 9)} ${what}: ${named.length} of ${changed.length}`);
  for (const place of changed.filter((each) => !named.includes(each))) console.log(`  missed ${place}`);
  total.changed += changed.length;
  total.named += named.length;
  for (const each of findings.filter((finding) => !changed.some((place) => isAt(finding, place)))) {
    const isTrue = alsoTrue.some((place) => isAt(each, place));
    total[isTrue ? "alsoTrue" : each.severity === "error" ? "otherErrors" : "otherWarnings"]++;
    if (!isTrue) console.log(`  not yet read: ${each.severity} ${each.path}:${each.line} ${each.message}`);
  }
}
console.log(
  `${total.named} of ${total.changed} changed calls named; ${total.alsoTrue} other true findings, ${total.otherErrors} other errors, ${total.otherWarnings} other warnings`,
);
