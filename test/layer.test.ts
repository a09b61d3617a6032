import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { markedAndFound, Sandbox } from "./support/analyse";
import { inMemory, onDisk, projectWithGems } from "./support/bundles";
import { Client } from "./support/client";
import { check, commitAll, folderWith, run, SAFE, writeFiles } from "./support/folders";

const GEMS = "vendor/bundle/ruby/3.3.0/gems";

test.each([1, 2, 3])(
  "findings with gems are the same cold, warm, on one thread, after damage and in the editor, seed %i",
  async (seed) => {
    const [folder, cache] = [folderWith(onDisk(projectWithGems(seed))), folderWith()];
    const cached = () => check(folder, ["--cache-dir", cache]);
    const expected = check(folder, ["--no-cache", "--threads", "1"]);
    expect(expected.found.length).toBeGreaterThan(0);
    expect(cached()).toEqual(expected);
    // An edit keeps the last run's findings from standing.
    for (const [turn, damage] of [
      (bytes) => bytes,
      (bytes) => bytes.subarray(0, bytes.length / 2),
      (bytes) => bytes.fill(65, 60, 70),
    ].entries()) {
      for (const name of readdirSync(cache)) writeFileSync(join(cache, name), damage(readFileSync(join(cache, name))));
      writeFiles(folder, { "config/application.rb": `require "anvil"\nrequire "bellows"\n# ${turn}\n` });
      expect(cached()).toEqual(expected);
    }
    const client = new Client(folder);
    await client.start();
    const inCalls = expected.report.diagnostics.filter(({ path }) => path === "app/calls.rb");
    await expect
      .poll(() => client.squiggles("app/calls.rb"))
      .toEqual(inCalls.map(({ line, column, rule }) => `${line - 1}:${column - 1} ${rule}`));
  },
);

test.each([4, 5, 6, 7, 8])("an edited project on a layer has the findings of a fresh one, seed %i", (seed) => {
  const project = projectWithGems(seed);
  const edited = new Sandbox(...inMemory(project));
  for (const [path, text] of Object.entries(projectWithGems(seed + 100).files)) {
    edited.summary();
    edited.write(path, text);
    project.files[path] = text;
    expect(edited.summary()).toEqual(new Sandbox(...inMemory(project)).summary());
  }
});

test("--since gives the same from the summary that the last run left", () => {
  const [folder, cache] = [commitAll(folderWith(onDisk(projectWithGems(9)))), folderWith()];
  for (const seed of [10, 11, 12]) {
    writeFiles(folder, {
      "app/gift.rb": projectWithGems(seed).files["app/gift.rb"],
      [`app/new${seed}.rb`]: `${SAFE}Safe.new.code\n`,
    });
    const cold = check(folder, ["--since", "HEAD", "--no-cache"]);
    expect(cold.found).toContain(`app/new${seed}.rb:8:10 private-call`);
    expect(check(folder, ["--since", "HEAD", "--cache-dir", cache])).toEqual(cold);
    commitAll(folder);
  }
});

test("a summary's findings do not stand under other rules", () => {
  const [folder, cache] = [commitAll(folderWith({ "a.rb": `${SAFE}Safe.new.code\n` })), folderWith()];
  const since = (...flags) => check(folder, ["--since", "HEAD", "--cache-dir", cache, ...flags]).found;
  expect(since("--only", "undef-call")).toEqual([]);
  writeFiles(folder, { "b.rb": "Safe.new.code\n" });
  expect(since()).toEqual(["b.rb:1:10 private-call"]);
});

test("a gem that is edited in place, or given a file, is never stale", () => {
  const folder = folderWith(
    onDisk({ files: { "config/boot.rb": 'require "safe"\n', "a.rb": "Safe.new.code\nJar.new.lid\n" }, gems: { safe: SAFE } }),
  );
  const cache = folderWith();
  const foundAfter = (path, text) => {
    writeFiles(folder, { [`${GEMS}/safe-1.0/lib/${path}`]: text });
    return check(folder, ["--cache-dir", cache]).found;
  };
  expect(foundAfter("safe.rb", SAFE)).toEqual(["a.rb:1:10 private-call"]);
  expect(foundAfter("safe.rb", SAFE.replace("private", "public "))).toEqual([]);
  expect(foundAfter("jar.rb", "class Jar\n  private def lid = 1\nend\n")).toEqual(["a.rb:2:9 private-call"]);
  expect(run(folder, ["explain", "Jar#lid", "--cache-dir", cache]).stdout).toContain("jar.rb:2");
});

test("the editor follows an edit of an installed gem's file, and only an edit brings a new graph", async () => {
  const folder = folderWith(
    onDisk({ files: { "config/boot.rb": 'require "safe"\n', "a.rb": "Safe.new.code\n" }, gems: { safe: SAFE } }),
  );
  const [client, gemFile] = [new Client(folder), `${GEMS}/safe-1.0/lib/safe.rb`];
  const rebuilds = () => client.received.filter(({ params }) => params?.message?.includes("the gems' files changed")).length;
  await client.start();
  client.open("a.rb", "Safe.new.code\n");
  await expect.poll(() => client.squiggles("a.rb")).toEqual(["0:9 private-call"]);
  client.open(gemFile, SAFE);
  await client.askAt("hover", "a.rb", 0, 10);
  expect(rebuilds()).toBe(0);
  client.change(gemFile, { text: SAFE.replace("private", "public ") });
  await expect.poll(() => client.squiggles("a.rb")).toEqual([]);
  expect(rebuilds()).toBe(1);
  client.close(gemFile);
  await expect.poll(() => client.squiggles("a.rb")).toEqual(["0:9 private-call"]);
});

test("a gem's class that inherits from the application's is replayed with the project", () => {
  const gems = { engine: "module Engine\n  class Record < ApplicationRecord\n  end\nend\n" };
  const files = {
    "config/boot.rb": 'require "engine"\n',
    "app/models/application_record.rb": "class ApplicationRecord\n  private def secret = 1\nend\n",
    "lib/a.rb": "def go = Engine::Record.new.secret # error: private-call\n",
  };
  const { marked, found } = markedAndFound(...inMemory({ files, gems }));
  expect(found).toEqual(marked);
});

test("a gem's macro that only the project's methods call may still publish", () => {
  const gems = { safe: `${SAFE}class Safe\n  def self.unlock = public(:code)\nend\n` };
  const findingsWith = (code) =>
    new Sandbox(
      ...inMemory({ files: { "config/boot.rb": 'require "safe"\n', "a.rb": `${code}def go = Safe.new.code\n` }, gems }),
    ).summary();
  expect([findingsWith("").length, findingsWith("def prepare = Safe.unlock\n").length]).toEqual([1, 0]);
});
