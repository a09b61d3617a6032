import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { markedAndFound } from "./support/analyse";
import { Client, PULLS } from "./support/client";
import { check, commitAll, folderWith, git, writeFiles } from "./support/folders";

const SCHEMA = `ActiveRecord::Schema[7.1].define(version: 1) do
  create_table "orders" do |t|
    t.string "title"
    t.string "note"
  end

  create_table "items" do |t|
    t.string "sku"
  end
end
`;
const DUMP =
  'CREATE TABLE public.boxes (\n    id bigint NOT NULL,\n    "größe" integer,\n    label text\n);\n\nCREATE TABLE public.bags (\n    id bigint\n);\n';
const ROUTES = "Rails.application.routes.draw do\n  resources :orders\n  resources :items\nend\n";
const TAXED = "module Taxed\n  RATE = 1\n  attr_reader :levy\n  def tax = 1\nend\n";
const APP = {
  Gemfile: "",
  "db/schema.rb": SCHEMA,
  "db/boxes_structure.sql": DUMP,
  "config/routes.rb": ROUTES,
  "lib/taxed.rb": TAXED,
  "lib/till.rb": "class Till\n  def open = 1\n  def drawer = 1\nend\n",
  "app/models/order.rb": "class Order < ActiveRecord::Base\n  include Taxed\n  def all = [title, note, levy, tax, RATE]\nend\n",
  "app/models/box.rb": "class Box < ActiveRecord::Base\n  def all = [größe, label]\nend\n",
  "app/controllers/orders_controller.rb":
    "class OrdersController < ActionController::Base\n  def all = [orders_path, items_path]\nend\n",
  "lib/shop.rb": "Till.new.drawer\n",
};
const RENAMED = { "lib/till.rb": "class Till\n  def open = 1\n  def cashbox = 1\nend\n" };
const TRUE_FINDING = "lib/shop.rb:1:10 removed-method";
const conflict = (ours, theirs) => `<<<<<<< HEAD\n${ours}\n=======\n${theirs}\n>>>>>>> feature`;

function since(before, changes, ...args) {
  const folder = commitAll(folderWith(before));
  writeFiles(folder, changes);
  return { ...check(folder, ["--since", "HEAD", ...args]), folder };
}

const BROKEN = [
  ["a stray end", "db/schema.rb", SCHEMA.replace('"title"\n', '"title"\n  end\n'), "line 4"],
  ["an open quote", "db/schema.rb", SCHEMA.replace('"title"', '"title'), "line 4"],
  ["a block with no end", "config/routes.rb", ROUTES.replace(":orders", ":orders do"), ":2:"],
  [
    "a block that lost its end",
    "config/routes.rb",
    ROUTES.replace("  resources :items", "  scope :shop do\n    resources :items"),
    "line 3",
  ],
  [
    "a conflict",
    "config/routes.rb",
    ROUTES.replace("  resources :orders", conflict("  resources :orders do", "  resources :sales do")),
    "merge conflict at line 2",
  ],
  [
    "a conflict in a dump",
    "db/boxes_structure.sql",
    DUMP.replace("    label text", conflict("    label text", "    tag text")),
    "merge conflict at line 4",
  ],
  ["an open quote in a dump", "db/boxes_structure.sql", DUMP.replace('"größe"', '"größe'), "line 3"],
  ["a dump that is cut short", "db/boxes_structure.sql", DUMP.slice(0, DUMP.indexOf("NULL")), "line 2"],
  ["a table that ends too soon", "db/boxes_structure.sql", DUMP.replace("NULL,", "NULL\n);"), "line 3"],
  ["a half-typed macro", "lib/taxed.rb", TAXED.replace(":levy", ":levy,, ]"), ":3:"],
  ["a missing end", "lib/taxed.rb", TAXED.replace("def tax = 1", "def tax"), "line 4"],
  ["binary junk", "lib/taxed.rb", Buffer.alloc(400), "it is binary"],
  ["too much text", "lib/taxed.rb", `${TAXED}#${" ".repeat(9 * 2 ** 20)}`, "over the limit"],
];

describe("a changed file that cannot be read", () => {
  test.each(BROKEN)("takes nothing away, is named once, and fails the run: %s", (_, path, text, told) => {
    const { found, status, stderr } = since(APP, { ...RENAMED, [path]: text });
    expect([found, status]).toEqual([[TRUE_FINDING], 2]);
    expect(stderr.split("\n").filter((line) => line.includes(path))).toEqual([expect.stringContaining(told)]);
  });

  test.each(BROKEN.filter((_, at) => at % 3 === 0))("nor in the base, and the cache does not forget it: %s", (_, path, text) => {
    const cache = ["--cache-dir", folderWith()];
    const folder = commitAll(folderWith({ ...APP, [path]: text }));
    expect(check(folder, ["--since", "HEAD", ...cache])).toMatchObject({ found: [], status: 0 });
    writeFiles(folder, { ...APP, ...RENAMED });
    for (const _ of ["cold", "warm"])
      expect(check(folder, ["--since", "HEAD", ...cache])).toMatchObject({
        found: [TRUE_FINDING],
        status: 2,
        stderr: expect.stringContaining(`${path} is unreadable in the base`),
      });
  });

  test.each([
    ["a method", { "lib/till.rb": "class Till\nend\n", "lib/more.rb": "class Till\n  def drawer\nend\n" }],
    ["a constant", { "lib/taxed.rb": TAXED.replace("  RATE = 1\n", ""), "lib/more.rb": "RATE = 1\nif\n(\n" }],
    [
      "a route",
      {
        "config/routes.rb": ROUTES.replace("resources :items", "draw :more"),
        "config/routes/more.rb": "resources :items do\nend\nend\n",
      },
    ],
  ])("may be the new home of %s", (_, changes) => {
    expect(since(APP, changes)).toMatchObject({ found: [], status: 2 });
  });

  test("fails no run where the settings exclude it, or only its line ends differ", () => {
    const broken = "class A\n  def m\nend\n";
    expect(since({ ...APP, ".ruby-visibility.yml": "exclude: [odd]\n" }, { "odd/a.rb": broken }).status).toBe(0);
    expect(since({ ...APP, "lib/a.rb": broken }, { "lib/a.rb": broken.replaceAll("\n", "\r\n") }).status).toBe(0);
  });

  test("a dump's column may have any letters", () => {
    expect(since(APP, { "db/boxes_structure.sql": DUMP.replace(/.*größe.*\n/, "") }).found).toEqual([
      "app/models/box.rb:2:14 removed-method",
    ]);
  });
});

test("in standing code, it may open what another file hides, and no other class", () => {
  const { marked, found } = markedAndFound({
    "lib/a.rb":
      "class A; private def m = 1; end\nclass B; private def m = 1; end\ndef a = A.new.m\ndef b = B.new.m # error: private-call",
    "lib/open.rb": "class A\n  public :m\n  def n\nend\n",
  });
  expect(found).toEqual([...marked, "lib/open.rb does not parse"]);
});

describe("a lock file that cannot be read", () => {
  const lock = (line) => `GEM\n  specs:\n${line}\n\nDEPENDENCIES\n  anvil\n`;
  const GEMS = {
    ...APP,
    ".gitignore": "vendor\n",
    Gemfile: 'gem "anvil"\n',
    "Gemfile.lock": lock("    anvil (1.0)"),
    "vendor/bundle/ruby/3.3.0/gems/anvil-1.0/lib/anvil.rb": "class Anvil\n  def ring = 1\nend\n",
    "lib/smith.rb": 'require "anvil"\nAnvil.new.ring\n',
  };

  test.each([
    [lock(conflict("    anvil (1.0)", "    anvil (1.1)")), "merge conflict at line 3"],
    [lock("    anvil (1."), "line 3 is not as Bundler writes it"],
    ["GEM\n  specs:\n", "cut short at line 2"],
    [Buffer.alloc(400), "it is binary"],
  ])("removes no gem, and fails the run: %#", (text, told) => {
    const { found, status, stderr } = since(GEMS, { "Gemfile.lock": text });
    expect([found, status, stderr]).toEqual([[], 2, expect.stringContaining(told)]);
  });

  test("nor does a gem go whose new version is not installed", () => {
    expect(since(GEMS, { "Gemfile.lock": lock("    anvil (2.0)") })).toMatchObject({
      found: [],
      stderr: expect.stringContaining("anvil 2.0"),
    });
  });

  test("the findings that are kept follow the old version's files", () => {
    const [old, cache] = ["vendor/bundle/ruby/3.3.0/gems/anvil-1.0/lib/anvil.rb", ["--cache-dir", folderWith()]];
    const upgrade = { "Gemfile.lock": lock("    anvil (2.0)"), [old.replace("1.0", "2.0")]: "class Anvil; end\n" };
    const { found, folder } = since({ ...GEMS, [old]: "class Anvil; end\n" }, upgrade, ...cache);
    writeFiles(folder, { [old]: GEMS[old] });
    expect([found, check(folder, ["--since", "HEAD", ...cache]).found]).toEqual([[], ["lib/smith.rb:2:11 removed-method"]]);
  });
});

describe("what git tracks is read", () => {
  test.each(["lib/coverage", "lib/tmp", ".hidden"])("in %s", (home) => {
    const folder = commitAll(folderWith({ ...APP, ".gitignore": "coverage\n" }));
    mkdirSync(join(folder, home));
    git(folder, "mv", "lib/till.rb", home);
    expect(check(folder, ["--since", "HEAD"])).toMatchObject({ found: [], status: 0 });
  });

  test("where a sparse checkout leaves it out, as the branch has it", () => {
    const folder = commitAll(
      folderWith({ Gemfile: "", "a/till.rb": APP["lib/till.rb"], "b/shop.rb": "Till.new.open\nTill.new.drawer\n" }),
    );
    writeFiles(folder, { "a/till.rb": RENAMED["lib/till.rb"] });
    git(commitAll(folder), "sparse-checkout", "set", "b");
    expect(check(folder, ["--since", "HEAD"])).toMatchObject({ found: [], status: 0, report: { files: 2 } });
    expect(check(folder, ["--since", "HEAD~"]).found).toEqual(["b/shop.rb:2:10 removed-method"]);
  });

  test("and no program that the repository names is run", () => {
    const folder = commitAll(folderWith({ "a.rb": "" }));
    git(folder, "config", "core.fsmonitor", "touch ran #");
    check(folder, ["--since", "HEAD"]);
    expect(existsSync(join(folder, "ran"))).toBe(false);
  });
});

describe("the editor", () => {
  const USERS = ["app/models/order.rb", "app/controllers/orders_controller.rb", "lib/shop.rb"];
  const shown = async (client) => (await Promise.all(USERS.map((path) => client.pull(path)))).flat();
  const changed = (client, ...paths) =>
    client.notify("workspace/didChangeWatchedFiles", { changes: paths.map((path) => ({ uri: client.uri(path), type: 2 })) });

  test.each(BROKEN.slice(0, 4))("keeps its last good reading, in a buffer and on the disk: %s", async (_, path, text) => {
    const folder = commitAll(folderWith(APP));
    writeFiles(folder, RENAMED);
    const client = new Client(folder);
    await client.start(PULLS);
    client.open(path, APP[path]);
    client.change(path, { text });
    expect(await shown(client)).toEqual(["0:9 removed-method"]);
    writeFiles(folder, { [path]: text });
    client.close(path);
    changed(client, path);
    expect(await shown(client)).toEqual(["0:9 removed-method"]);
    expect(await client.pull(path)).toEqual([expect.stringMatching(/:0 undefined$/)]);
  });

  test("compares a file that was broken at the start once it is mended", async () => {
    const folder = commitAll(folderWith(APP));
    writeFiles(folder, { "lib/till.rb": "class Till\n  def cashbox\nend\n" });
    const client = new Client(folder);
    await client.start(PULLS);
    expect(await shown(client)).toEqual([]);
    client.open("lib/till.rb", RENAMED["lib/till.rb"]);
    await expect.poll(() => shown(client)).toEqual(["0:9 removed-method"]);
  });

  test("has in its base the files that come with a checkout", async () => {
    const folder = commitAll(folderWith(APP));
    rmSync(join(folder, "lib"), { recursive: true });
    const client = new Client(commitAll(folder));
    await client.start(PULLS);
    await shown(client);
    git(folder, "checkout", "--quiet", "HEAD~");
    changed(client, ".git/HEAD", "lib/till.rb", "lib/shop.rb", "lib/taxed.rb");
    await shown(client);
    writeFiles(folder, RENAMED);
    changed(client, "lib/till.rb");
    await expect.poll(() => shown(client)).toEqual(["0:9 removed-method"]);
  });
});
