import { execFile, spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { Analysis } from "../server/src/analysis/analysis";
import { clearNamesIfGrown } from "../server/src/analysis/incremental/name-table";
import { inspectAt } from "../server/src/analysis/inspection";
import { Cancelled } from "../server/src/graph/replay/limits";
import { countOfNames } from "../server/src/syntax/names";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { Client, PULLS } from "./support/client";
import { COMMAND, check, folderWith, isolatedEnvironment, SAFE, writeFiles } from "./support/folders";
import { generate } from "./support/programs";
import { Random } from "./support/random";

const CLASSES = ["Axle", "Brake", "Clutch", "Dial"];
const NAMES = ["turn", "grip", "slip"];

/** Small classes whose methods pass objects to each other, so that an edit in one body changes findings in another. */
class Garage {
  files = new Map();

  constructor(readonly random: Random) {
    for (const name of CLASSES) this.files.set(`lib/${name.toLowerCase()}.rb`, this.makeClass(name));
  }

  textOf({ name, parent, methods, extra }) {
    const defs = methods.map(
      ({ modifier, signature, body }) => `  ${modifier}def ${signature}\n${body.map((line) => `    ${line}\n`).join("")}  end\n`,
    );
    return `class ${name}${parent}\n${defs.join("")}${extra}end\n`;
  }

  /** Returns the path that it changed. */
  step() {
    const { random, files } = this;
    const name = random.pick(CLASSES);
    const path = random.below(5) ? `lib/${name.toLowerCase()}.rb` : `lib/patch${random.below(2)}.rb`;
    const model = files.get(path);
    const roll = random.below(20);
    if (!model) files.set(path, path.includes("patch") ? { ...this.makeClass(name), parent: "" } : this.makeClass(name));
    else if (roll === 0) files.delete(path);
    else if (roll === 1)
      model.extra = random.pick(["", `  undef_method :${random.pick(NAMES)}\n`, "  attr_accessor :part\n", "  # a comment\n"]);
    else if (roll < 4) random.pick(model.methods).modifier = this.modifier();
    else random.pick(model.methods).body = this.body();
    return path;
  }

  private makeClass(name) {
    const signatures = [
      ...NAMES.filter(() => this.random.below(2)),
      "initialize(given = nil)",
      `fit_${name.toLowerCase()}(given)`,
      "make",
    ];
    return {
      name,
      parent: name === "Dial" ? " < Axle" : "",
      extra: "",
      methods: signatures.map((signature) => ({
        signature,
        modifier: NAMES.includes(signature) ? this.modifier() : "",
        body: this.body(),
      })),
    };
  }

  private modifier() {
    return this.random.pick(["", "private ", "private ", "protected "]);
  }

  private body() {
    const { random } = this;
    const value = () =>
      random.pick([
        `${random.pick(CLASSES)}.new`,
        `${random.pick(CLASSES)}.new(self)`,
        "given",
        "@part",
        "make",
        `${random.pick(CLASSES)}.new.make`,
      ]);
    const other = () => random.pick(CLASSES);
    const line = () =>
      random.pick([
        `${value()}.${random.pick(NAMES)}`,
        `${value()}.${random.pick(NAMES)}`,
        `@part = ${value()}`,
        value(),
        `${value()}.fit_${other().toLowerCase()}(${value()})`,
        `${value()}.send(:${random.pick(NAMES)})`,
      ]);
    return Array.from({ length: 1 + random.below(3) }, line);
  }
}

test.each([1, 2, 3, 4, 5, 6])("after each random edit, the findings are those of a fresh start (seed %i)", (seed) => {
  const garage = new Garage(new Random(seed));
  const texts = () => Object.fromEntries([...garage.files].map(([path, model]) => [path, garage.textOf(model)]));
  const edited = new Sandbox(texts());
  const distinct = new Set();
  for (let step = 0; step < 120; step++) {
    const path = garage.step();
    if (garage.files.has(path)) edited.write(path, texts()[path]);
    else edited.remove(path);
    const summary = edited.summary();
    expect(summary, `step ${step}`).toEqual(new Sandbox(texts()).summary());
    distinct.add(summary.join());
  }
  expect(distinct.size).toBeGreaterThan(30);
  expect(edited.rebuilds.length).toBeLessThan(60);
});

test("random edits, creations and deletions through the server end with the findings of the command line", async () => {
  const garage = new Garage(new Random(7));
  const { random, files } = garage;
  const client = new Client(folderWith(Object.fromEntries([...files].map(([path, model]) => [path, garage.textOf(model)]))));
  await client.start(PULLS);
  const open = new Set();
  let total = 0;
  for (let step = 1; step <= 150; step++) {
    const path = garage.step();
    const text = files.has(path) ? garage.textOf(files.get(path)) : undefined;
    if (text === undefined) rmSync(join(client.folder, path));
    else writeFiles(client.folder, { [path]: text });
    if (open.has(path) && (text === undefined || random.below(4) === 0)) {
      open.delete(path);
      client.close(path);
    } else if (open.has(path)) client.change(path, { text: text.slice(0, random.below(text.length)) }, { text });
    else if (text !== undefined && random.below(2)) {
      open.add(path);
      client.open(path, text);
    } else
      client.notify("workspace/didChangeWatchedFiles", {
        changes: [{ uri: client.uri(path), type: text === undefined ? 3 : 2 }],
      });
    if (random.below(3) === 0) await client.pull(random.pick([...files.keys(), path]));
    if (step % 30 !== 0) continue;
    const { diagnostics } = check(client.folder).report;
    total += diagnostics.length;
    for (const each of files.keys()) {
      // The editor also marks the wrong names that were typed, which a plain check does not look for.
      const shown = (await client.pull(each)).filter((finding) => !/undefined-(?:method|constant)$/.test(finding));
      expect(shown).toEqual(
        diagnostics.filter(({ path }) => path === each).map(({ line, column, rule }) => `${line - 1}:${column - 1} ${rule}`),
      );
    }
  }
  expect(total).toBeGreaterThan(10);
});

test("an edit that leaves the definitions alone keeps the graph, and moves what points below it", () => {
  const safe = (body) => `class Safe\n  def open\n${body}  end\n  private def code = 1\nend\n`;
  const sandbox = new Sandbox({ "safe.rb": safe(""), "call.rb": "def go = Safe.new.code\n" });
  sandbox.findings();
  sandbox.write("safe.rb", safe("    Safe.new.code\n"));
  const findings = sandbox.findings();
  expect(sandbox.rebuilds).toEqual([]);
  expect(findings.map(({ path, line }) => `${path}:${line}`)).toEqual(["call.rb:1", "safe.rb:3"]);
  expect(findings[0].finding.notes[0].place.node.start).toBe(safe("    Safe.new.code\n").indexOf("private"));
});

test("the order in which files are read changes no finding", () => {
  const random = new Random(1);
  const split = (lines) =>
    Object.fromEntries(
      ["a.rb", "lib/b.rb", "lib/c.rb", "spec/d.rb"].map((path, index) => [
        path,
        lines
          .filter((_, at) => at % 4 === index)
          .map(({ code }) => code)
          .join("\n"),
      ]),
    );
  const projects = [
    ...loadCases()
      .filter(({ files }) => Object.keys(files).length > 1)
      .map(({ files }) => files),
    ...[1, 2, 3, 4, 5, 6, 7, 8].map((seed) => split(generate(seed))),
    ...[1, 2, 3]
      .map((seed) => new Garage(new Random(seed)))
      .map((garage) => Object.fromEntries([...garage.files].map(([path, model]) => [path, garage.textOf(model)]))),
  ];
  let total = 0;
  for (const files of projects) {
    const expected = new Sandbox(files).summary();
    total += expected.length;
    for (let round = 0; round < 4; round++) {
      const shuffled = new Sandbox(Object.fromEntries(random.shuffled(Object.entries(files))));
      // Checked in another order too, since answers are remembered.
      shuffled.findings(random.shuffled(Object.keys(files)));
      expect(shuffled.summary()).toEqual(expected);
    }
  }
  expect(total).toBeGreaterThan(20);
});

describe("the cache across edits", () => {
  const textsOf = (garage) => Object.fromEntries([...garage.files].map(([path, model]) => [path, garage.textOf(model)]));

  test("the command's findings are a cold run's, with a cache that is corrupt, stale or written by two at once", async () => {
    const garage = new Garage(new Random(15));
    const { random } = garage;
    const [folder, cache] = [folderWith(textsOf(garage)), folderWith()];
    const packs = () => readdirSync(cache).map((name) => join(cache, name));
    const warm = () =>
      promisify(execFile)(
        process.execPath,
        [COMMAND, "check", "--format", "json", "--fail-level", "none", "--cache-dir", cache],
        {
          cwd: folder,
          env: isolatedEnvironment(),
        },
      );
    const saved = [];
    for (let step = 0; step < 16; step++) {
      const path = garage.step();
      if (garage.files.has(path)) writeFiles(folder, { [path]: textsOf(garage)[path] });
      else rmSync(join(folder, path));
      const runs = await Promise.all(step % 4 === 1 ? [warm(), warm()] : [warm()]);
      const { report } = check(folder, ["--no-cache"]);
      for (const { stdout } of runs) expect(JSON.parse(stdout), `step ${step}`).toEqual(report);
      saved.push(...packs().map((pack) => [pack, readFileSync(pack)]));
      if (step % 4 === 2) writeFileSync(...random.pick(saved));
      if (step % 4 === 3) truncateSync(random.pick(packs()), 30);
    }
  });
});

test("while the graph is rebuilt the last good one answers, and a cancelled replay leaves nothing behind", () => {
  const files = {
    "a.rb": "module Loud\n  private def code = 2\nend\n",
    "b.rb": "class Safe\n  def code = 1\nend\n",
    "c.rb": "Safe.new.code\n",
  };
  const sandbox = new Sandbox({});
  let onPause = () => {};
  sandbox.analysis = new Analysis({
    expectsEdits: true,
    onFault: (_, error) => expect.unreachable(String(error)),
    onPause: () => onPause(),
  });
  for (const [path, text] of Object.entries(files)) sandbox.write(path, text);
  const { analysis } = sandbox;
  const owner = () => analysis.aside(() => inspectAt(analysis, "c.rb", 10).walks[0].entries[0].owner.label);
  expect(sandbox.summary()).toEqual([]);
  sandbox.write("b.rb", files["b.rb"].replace("\n", "\n  prepend Loud\n"));
  const owners = [];
  onPause = () => {
    if (owners.push(owner()) === 3) throw new Cancelled();
  };
  expect(() => sandbox.summary()).toThrow(Cancelled);
  expect([...owners, owner()]).toEqual(["Safe", "Safe", "Safe", "Safe"]);
  onPause = () => {};
  expect(sandbox.summary()).toEqual(new Sandbox(Object.fromEntries(sandbox.texts)).summary());
  expect([sandbox.summary().length, owner()]).toEqual([1, "Loud"]);
});

test("the table of names is cleared once typing has grown it, and the findings stay", () => {
  const sandbox = new Sandbox({ "safe.rb": SAFE, "call.rb": "def go = Safe.new.code\n" });
  const expected = sandbox.summary();
  const counts = [];
  for (let key = 0; key < 300; key++) {
    const names = Array.from({ length: 100 }, (_, index) => `typed_${key}_${index}`);
    sandbox.write("typed.rb", `def type = [${names.join(", ")}]\n`);
    expect(sandbox.summary()).toEqual(expected);
    clearNamesIfGrown([sandbox.analysis], 2000);
    counts.push(countOfNames());
  }
  expect(Math.max(...counts.slice(200))).toBeLessThan(10_000);
});

test("`check --watch` prints what each change brings and mends", async () => {
  const cwd = folderWith({ "safe.rb": SAFE, "a.rb": "Safe.new.code\n" });
  const watcher = spawn(process.execPath, [COMMAND, "check", "--watch"], { cwd, env: isolatedEnvironment() });
  onTestFinished(() => void watcher.kill());
  let output = "";
  watcher.stdout.on("data", (chunk) => (output += chunk));
  const printedAfter = async (files, summary) => {
    output = "";
    writeFiles(cwd, files);
    await expect.poll(() => output).toContain(summary);
    return output;
  };
  expect(await printedAfter({}, "1 error in 2 files")).toContain("a.rb:1:10: error");
  const added = await printedAfter({ "b.rb": "Safe.new.code\n" }, "2 errors in 3 files");
  expect([added.includes("b.rb:1:10: error"), added.includes("a.rb")]).toEqual([true, false]);
  expect(await printedAfter({ "safe.rb": SAFE.replace("private", "") }, "No findings")).toContain(
    "a.rb:1:10: gone[private-call]",
  );
});

test("`check --watch` tells and places things as one check does", async () => {
  const top = folderWith({
    ".git/HEAD": "",
    "shop/Gemfile": "",
    "shop/safe.rb": SAFE,
    "shop/a.rb": "Safe.new.code\n1 # ruby-visibility:disable no-such-rule\n",
  });
  const [args, options] = [[COMMAND, "check", "--format", "github"], { cwd: join(top, "shop"), env: isolatedEnvironment() }];
  const { stdout, stderr } = spawnSync(process.execPath, args, { ...options, encoding: "utf8" });
  expect([stdout, stderr]).toEqual([expect.stringContaining("file=shop/a.rb"), expect.stringContaining("no-such-rule")]);
  const watcher = spawn(process.execPath, [...args, "--watch"], options);
  onTestFinished(() => void watcher.kill());
  const printed = { stdout: "", stderr: "" };
  for (const name in printed) watcher[name].on("data", (chunk) => (printed[name] += chunk));
  await expect.poll(() => printed).toEqual({ stdout, stderr });
});

describe("installed gems", () => {
  const HOME = "vendor/bundle/ruby/3.3.0";
  const bundleOf = (names) => ({
    ".gitignore": "vendor\n",
    Gemfile: names.map((name) => `gem "${name}"\n`).join(""),
    "Gemfile.lock": `GEM\n  specs:\n${names.map((name) => `    ${name} (1.0)\n`).join("")}\nDEPENDENCIES\n${names.map((name) => `  ${name}\n`).join("")}`,
    "a.rb": 'require "safe"\nSafe.new.code\n',
  });
  const gem = (name, code = "") => ({
    [`${HOME}/gems/${name}-1.0/lib/${name}.rb`]: code,
    [`${HOME}/specifications/${name}-1.0.gemspec`]: `# stub: ${name} 1.0 ruby lib\n`,
  });

  test("`check --watch` sees one that is edited in place", async () => {
    const cwd = folderWith({ ...bundleOf(["safe"]), ...gem("safe", SAFE.replace("private", "")) });
    const watcher = spawn(process.execPath, [COMMAND, "check", "--watch"], { cwd, env: isolatedEnvironment() });
    onTestFinished(() => void watcher.kill());
    let output = "";
    watcher.stdout.on("data", (chunk) => (output += chunk));
    await expect.poll(() => output).toContain("No findings");
    writeFiles(cwd, { ...gem("safe", SAFE), "b.rb": "" });
    await expect.poll(() => output).toContain("a.rb:2:10: error");
  });

  test("the editor reads them when their installation has ended, and not after each", async () => {
    const others = Array.from({ length: 12 }, (_, at) => `gem${at}`);
    const folder = folderWith({ ...bundleOf([...others, "safe"]), ...gem("gem0") });
    const client = new Client(folder);
    await client.start(PULLS);
    expect(await client.pull("a.rb")).toEqual([]);
    for (const name of others) {
      writeFiles(folder, gem(name));
      await new Promise((done) => setTimeout(done, 400));
      await client.pull("a.rb");
    }
    writeFiles(folder, gem("safe", SAFE));
    await expect.poll(() => client.pull("a.rb")).toEqual(["1:9 private-call"]);
    const readings = client.received.filter(({ params }) => /indexed/i.test(params?.message ?? "")).length;
    expect(readings).toBeGreaterThan(1);
    expect(readings).toBeLessThan(5);
  });
});
