import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Cache } from "../server/src/workspace/cache";
import { Pool } from "../server/src/workspace/pool";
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
    parentPort.on("message", (jobs) => jobs.some(({ path }) => path === "f7") ? process.exit(1) : parentPort.postMessage(jobs.map(() => ({ facts: "some" }))));`;
  const workerPath = join(folderWith({ "worker.cjs": worker }), "worker.cjs");
  const results = new Map();
  const jobs = Array.from({ length: 100 }, (_, index) => ({ path: `f${index}`, bytes: new Uint8Array(10_000) }));
  await new Pool({ threads: 2, workerPath }).extractAll(jobs, ({ path }, extracted) => results.set(path, extracted));
  expect(results.size).toBe(100);
  expect([...results].filter(([, { facts }]) => !facts)).toEqual([
    ["f7", { refusal: "the thread that parsed it died: it exited", isLasting: false }],
  ]);
});

test("a large project starts workers, a small one none, and neither says a word of it in a pipe", () => {
  const watcher = join(folderWith({ "watch.cjs": 'process.on("worker", () => console.error("a worker"));' }), "watch.cjs");
  const stderrOf = (folder) =>
    run(folder, ["check", "--no-cache", "--threads", "2"], { nodeOptions: ["--require", watcher] }).stderr;
  expect([stderrOf(folderWith({ "safe.rb": SAFE })), stderrOf(largeProject())]).toEqual(["", "a worker\na worker\n"]);
});
