// Prints the tables of docs/performance.md. It needs Debian, for the corpus, and GNU time.
// usage: npm run bench -- [CHECKOUT...] [--work FOLDER] [--calls 1000] [--only applications,check,edits,scale,switches,peers]
// A CHECKOUT is an application's git repository, such as one of applications.tsv, with its locked gems under GEM_PATH.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

await import("../prepare.mjs");
const { makeCopies, makeCorpus, makeLoneFile, rubyFilesUnder } = await import("./corpus.mjs");
const { openInServer } = await import("./editor.mjs");
const { gemFoldersOf, measureApplication } = await import("./applications.mjs");
const { median, timed } = await import("./measure.mjs");
const { measurePeers, measurePeersOnApplication } = await import("./peers.mjs");

const RUNS = 5;

const EDITED = { path: "mail/lib/mail/message.rb", method: "    def has_content_type?" };

const { values, positionals } = parseArgs({
  options: {
    work: { type: "string" },
    calls: { type: "string", default: "1000" },
    only: { type: "string", default: "applications,check,edits,scale,switches,peers" },
  },
  allowPositionals: true,
});
const root = fileURLToPath(new URL("../..", import.meta.url));
const command = join(root, "dist/ruby-visibility.js");
const work = resolve(values.work ?? join(tmpdir(), "ruby-visibility-bench"));
mkdirSync(work, { recursive: true });
const cache = join(work, "cache");

const check = (folder, flags, env) => timed([process.execPath, command, "check", "--format", "json", ...flags], folder, env);
const parse = (...folders) => timed([process.execPath, join(root, "scripts/bench/parse-floor"), ...folders], root);
const [COLD, WARM] = [["--no-cache"], ["--cache-dir", cache]];
const row = (measure, figure, ratio) =>
  console.log(`| ${measure} | ${figure} | ${ratio === undefined ? "" : `${ratio.toFixed(ratio < 0.05 ? 3 : 2)}×`} |`);
const secondsOf = (runs) => median(runs.map(({ seconds }) => seconds));
const peakOf = (runs) => `${Math.max(...runs.map(({ megabytes }) => megabytes))} MB`;

/** Runs each in turn, several times over, so that a machine whose speed drifts slows all alike. */
function inTurns(runners, count = RUNS) {
  const runs = Object.fromEntries(Object.keys(runners).map((name) => [name, []]));
  for (let turn = 0; turn < count; turn++) for (const [name, run] of Object.entries(runners)) runs[name].push(run(turn));
  return runs;
}

function requireSame(...runs) {
  if (new Set(runs.map(({ stdout }) => stdout)).size !== 1 || runs.some(({ status }) => status > 1))
    throw new Error(`the findings differ between runs, or one failed: ${runs.at(-1).stderr}`);
}

function describe(folder) {
  const files = rubyFilesUnder(folder);
  const lines = files.reduce((sum, path) => sum + readFileSync(join(folder, path), "latin1").split("\n").length - 1, 0);
  console.log(`${lines} lines in ${files.length} files, ${availableParallelism()} cores, Node ${process.version}\n`);
}

/** Does some work while one file of the corpus has been edited. */
function whileEdited(corpus, edited, work) {
  const path = join(corpus, EDITED.path);
  const original = readFileSync(path, "utf8");
  writeFileSync(path, original.replace(EDITED.method, edited));
  try {
    return work();
  } finally {
    writeFileSync(path, original);
  }
}

const inMethod = (turn) => `${EDITED.method}\n      header.note_${turn}(body)`;
const ofModifier = (turn) => `${EDITED.method.replace("def", "private def")} # ${turn}`;

function measureChecks(corpus) {
  const afterEdit = (edit) => (turn) => whileEdited(corpus, edit(turn), () => check(corpus, WARM));
  const runs = inTurns({
    "the yardstick": () => parse(corpus),
    "`check --no-cache`": () => check(corpus, COLD),
    "`check`, empty cache": () => {
      rmSync(cache, { recursive: true, force: true });
      return check(corpus, WARM);
    },
    "warm, nothing changed": () => check(corpus, WARM),
    "warm, after an edit in a method": afterEdit(inMethod),
    "warm, after an edit of a modifier": afterEdit(ofModifier),
    "warm, after an `include`": afterEdit(() => `    include Enumerable\n${EDITED.method}`),
  });
  const [floor, cold, first, unchanged, method, modifier] = Object.values(runs);
  requireSame(...cold, ...first, ...unchanged, check(corpus, [...COLD, "--threads", "1"]));
  requireSame(
    ...method,
    whileEdited(corpus, inMethod(0), () => check(corpus, COLD)),
  );
  requireSame(
    ...modifier,
    whileEdited(corpus, ofModifier(0), () => check(corpus, COLD)),
  );
  for (const [name, each] of Object.entries(runs))
    row(name, `${secondsOf(each)} s, ${peakOf(each)}`, secondsOf(each) / secondsOf(floor));
}

async function measureEdits(corpus) {
  const floors = [parse(corpus)];
  const env = { XDG_CACHE_HOME: cache };
  const alone = await openInServer(command, makeLoneFile(work, EDITED.path), EDITED.path, env);
  const aloneMs = await alone.editBody(EDITED.method, 100);
  alone.close();
  const server = await openInServer(command, corpus, EDITED.path, env);
  const bodyMs = await server.editBody(EDITED.method, 100);
  const definitionMs = await server.editDefinition(EDITED.method, 20);
  floors.push(parse(corpus));
  const ancestorsMs = await server.editAncestors(EDITED.method, 20);
  const hoverMs = await server.longestHover(EDITED.method, 10);
  floors.push(parse(corpus));
  const floorMs = secondsOf(floors) * 1000;
  row(
    "edit in a method, against the same with that file alone",
    `${bodyMs.toFixed(1)} ms, ${aloneMs.toFixed(1)} ms`,
    bodyMs / aloneMs,
  );
  row("edit of a modifier, to new diagnostics", `${definitionMs.toFixed(0)} ms`, definitionMs / floorMs);
  row("an `include`, to new diagnostics", `${ancestorsMs.toFixed(0)} ms`, ancestorsMs / floorMs);
  row("longest wait for a hover meanwhile", `${hoverMs.toFixed(0)} ms`, hoverMs / floorMs);
  const early = server.megabytes();
  await server.editBody(EDITED.method, 5000);
  const late = server.megabytes();
  row("memory after 5,000 more edits, against before", `${late.toFixed(0)} MB, ${early.toFixed(0)} MB`, late / early);
  server.close();
}

function measureScale() {
  const [one, ten] = [1, 10].map((count) => check(makeCopies(work, count), COLD));
  if (ten.status > 1) throw new Error(ten.stderr);
  row("time at ten times the size", `${ten.seconds} s, ${one.seconds} s`, ten.seconds / one.seconds);
  row("memory at ten times the size", `${ten.megabytes} MB, ${one.megabytes} MB`, ten.megabytes / one.megabytes);
  const refusing = (count) => () => {
    const folder = join(work, `refused-${count}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, "a.rb"),
      `class Jar\n  private def lid = 1\nend\ndef open\n  jar = Jar.new\n${"  jar.lid\n".repeat(count)}end\n`,
    );
    return check(folder, COLD);
  };
  const [few, many] = Object.values(inTurns({ few: refusing(1000), many: refusing(10_000) })).map(secondsOf);
  row("10,000 refused calls in one method, against 1,000", `${many} s, ${few} s`, many / few);
}

function measureSwitches(corpus) {
  const switches = ["", "RUBY_VISIBILITY_NO_V8_FLAGS"];
  const runs = inTurns(Object.fromEntries(switches.map((name) => [name, () => check(corpus, COLD, name && { [name]: "1" })])));
  requireSame(...Object.values(runs).flat());
  for (const name of switches.slice(1))
    row(
      `cold with \`${name}=1\`, against without`,
      `${secondsOf(runs[name])} s, ${secondsOf(runs[""])} s`,
      secondsOf(runs[name]) / secondsOf(runs[""]),
    );
}

for (const checkout of values.only.includes("applications")
  ? positionals.map((each) => resolve(process.env.INIT_CWD ?? ".", each))
  : []) {
  console.log(`\n${checkout}`);
  const rows = await measureApplication(checkout, work, command, parse, Number(values.calls));
  if (values.only.includes("peers")) rows.push(...measurePeersOnApplication([checkout, ...gemFoldersOf(checkout)]));
  for (const [measure, seconds, megabytes] of rows)
    row(measure, seconds === undefined ? "" : `${seconds.toFixed(2)} s, ${megabytes} MB`, seconds && seconds / rows[0][1]);
}
if (/check|edits|scale|switches/.test(values.only) || positionals.length === 0) {
  const corpus = makeCorpus(work);
  describe(corpus);
  if (values.only.includes("check")) measureChecks(corpus);
  if (values.only.includes("edits")) await measureEdits(corpus);
  if (values.only.includes("scale")) measureScale();
  if (values.only.includes("switches")) measureSwitches(corpus);
  if (values.only.includes("peers")) {
    const afterEdit = (work) => whileEdited(corpus, inMethod(0), work);
    rmSync(cache, { recursive: true, force: true });
    const own = [check(corpus, WARM), afterEdit(() => check(corpus, WARM))];
    console.log(`\n${measurePeers(corpus, work, own, parse(corpus).seconds, afterEdit).join("\n")}`);
  }
}
