// Prints the tables of docs/performance.md. It needs Debian, for the corpus, and GNU time.
// usage: npm run bench -- [--work FOLDER] [--only check,edits,scale,peers]
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

await import("../prepare.mjs");
const { makeCopies, makeCorpus, makeLoneFile, rubyFilesUnder } = await import("./corpus.mjs");
const { openInServer } = await import("./editor.mjs");
const { median, timed } = await import("./measure.mjs");
const { measurePeers } = await import("./peers.mjs");

const RUNS = 7;
const EDITED = { path: "mail/lib/mail/message.rb", method: "    def has_content_type?" };

const { values } = parseArgs({
  options: { work: { type: "string" }, only: { type: "string", default: "check,edits,scale,peers" } },
});
const root = fileURLToPath(new URL("../..", import.meta.url));
const command = join(root, "dist/ruby-visibility.js");
const work = resolve(values.work ?? join(tmpdir(), "ruby-visibility-bench"));
mkdirSync(work, { recursive: true });
const corpus = makeCorpus(work);
const cache = join(work, "cache");
const check = (folder, ...flags) => timed([process.execPath, command, "check", "--format", "json", ...flags], folder);
const row = (measure, figure, ratio) =>
  console.log(`| ${measure} | ${figure} | ${ratio === undefined ? "" : `${ratio.toFixed(ratio < 0.05 ? 3 : 2)}×`} |`);
const secondsOf = (runs) => median(runs.map(({ seconds }) => seconds));
const repeated = (run) => Array.from({ length: RUNS }, run);

const files = rubyFilesUnder(corpus);
const lines = files.reduce((sum, path) => sum + readFileSync(join(corpus, path), "latin1").split("\n").length - 1, 0);
console.log(`${lines} lines in ${files.length} files, ${availableParallelism()} cores, Node ${process.version}\n`);
// In turns, so that a machine whose speed drifts slows both alike.
const turns = repeated(() => [
  timed([process.execPath, join(root, "scripts/bench/parse-floor"), corpus], root),
  values.only.includes("check") && check(corpus, "--no-cache"),
]);
const floor = secondsOf(turns.map(([parsed]) => parsed));
row("the yardstick", `${floor} s`, 1);

if (values.only.includes("check")) {
  const cold = turns.map(([, checked]) => checked);
  rmSync(cache, { recursive: true, force: true });
  check(corpus, "--cache-dir", cache);
  const warm = repeated(() => check(corpus, "--cache-dir", cache));
  const original = readFileSync(join(corpus, EDITED.path));
  const changed = repeated(() => {
    appendFileSync(join(corpus, EDITED.path), "\n");
    return check(corpus, "--cache-dir", cache);
  });
  writeFileSync(join(corpus, EDITED.path), original);
  const outputs = new Set(
    [...cold, ...warm, ...changed, check(corpus, "--no-cache", "--threads", "1")].map(({ stdout }) => stdout),
  );
  if (outputs.size !== 1 || JSON.parse(cold[0].stdout).files < files.length - 100)
    throw new Error("the findings differ between runs, or files went unchecked");
  for (const [measure, runs] of [
    ["`check --no-cache`", cold],
    ["`check`, warm cache", warm],
    ["`check`, warm cache, one file changed", changed],
  ]) {
    row(measure, `${secondsOf(runs)} s`, secondsOf(runs) / floor);
  }
  row("peak memory, all threads", `${Math.max(...cold.map(({ megabytes }) => megabytes))} MB`);
}

if (values.only.includes("edits")) {
  const { Language, Parser } = createRequire(import.meta.url)("web-tree-sitter");
  await Parser.init();
  const parser = new Parser().setLanguage(await Language.load(join(root, "dist/tree-sitter-ruby.wasm")));
  const text = readFileSync(join(corpus, EDITED.path), "utf8");
  const parse = median(
    Array.from({ length: 60 }, () => {
      const started = performance.now();
      parser.parse(text).delete();
      return performance.now() - started;
    }),
  );
  const env = { XDG_CACHE_HOME: cache };
  const alone = await openInServer(command, makeLoneFile(work, EDITED.path), EDITED.path, env);
  const aloneMs = await alone.editBody(EDITED.method, 100);
  alone.close();
  const server = await openInServer(command, corpus, EDITED.path, env);
  const bodyMs = await server.editBody(EDITED.method, 100);
  row(
    "edit in a method, against the same with that file alone",
    `${bodyMs.toFixed(1)} ms, ${aloneMs.toFixed(1)} ms`,
    bodyMs / aloneMs,
  );
  row("the same, against a bare parse of the file", `${bodyMs.toFixed(1)} ms, ${parse.toFixed(1)} ms`, bodyMs / parse);
  const early = server.megabytes();
  await server.editBody(EDITED.method, 9900);
  row(
    "memory after 10,000 edits, against after 100",
    `${server.megabytes().toFixed(0)} MB, ${early.toFixed(0)} MB`,
    server.megabytes() / early,
  );
  const definitionMs = await server.editDefinition(EDITED.method, 20);
  row("edit of a definition, against the yardstick", `${definitionMs.toFixed(0)} ms`, definitionMs / 1000 / floor);
  const ancestorsMs = await server.editAncestors(EDITED.method, 20);
  row("edit that needs a new graph, against the yardstick", `${ancestorsMs.toFixed(0)} ms`, ancestorsMs / 1000 / floor);
  server.close();
}

if (values.only.includes("scale")) {
  const [one, ten] = [1, 10].map((count) => check(makeCopies(work, count), "--no-cache"));
  if (ten.status > 1) throw new Error(ten.stderr);
  row("time at ten times the size", `${ten.seconds} s, ${one.seconds} s`, ten.seconds / one.seconds);
  row("memory at ten times the size", `${ten.megabytes} MB, ${one.megabytes} MB`, ten.megabytes / one.megabytes);
}

if (values.only.includes("peers")) console.log(`\n${measurePeers(corpus, floor).join("\n")}`);
