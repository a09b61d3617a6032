import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Cache } from "../server/src/workspace/cache/cache";
import { Indexing } from "../server/src/workspace/project/indexing";
import { Pool } from "../server/src/workspace/runtime/pool";
import { check, folderWith, run, SAFE, writeFiles } from "./support/folders";

/** Large enough for workers to start. */
function largeProject() {
  const filler = "  def m(a) = a.each { |b| puts(b, 1, 2, 3) }\n".repeat(200);
  return folderWith({
    "lib/safe.rb": SAFE,
    ...Object.fromEntries(
      Array.from({ length: 110 }, (_, index) => [
        `lib/f${index}.rb`,
        `class F${index}\n${filler}  def go = Safe.new.code\nend\n`,
      ]),
    ),
  });
}

test("findings are the same cold, warm, on one thread, and with a damaged or unusable cache", () => {
  const [folder, cache] = [largeProject(), folderWith()];
  const cached = () => check(folder, ["--cache-dir", cache, "--threads", "2"]);
  const expected = check(folder, ["--no-cache", "--threads", "1"]);
  expect(expected.found).toHaveLength(110);
  expect([cached(), cached()]).toEqual([expected, expected]);
  const packs = readdirSync(cache).map((name) => join(cache, name));
  expect(packs).toHaveLength(3);
  const damages = [
    (bytes) => bytes.subarray(0, bytes.length / 2),
    (bytes) => bytes.fill(65, 100, 110),
    () => readFileSync(packs[0]),
  ];
  for (const damage of damages) {
    for (const pack of packs.toReversed()) writeFileSync(pack, damage(readFileSync(pack)));
    expect(cached()).toEqual(expected);
  }
  expect(check(folder, ["--cache-dir", join(folder, "lib/safe.rb/cache")])).toEqual(expected);
});

test("a cache never outlives a change, even one that keeps a file's size and time", () => {
  const [folder, cache] = [folderWith({ "safe.rb": SAFE, "call.rb": "Safe.new.code" }), folderWith()];
  const countAfter = (files, ...flags) => {
    writeFiles(folder, files);
    utimesSync(join(folder, "safe.rb"), 1, 1);
    return check(folder, ["--cache-dir", cache, ...flags]).found.length;
  };
  expect(countAfter({})).toBe(1);
  expect(countAfter({ "safe.rb": SAFE.replace("private", "public ") })).toBe(0);
  expect(countAfter({ "safe.rb": SAFE.replace("= code", "= self.code") })).toBe(1);
  expect(countAfter({}, "--ruby-version", "2.6")).toBe(2);
  expect(countAfter({ ".ruby-visibility.yml": "exclude: [call.rb]" })).toBe(0);
});

test("the cache is trimmed to its size, oldest first, and other files are left alone", () => {
  const folder = folderWith({ "notes.txt": "x".repeat(9000) });
  const cache = new Cache(folder, 2500);
  for (const name of ["a", "b", "c"]) cache.write(name, name.repeat(1000));
  for (const name of readdirSync(folder)) utimesSync(join(folder, name), 1, 1);
  cache.read("a");
  cache.read("c");
  cache.trim();
  expect(["a", "b", "c"].map((name) => cache.read(name)?.length)).toEqual([1000, undefined, 1000]);
  expect(readdirSync(folder)).toContain("notes.txt");
});

test("a worker that dies costs one file", async () => {
  const worker = `const { parentPort } = require("node:worker_threads");
    parentPort.on("message", (jobs) => jobs.some(({ bytes }) => bytes[0] === 7) ? process.exit(1) : parentPort.postMessage(jobs.map(() => ({ facts: "some" }))));`;
  const workerPath = join(folderWith({ "worker.cjs": worker }), "worker.cjs");
  const results = new Map();
  const jobs = Array.from({ length: 100 }, (_, index) => ({ dialect: "ruby", bytes: new Uint8Array(10_000).fill(index) }));
  await new Pool({ threads: 2, workerPath }).extractAll(jobs, ({ bytes }, extracted) => results.set(bytes[0], extracted));
  expect(results.size).toBe(100);
  expect([...results].filter(([, { facts }]) => !facts)).toEqual([
    [7, { refusal: "the thread that parsed it died: it exited", isLasting: false }],
  ]);
});

test("a large project starts workers, a small one none, and neither says a word of it in a pipe", () => {
  const watcher = join(folderWith({ "watch.cjs": 'process.on("worker", () => console.error("a worker"));' }), "watch.cjs");
  const stderrOf = (folder) =>
    run(folder, ["check", "--no-cache", "--threads", "2"], { nodeOptions: ["--require", watcher] }).stderr;
  expect([stderrOf(folderWith({ "safe.rb": SAFE })), stderrOf(largeProject())]).toEqual(["", "a worker\na worker\n"]);
});

describe("a file is read", () => {
  function project() {
    const [root, folder] = [folderWith({ "a.rb": "one\n" }), folderWith()];
    const absolute = join(root, "a.rb");
    const index = () => Indexing.read([{ absolute, pack: root }], { cache: new Cache(folder) }, root);
    return { absolute, index, text: async () => (await index()).files[0].bytes?.toString() };
  }
  function letTimePass() {
    vi.setSystemTime(Date.now() + 60_000);
    onTestFinished(() => void vi.useRealTimers());
  }

  test("each time while it is so young that it could change and keep its times", async () => {
    const { absolute, text } = project();
    utimesSync(absolute, 1000, 1000);
    vi.setSystemTime(statSync(absolute).ctimeMs + 500);
    onTestFinished(() => void vi.useRealTimers());
    expect([await text(), await text()]).toEqual(["one\n", "one\n"]);
  });

  test("only once it has changed, even to the same size and the same time", async () => {
    const { absolute, text } = project();
    utimesSync(absolute, 1000, 1000);
    letTimePass();
    expect([await text(), await text()]).toEqual(["one\n", undefined]);
    await delay(50);
    writeFileSync(absolute, "two\n");
    utimesSync(absolute, 1000, 1000);
    expect([await text(), await text()]).toEqual(["two\n", undefined]);
  });

  test("after all, where the cache lacks its facts", async () => {
    const { absolute, index } = project();
    letTimePass();
    await index();
    const indexing = await index();
    rmSync(absolute);
    await indexing.extract();
    expect(indexing.files[0].extracted).toMatchObject({ refusal: expect.stringMatching(/no such file/i) });
  });
});
