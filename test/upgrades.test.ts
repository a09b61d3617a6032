import { describe, expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { check, commitAll, folderWith, writeFiles } from "./support/folders";

const GEMS = "vendor/bundle/ruby/3.3.0/gems";
const ZONES = "module Zones\n  class Old; end\n  def self.old = 1\nend\n";

/** `clock` stays, and `zones` is upgraded, or dropped where it has no `next`. Each finding is given as `file:line severity`. */
function upgraded(
  {
    clock,
    app = "",
    next = "module Zones\n  class New; end\n  def self.fresh = 1\nend\n",
    depends = true,
    old = ZONES,
    more = {},
  },
  ...args
) {
  const lock = (version) =>
    `GEM\n  specs:\n    clock (1.0)\n${depends ? "      zones\n" : ""}${version ? `    zones (${version})\n` : ""}\nDEPENDENCIES\n  clock\n${version ? "  zones\n" : ""}`;
  const folder = commitAll(
    folderWith({
      ".gitignore": "vendor\n",
      Gemfile: 'gem "clock"\ngem "zones"\n',
      "Gemfile.lock": lock("1.0"),
      [`${GEMS}/clock-1.0/lib/clock.rb`]: clock,
      [`${GEMS}/zones-1.0/lib/zones.rb`]: old,
      [`${GEMS}/zones-2.0/lib/zones.rb`]: next ?? "",
      "config/boot.rb": 'require "bundler"\nBundler.require\n',
      "lib/app.rb": app,
      ...more,
    }),
  );
  writeFiles(folder, { "Gemfile.lock": lock(next && "2.0") });
  const { report, stderr, status } = check(folder, ["--since", "HEAD", ...args]);
  return {
    report,
    status,
    found: report.diagnostics.map(({ path, line, severity }) => `${path.replace(/.*\//, "")}:${line} ${severity}`),
    stderr,
  };
}

const inClock = (body) => `require "zones"\nmodule Clock\n${body}\nend\n`;

describe("inside a gem", () => {
  test.each([
    ["at load", "ZONE = Zones::Old", "", "error"],
    ["through the project's call", "def self.zone = Zones.old", "def now = Clock.zone", "error"],
    [
      "through several",
      "def self.zone = Zones.old\nclass Face; def initialize = Clock.zone; end",
      "def now = Clock::Face.new",
      "error",
    ],
    ["under a condition of its own", "def self.zone(exact) = (Zones.old if exact)", "Clock.zone(ARGV.any?)", "warning"],
    [
      "behind an early return",
      "def self.zone = Zones.old\ndef self.now(at); return at if at; zone; end",
      "Clock.now(nil)",
      "warning",
    ],
  ])("what the project reaches is reported: %s", (_, body, app, severity) => {
    expect(upgraded({ clock: inClock(body), app }).found).toEqual([`clock.rb:3 ${severity}`]);
  });

  test("what it does not reach is counted, and --gems lists it", () => {
    const unused = { clock: inClock("def self.zone = Zones.old") };
    expect(upgraded(unused)).toMatchObject({ found: [], stderr: expect.stringContaining("left out 1 finding") });
    expect(upgraded(unused, "--gems").found).toEqual(["clock.rb:3 error"]);
  });

  test.each([
    ["the else of a defined?", "if defined?(Zones::New)\ndef self.zone = 1\nelse\ndef self.zone = Zones::Old\nend"],
    ["an early return", "def self.zone\nreturn 1 if Zones.respond_to?(:fresh)\nZones.old\nend"],
    ["a method that tests", "def self.modern? = Zones.const_defined?(:New)\ndef self.zone = modern? ? 1 : Zones.old"],
    ["a constant that does", "MODERN = defined?(Zones::New)\ndef self.zone = MODERN || Zones.old"],
    ["a rescue of LoadError", 'begin\nrequire "zones"\nrescue LoadError\nZones::Old\nend\ndef self.zone = 1'],
    ["another platform", 'case RUBY_ENGINE\nwhen "jruby" then Zones::Old\nend\ndef self.zone = 1'],
  ])("a branch for another version is not: %s", (_, body) => {
    expect(upgraded({ clock: inClock(body), app: "Clock.zone" }).found).toEqual([]);
  });

  test("the use of a gem that is no dependency counts only where the project surely comes to it", () => {
    const clock =
      "module Clock\nclass Adapter\ndef initialize = Zones::Old\nend\ndef self.for(store) = store ? Adapter.new : nil\nend\n";
    const dropped = { clock, next: null, depends: false };
    expect(upgraded({ ...dropped, app: "Clock.for(nil)" }).found).toEqual([]);
    expect(upgraded({ ...dropped, app: "Clock::Adapter.new" }).found).toEqual(["clock.rb:3 error"]);
  });
});

test.each([
  ["if defined?(Zones::New) then Zones::New else Zones::Old end", []],
  ["Zones.respond_to?(:fresh) ? Zones.fresh : Zones.old", []],
  ["if defined?(Zones::Other) then 1 else Zones::Old end", ["app.rb:1 error"]],
])("the project's own branches count by what is there now: %s", (app, found) => {
  expect(upgraded({ clock: "", app }).found).toEqual(found);
});

test.each([
  ["in its namespace", "module Clock\nclass Type; def label = 1; end\nend\n", "Clock::Type"],
  ["with its superclass", "module Clock\nclass Type < Object; end\nend\n", "Clock::Type"],
  ["at the top level", "class Ticker; def label = 1; end\n", "Ticker"],
])("a dropped gem may only have reopened a class that is made in C: %s", (_, old, app) => {
  const dropped = { clock: "module Clock; end\n", old, app, next: null, depends: false };
  expect(upgraded({ ...dropped, more: { [`${GEMS}/clock-1.0/ext/extconf.rb`]: "" } }).found).toEqual([]);
  expect(upgraded(dropped).found).toEqual(["app.rb:1 error"]);
});

test("a method whose file is only no longer seen to be loaded is not gone", () => {
  const patch = { [`${GEMS}/zones-2.0/lib/zones/ext.rb`]: "class String\n  def zoned = 1\nend\n" };
  const change = { clock: "", old: "class String\n  def zoned = 1\nend\n", app: '"a".zoned' };
  expect([upgraded({ ...change, more: patch }).found, upgraded(change).found]).toEqual([[], ["app.rb:1 error"]]);
});

test("a gem that stands in for the standard library has changed only the calls that are known to be its own", () => {
  const gem = "module Psych\n  def self.safe_load(text) = text\nend";
  const use = 'require "psych"\nPsych.safe_load("a", [])\ndef load(klass) = klass.safe_load("a", [])';
  const sandbox = new Sandbox(
    { "/gems/psych/lib/psych.rb": gem, "main.rb": use },
    { gems: [{ name: "psych", version: "4.0", requirePaths: ["/gems/psych/lib"] }] },
  );
  sandbox.analysis.setBase(new Sandbox({ "main.rb": use }).analysis.snapshot());
  expect(sandbox.findings(["main.rb"]).map(({ line }) => line)).toEqual([2]);
});

const RECORD = (body) => `module Zones\n  class Record\n    def update(values) = values\n${body}\n  end\nend\n`;
const OLD_NAME = "    def update_attributes(values) = values";
const CALL = "class Order < Zones::Record; end\ndef save(order) = order.update_attributes(1)\n";

describe("a method that a gem has lost, called on an object whose class is not proven", () => {
  test.each([
    ["no class has it now", ""],
    ["another gem has a namesake", "class Face; def update_attributes(values) = 1; end"],
    [
      "a test gem can stub it",
      "class Face; def update_attributes(values) = 1; end\ndef self.stub(it) = it.define_singleton_method(:update_attributes) { 1 }",
    ],
  ])("%s", (_, clock) => {
    expect(upgraded({ clock: inClock(clock), app: CALL, old: RECORD(OLD_NAME), next: RECORD("") }).found).toEqual([
      "app.rb:2 warning",
    ]);
  });

  test("nor where many classes have the name", () => {
    const clock = inClock([..."ABCDE"].map((each) => `class ${each}\n${OLD_NAME}\nend`).join("\n"));
    expect(upgraded({ clock, app: CALL, old: RECORD(OLD_NAME), next: RECORD("") }).found).toEqual([]);
  });

  test("but not where it has moved to another class of the gem", () => {
    const next = `${RECORD("")}class Zones::Proxy\n${OLD_NAME}\nend\n`;
    expect(upgraded({ clock: inClock(""), app: CALL, old: RECORD(OLD_NAME), next }).found).toEqual([]);
  });
});

test.each([
  [
    "an override that lacks the new argument",
    "def hook = 1\ndef run = hook",
    "def hook(one) = 1\ndef run = hook(1)",
    "def hook = 2",
  ],
  ["an alias of what is gone", "def hook = 1", "", "alias_method :old_hook, :hook"],
])("%s", (_, old, next, own) => {
  const { found } = upgraded({
    clock: inClock(""),
    app: `class Order < Zones::Record\n${own}\nend\nOrder.new\n`,
    old: RECORD(old),
    next: RECORD(next),
  });
  expect(found).toEqual([expect.stringMatching(/^app.rb:2 (?:error|warning)$/)]);
});

test("a constant that the gem now makes in a loop is not gone", () => {
  const next = "module Zones\n  %w[Old New].each { |name| const_set(name, Class.new) }\nend\n";
  expect(upgraded({ clock: inClock(""), app: "Zones::Old", next }).found).toEqual([]);
});

test.each([
  ["a constant", "Zones::Old"],
  ["a namespace", "Zones"],
  ["a method", "Zones.old"],
])("%s of a dropped gem may have moved into a new version that is not installed", (_, app) => {
  const lock = (gems) => `GEM\n  specs:\n${gems.map((gem) => `    ${gem}\n`).join("")}\nDEPENDENCIES\n  anvil\n`;
  const files = {
    ".gitignore": "vendor\n",
    Gemfile: 'gem "anvil"\n',
    [`${GEMS}/zones-1.0/lib/zones.rb`]: ZONES,
    "lib/app.rb": `require "zones"\n${app}\n`,
  };
  const folder = commitAll(folderWith({ ...files, "Gemfile.lock": lock(["anvil (1.0)", "zones (1.0)"]) }));
  writeFiles(folder, { "Gemfile.lock": lock(["anvil (2.0)"]) });
  expect(check(folder, ["--since", "HEAD"]).report.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
});

test("the report counts findings by gem, and the advice is the old version's", () => {
  const old = 'module Zones\n  def self.old\n    warn "Zones.old is deprecated. Use Zones.fresh."\n  end\nend\n';
  const { stderr, report } = upgraded({ clock: inClock(""), app: "Zones.old", old });
  expect(stderr).toContain("compared zones 1.0 → 2.0   1 error");
  expect(report.diagnostics[0].help).toContain("Use Zones.fresh");
});

describe("Ruby's own upgrades", () => {
  test.each([
    ["a constant that is gone", "3.1", "3.2", "def big?(it) = it.is_a?(Fixnum)", "error"],
    ["a method that is gone", "2.7", "3.2", 'File.exists?("a")', "error"],
    ["a hash that is no longer keywords", "2.7", "3.0", "def pay(amount:); end\noptions = { amount: 1 }; pay(options)", "error"],
    [
      "also where the method may be replaced",
      "2.7",
      "3.0",
      "class Till; def pay(amount:); end; ARGV.each { define_method(_1) { 1 } }; end\ndef run(options) = Till.new.pay(options)",
      "warning",
    ],
    ["a library that is now a gem", "3.3", "3.4", 'require "csv"', "error"],
    ["but not where its absence is expected", "3.3", "3.4", 'begin; require "csv"; rescue LoadError; end'],
    ["nor an operator that String keeps", "3.1", "3.2", "def digits?(text) = text =~ /\\d/"],
  ])("%s", (_, before, after, code, severity) => {
    const files = { Gemfile: "", "Gemfile.lock": "GEM\n  specs:\n\nDEPENDENCIES\n", "lib/app.rb": `${code}\n` };
    const folder = commitAll(folderWith({ ...files, ".ruby-version": before }));
    writeFiles(folder, { ".ruby-version": after });
    expect(check(folder, ["--since", "HEAD"]).report.diagnostics.map((each) => each.severity)).toEqual(
      severity ? [severity] : [],
    );
  });
});

describe("deprecated-call", () => {
  const deprecating = (body) => `module Zones\n  class Record\n${body}\n  end\nend\n`;
  const [old, app] = [deprecating("def sum(one = 1) = 1\nLIMIT = 1"), "Zones::Record.new.sum\n"];

  test.each([
    ["RubyGems' macro", "def sum = 1\nextend Gem::Deprecate\ndeprecate :sum, :total, 2030, 1", true],
    ["Active Support's", 'def sum = 1\ndeprecate sum: "use total", deprecator: Zones.deprecator', true],
    ["a deprecator's warning", 'def sum\nZones.deprecator.warn("use total")\nend', true],
    ["a plain warning", 'def sum\nwarn "sum is deprecated"\nend', true],
    ["a tag", "# @deprecated Use total.\ndef sum = 1", true],
    ["not one that depends on an argument", 'def sum(one = nil)\nwarn "one is deprecated" if one\nend', false],
    ["nor a warning of something else", 'def sum\nwarn "this is slow"\nend', false],
  ])("an upgrade that deprecates by %s", (_, body, isFound) => {
    const { found, status } = upgraded({ clock: inClock(""), app, old, next: deprecating(body) });
    expect([found, status]).toEqual([isFound ? ["app.rb:1 hint"] : [], 0]);
  });

  test("a constant", () => {
    const next = deprecating("LIMIT = 1\ndeprecate_constant :LIMIT");
    expect(upgraded({ clock: inClock(""), app: "Zones::Record::LIMIT", old, next }).found).toEqual(["app.rb:1 hint"]);
  });

  test("standing calls are listed only when asked for", () => {
    const folder = commitAll(folderWith({ "a.rb": `${deprecating("# @deprecated\ndef sum = 1")}${app}` }));
    const foundBy = (...args) => check(folder, args).found;
    expect([foundBy(), foundBy("--since", "HEAD"), foundBy("--only", "deprecated-call")]).toEqual([
      [],
      [],
      ["a.rb:7:19 deprecated-call"],
    ]);
  });
});

test("a class that loses its superclass breaks the calls of a gem that names it", () => {
  const [old, next] = [" < Array", ""].map((base) => `module Zones\n  class List${base}; end\nend\n`);
  expect(upgraded({ clock: inClock("FIRST = Zones::List.new.first"), old, next }).found).toEqual(["clock.rb:3 error"]);
});
