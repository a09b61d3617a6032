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
  const { report, stderr } = check(folder, ["--since", "HEAD", ...args]);
  return {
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
    expect(upgraded(unused)).toEqual({ found: [], stderr: expect.stringContaining("left out 1 finding") });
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
