// Prints the findings that came and went between two builds, on checkouts of real repositories.
// usage: node scripts/compare.mjs OLD_DIST NEW_DIST CHECKOUT...
import { spawnSync } from "node:child_process";
import { basename, join, resolve } from "node:path";

const [oldBuild, newBuild, ...checkouts] = process.argv.slice(2);
if (checkouts.length === 0) fail("usage: node scripts/compare.mjs OLD_DIST NEW_DIST CHECKOUT...");

function fail(message) {
  console.error(message);
  process.exit(2);
}

function findingsOf(build, checkout) {
  const command = [join(resolve(build), "ruby-visibility.js"), "check", "--format", "json", "."];
  const { status, stdout, stderr, error } = spawnSync(process.execPath, command, {
    cwd: checkout,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (!stdout || status > 1) fail(`${build} failed in ${checkout}: ${error?.message ?? stderr}`);
  const { diagnostics } = JSON.parse(stdout);
  return new Map(diagnostics.map((each) => [`${each.path}:${each.line}:${each.column}: ${each.severity}[${each.rule}]`, each]));
}

const totals = new Map();
for (const checkout of checkouts) {
  const [before, after] = [findingsOf(oldBuild, checkout), findingsOf(newBuild, checkout)];
  for (const [sign, these, others] of [
    ["-", before, after],
    ["+", after, before],
  ]) {
    for (const [place, { rule, message }] of these) {
      if (others.has(place)) continue;
      console.log(`${sign} ${basename(resolve(checkout))}/${place}: ${message}`);
      const total = totals.get(rule) ?? { "+": 0, "-": 0 };
      total[sign]++;
      totals.set(rule, total);
    }
  }
}
for (const [rule, total] of [...totals].sort()) console.log(`${rule}: ${total["+"]} came, ${total["-"]} went`);
if (totals.size === 0) console.log("No finding came or went.");
