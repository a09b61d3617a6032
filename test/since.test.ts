import { readFileSync, renameSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Client } from "./support/client";
import { check, commitAll, folderWith, git, run, SAFE, writeFiles } from "./support/folders";

const ORDER = "class Order\n  def total = margin\n  def margin = 1\nend\n";
const HIDDEN = ORDER.replace("def margin", "private def margin");
const STOCK = "class Stock\n  def margin = 2\n  def restock = 3\nend\n";
const since = (folder, revision = "HEAD", ...args) => check(folder, ["--since", revision, ...args]);

/** What is new once those files of a repository are rewritten. */
function newAfter(before, changes, ...args) {
  const folder = commitAll(folderWith(before));
  writeFiles(folder, changes);
  return since(folder, "HEAD", ...args);
}

describe("only what is new is reported", () => {
  const OLD = { "safe.rb": SAFE, "a.rb": "def one\n  Safe.new.code\nend\n" };

  test("an untracked file counts, and a shifted line does not", () => {
    const { found, status } = newAfter(OLD, { "a.rb": `# moved\n${OLD["a.rb"]}`, "b.rb": "Safe.new.code\n" });
    expect([found, status]).toEqual([["b.rb:1:10 private-call"], 1]);
  });

  test("of two equal calls, the one in the new method", () => {
    expect(newAfter(OLD, { "a.rb": `def two\n  Safe.new.code\nend\n${OLD["a.rb"]}` }).found).toEqual(["a.rb:2:12 private-call"]);
  });

  test("a renamed file brings nothing, and the repository is left as it was", () => {
    const folder = commitAll(folderWith(OLD));
    renameSync(join(folder, "a.rb"), join(folder, "c.rb"));
    const state = () => [statSync(join(folder, ".git/index")).mtimeMs, readFileSync(join(folder, ".git/index"))];
    const before = state();
    expect(since(folder)).toMatchObject({ found: [], status: 0, stderr: "" });
    expect(state()).toEqual(before);
  });

  test("a branch compares from the merge base, and a commit as it is", () => {
    const folder = commitAll(folderWith(OLD));
    git(folder, "branch", "topic");
    rmSync(join(folder, "a.rb"));
    commitAll(folder);
    git(folder, "checkout", "topic");
    expect(since(folder, "main").found).toEqual([]);
    expect(since(folder, git(folder, "rev-parse", "main").trim()).found).toEqual(["a.rb:2:12 private-call"]);
  });

  test("a project in a subfolder", () => {
    const top = commitAll(folderWith({ "api/Gemfile": "", "api/order.rb": ORDER, "api/a.rb": "Order.new.margin\n" }));
    writeFiles(top, { "api/order.rb": HIDDEN });
    expect(since(join(top, "api")).found).toEqual(["a.rb:1:11 private-call"]);
  });

  test("the cache follows the base", () => {
    const [folder, cache] = [commitAll(folderWith({ "order.rb": ORDER, "a.rb": "Order.new.margin\n" })), folderWith()];
    writeFiles(folder, { "order.rb": HIDDEN });
    for (const _ of [1, 2]) expect(since(folder, "HEAD", "--cache-dir", cache).found).toHaveLength(1);
    expect(since(commitAll(folder), "HEAD", "--cache-dir", cache).found).toEqual([]);
  });

  test("a new override that hides a public method gets a hint", () => {
    const sub = (name) => `class ${name} < Order\n  private def margin = 2\nend\n`;
    expect(newAfter({ "order.rb": ORDER, "old.rb": sub("Old") }, { "new.rb": sub("New") }).found).toEqual([
      "new.rb:2:15 hides-public-method",
    ]);
  });
});

describe("the unproven callers of what a change hid", () => {
  const CALLS = [
    "def any(thing) = thing.margin",
    "def with_arguments(thing) = thing.margin(1, 2)",
    "def other = Stock.new.margin",
    "def by_use(item) = [item.restock, item.margin]",
    "def guarded(thing) = thing.respond_to?(:margin) && thing.margin",
  ].join("\n");
  const BEFORE = { "order.rb": ORDER, "stock.rb": STOCK, "a.rb": CALLS };

  test("are warned of, unless the receiver or the arguments rule them out", () => {
    const { found, report, status } = newAfter(BEFORE, { "order.rb": HIDDEN });
    expect([found, status]).toEqual([["a.rb:1:24 likely-private-call", "order.rb:3:3 unsure-calls"], 0]);
    expect(report.diagnostics[0].message).toContain("this change made `Order#margin` private");
    expect(report.diagnostics[0].notes).toMatchObject([{ path: "order.rb", line: 3 }]);
    expect(check(folderWith({ ...BEFORE, "order.rb": HIDDEN })).found).toEqual([]);
  });

  test("after an undef", () => {
    const { report } = newAfter(BEFORE, {
      "order.rb": ORDER.replace("def total = margin", "").replace("end", "  undef margin\nend"),
    });
    expect(report.diagnostics).toMatchObject([{ line: 1, rule: "undef-call", severity: "warning" }, { rule: "unsure-calls" }]);
  });

  test("after the removal of a public method in front of a private one", () => {
    const gift = (body) => `class Gift < Order\n${body}end\n`;
    const { report } = newAfter(
      { ...BEFORE, "order.rb": HIDDEN, "gift.rb": gift("  def margin = 5\n") },
      { "gift.rb": gift("") },
    );
    expect(report.diagnostics).toMatchObject([
      { line: 1, message: expect.stringContaining("removed the `margin` of Gift") },
      { rule: "unsure-calls" },
    ]);
  });

  test("the editor says on the edited line what breaks, until the change is committed", async () => {
    const folder = commitAll(folderWith({ ...BEFORE, "b.rb": "Order.new.margin\n" }));
    const client = new Client(folder);
    await client.start();
    client.open("order.rb", HIDDEN);
    const shown = (path) => client.diagnostics.get(client.uri(path));
    await expect
      .poll(() => shown("order.rb"))
      .toMatchObject([
        { code: "unsure-calls" },
        {
          message: "This change breaks 2 callers of `margin` (1 unproven)",
          range: { start: { line: 2 } },
          relatedInformation: ["a.rb", "b.rb"].map((path) => ({ location: { uri: client.uri(path) } })),
        },
      ]);
    await expect.poll(() => shown("a.rb")).toHaveLength(1);
    writeFiles(folder, { "order.rb": HIDDEN });
    commitAll(folder);
    await expect.poll(() => [shown("order.rb"), shown("a.rb")]).toEqual([[], []]);
  });
});

describe("a change elsewhere in the repository", () => {
  const CALL = 'require "order"\ndef any(thing) = thing.margin\n';
  const WARNED = { found: ["a.rb:2:24 likely-private-call"], stderr: "" };
  const WITH_PATH_GEM = {
    "app/Gemfile": 'gem "order", path: "../order"\n',
    "app/Gemfile.lock": "PATH\n  remote: ../order\n  specs:\n    order (1.0)\n\nDEPENDENCIES\n  order!\n",
    "app/a.rb": CALL,
    "order/lib/order.rb": ORDER,
  };

  test("is seen in a path gem, by the command and by the editor", async () => {
    const top = commitAll(folderWith(WITH_PATH_GEM));
    const client = new Client(join(top, "app"));
    await client.start();
    client.open("a.rb", CALL);
    await expect.poll(() => client.squiggles("a.rb")).toEqual([]);
    writeFiles(top, { "order/lib/order.rb": HIDDEN });
    expect(since(join(top, "app"))).toMatchObject(WARNED);
    await expect.poll(() => client.squiggles("a.rb")).toEqual(["1:23 likely-private-call"]);
  });

  test("is seen behind a link", () => {
    const top = folderWith({ "app/Gemfile": "", "app/a.rb": CALL, "common/order.rb": ORDER });
    symlinkSync("../common", join(top, "app/lib"), "dir");
    writeFiles(commitAll(top), { "common/order.rb": HIDDEN });
    expect(since(join(top, "app"))).toMatchObject(WARNED);
  });

  test("gets a message in a submodule", () => {
    const top = folderWith({ Gemfile: "", "a.rb": CALL, "lib/order.rb": ORDER });
    commitAll(join(top, "lib"));
    expect(since(commitAll(top)).stderr).toContain("lib is a submodule, so a change there is not compared");
  });

  test("is none where the project's folder was renamed", () => {
    const top = commitAll(folderWith({ "api/Gemfile": "", "api/safe.rb": SAFE, "api/a.rb": "Safe.new.code\n" }));
    renameSync(join(top, "api"), join(top, "web"));
    expect(since(join(top, "web")).found).toEqual([]);
  });
});

describe("an upgrade", () => {
  const lock = (version) => `GEM\n  specs:\n    bill (1.0)\n    order (${version})\n\nDEPENDENCIES\n  bill\n  order\n`;
  const APP = {
    ".gitignore": "vendor\n",
    Gemfile: 'gem "bill"\ngem "order"\n',
    "Gemfile.lock": lock("1.0"),
    "vendor/bundle/ruby/3.3.0/gems/order-2.0/lib/order.rb": HIDDEN,
    "vendor/bundle/ruby/3.3.0/gems/bill-1.0/lib/bill.rb": `require "order"\n${SAFE}def bill = Order.new.margin\ndef old = Safe.new.code\n`,
    "a.rb": 'require "bill"\nOrder.new.margin\ndef any(thing) = thing.margin\nbill\n',
  };
  const IN_GEM = "vendor/bundle/ruby/3.3.0/gems/bill-1.0/lib/bill.rb:9:22 private-call";

  test("reports the calls that it breaks, in the project and in other gems", () => {
    const old = { "vendor/bundle/ruby/3.3.0/gems/order-1.0/lib/order.rb": ORDER };
    const { found, stderr } = newAfter({ ...APP, ...old }, { "Gemfile.lock": lock("2.0") });
    expect([found, stderr]).toEqual([
      ["a.rb:2:11 private-call", "a.rb:3:24 likely-private-call", IN_GEM],
      expect.stringMatching(/^ruby-visibility: compared order 1.0 → 2.0 +2 errors, 1 warning\n.*not looked at.*\n$/),
    ]);
  });

  test.each([
    ["removed-method", "def gain(rate) = 1"],
    ["wrong-arguments", "def margin = 1"],
    ["private-call", "private def margin(rate) = 1"],
  ])("finds a %s in another gem, whose receiver comes through several methods", (rule, method) => {
    const gems = "vendor/bundle/ruby/3.3.0/gems";
    const files = {
      ...APP,
      "a.rb": 'require "bill"\nBill.new.total\n',
      [`${gems}/order-1.0/lib/order.rb`]: "class Order\n  def margin(rate) = 1\nend\n",
      [`${gems}/order-2.0/lib/order.rb`]: `class Order\n  ${method}\nend\n`,
      [`${gems}/bill-1.0/lib/bill.rb`]: `require "order"
class Bill
  def made = Order.new
  def kept = made
  def found = kept
  def total = found.margin(2)
  def any(thing) = thing.margin(2)
end
`,
    };
    expect(newAfter(files, { "Gemfile.lock": lock("2.0") }).found).toEqual([`${gems}/bill-1.0/lib/bill.rb:6:21 ${rule}`]);
  });

  test("without the old version, says so and reports what is proven", () => {
    const { found, stderr } = newAfter(APP, { "Gemfile.lock": lock("2.0") });
    expect(found).toEqual(["a.rb:2:11 private-call", IN_GEM]);
    expect(stderr).toContain("order 1.0 is not installed");
  });

  test("without the old version, finds each way in which another gem meets what this one hides", () => {
    const uses = {
      called: "def called = Order.new.margin",
      constant: "def constant = Order::RATE",
      erased: "class Rush < Order\n  def total = tax\nend",
      instantiated: "def instantiated = Till.new",
      named: "def named = Order.new.public_send(:margin)",
      taken: "def taken = Order.instance_method(:tax)",
    };
    const gems = "vendor/bundle/ruby/3.3.0/gems";
    const files = {
      ...APP,
      "a.rb": 'require "bill"\n[called, constant, Rush.new.total, instantiated, named, taken]\n',
      [`${gems}/order-2.0/lib/order.rb`]: `${HIDDEN}class Order\n  RATE = 1\n  private_constant :RATE\n  def tax = 1\n  undef tax\nend\nclass Till\n  private_class_method :new\nend\n`,
      [`${gems}/bill-1.0/lib/bill.rb`]: ["order", ...Object.keys(uses)].map((name) => `require "${name}"\n`).join(""),
      ...Object.fromEntries(Object.entries(uses).map(([name, code]) => [`${gems}/bill-1.0/lib/${name}.rb`, `${code}\n`])),
    };
    const { found } = newAfter(files, { "Gemfile.lock": lock("2.0") });
    expect(found.map((each) => /(\w+)\.rb:/.exec(each)[1])).toEqual(Object.keys(uses));
  });
});

test("what git cannot give gets one line with the remedy, and exit 2", () => {
  const folder = commitAll(commitAll(folderWith({ "a.rb": "" })));
  const shallow = folderWith();
  git(shallow, "clone", "--depth", "1", `file://${folder}`, ".");
  for (const [result, message] of [
    [since(folder, "nowhere"), /no revision "nowhere".*git fetch/],
    [since(folder, "--output=x"), /no revision/],
    [since(folderWith({ "a.rb": "" })), /needs a git repository/],
    [run(folder, ["check", "--since", "HEAD"], { env: { PATH: folderWith() } }), /needs git.*Install it/],
    [since(shallow, "HEAD~1"), /shallow.*--unshallow/],
    [since(folder, "HEAD", "--update-baseline"), /cannot be used with --since/],
  ]) {
    expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr.trim().split("\n")).toHaveLength(1);
  }
});
