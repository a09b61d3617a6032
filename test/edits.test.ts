import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { Client, PULLS } from "./support/client";
import { check, folderWith, writeFiles } from "./support/folders";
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
      expect(await client.pull(each)).toEqual(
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
