import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { fixesFor, refactoringsAt } from "../server/src/fixes";
import { extractFacts } from "../server/src/syntax/extract";
import { RubyParser } from "../server/src/syntax/parser";
import { grammarFiles, Sandbox } from "./support/analyse";
import { caseTexts } from "./support/cases";
import { fixContextOf } from "./support/fixes";
import { check, folderWith } from "./support/folders";
import { Random } from "./support/random";

/** `check` itself is ended after two minutes. */
const CAPPED = { nodeOptions: ["--max-old-space-size=300"] };
const GOOD = { "good.rb": "1.puts\n" };
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

test.each([
  ["too large", "#".repeat(9 * 2 ** 20), "it is 9.0 MB, over the limit of 8 MB"],
  ["binary", Buffer.from(Array.from({ length: 4096 }, (_, index) => index % 7)), "it is binary"],
  ["deeply nested", `${"[".repeat(50_000)}${"]".repeat(50_000)}`, "its code is nested or chained more than 500 deep"],
  ["a long chain", `a${".b".repeat(50_000)}`, "its code is nested or chained more than 500 deep"],
  ["unfinished", "class A\n  def m\n    if x\nend\n", "it has a syntax error at line 1"],
])("a file that is %s is named, and the others are checked", (_, content, cause) => {
  const { found, stderr, status, report } = check(folderWith({ ...GOOD, "bad.rb": content }), [], CAPPED);
  expect({ found, status }).toEqual({ found: ["good.rb:1:3 private-call"], status: 1 });
  expect(stderr).toContain(`ruby-visibility: bad.rb is not checked: ${cause}`);
  expect(report.skipped).toEqual([{ path: "bad.rb", reason: expect.stringContaining(cause) }]);
});

test.each(
  Object.entries({
    "cyclic ancestors":
      "module A; end\nmodule B; include A; end\nmodule A; include B; prepend A; end\nclass C < D; end\nclass D < C; end\nclass E < E; end\nC.new.foo",
    "cyclic constants": "A = B\nB = A\nC = C::C\ndef go = [A.new.puts, C.puts]",
    "a macro that calls itself":
      "class A\n  def self.m(n) = (define_method(n) {}; m(n.to_s + 'x'); m(n.to_s + 'y'))\n  m :a\nend",
    "a loop that never ends": "class A\n  loop { attr_reader :a }\n  while true do attr_reader :b end\nend",
    "a list that doubles": `a = [:x]\n${"a = a + a; a << a\n".repeat(80)}class A; end\na.flatten.each { |x| a.each { |y| A.attr_reader x } }`,
    "nested loops": `L = %i[${lines(300, (index) => `n${index}`)}]\nclass A\n  L.each { |a| L.each { |b| L.each { |c| attr_reader "#{a}#{b}#{c}" } } }\nend`,
    "hooks that feed each other":
      'class A\n  def self.inherited(c) = Class.new(c)\n  def self.method_added(n) = define_method(:"#{n}x") {}\n  def m; end\nend\nclass B < A; end',
    "modifiers and aliases under conditions": `class A\n  def m; end\n${lines(300, () => "private :m if a\nalias n m if b\nalias m n if c")}\nend\nA.new.m`,
    "a chain of locals": `def go\n  v0 = 1\n${lines(20_000, (index) => `v${index + 1} = v${index}`)}\n  v20000.puts\nend`,
    "a chain of subclasses": `class C0; end\n${lines(3000, (index) => `class C${index + 1} < C${index}; end`)}\nC3000.new.foo`,
    "a chain of aliases": `class A\n  def m0; end\n${lines(20_000, (index) => `alias m${index + 1} m${index}`)}\nend\nA.new.m20000`,
    "a chain just within the limit": `def go(a) = a${".b".repeat(490)}.puts`,
    "a generated table of 1.5 MB": `TABLE = [\n${"1, 22, nil, -4,\n".repeat(95_000)}]`,
  }),
)("%s neither fails nor stops the others", (_, content) => {
  expect(check(folderWith({ ...GOOD, "hard.rb": content }), [], CAPPED)).toMatchObject({
    stderr: "",
    found: expect.arrayContaining(["good.rb:1:3 private-call"]),
  });
});

test("a long chain of requires is loaded whole", () => {
  const files = Object.fromEntries(
    Array.from({ length: 1500 }, (_, index) => [
      `f${index}.rb`,
      `require_relative "f${(index + 1) % 1500}"\n${index % 100 === 99 ? "1.puts" : ""}`,
    ]),
  );
  expect(check(folderWith(files), [], CAPPED)).toMatchObject({ stderr: "", found: { length: 15 } });
});

test("link loops and dead links are named, and no file is reported twice", () => {
  const folder = folderWith({ "lib/good.rb": "1.puts\n" });
  symlinkSync("..", join(folder, "lib/up"));
  symlinkSync("loop.rb", join(folder, "loop.rb"));
  symlinkSync("absent.rb", join(folder, "dead.rb"));
  expect(check(folder)).toMatchObject({
    found: ["lib/good.rb:1:3 private-call"],
    stderr:
      "ruby-visibility: dead.rb is not checked: no such file or folder\nruby-visibility: loop.rb is not checked: its links form a loop\n",
  });
});

test("a parse that takes too many steps is refused, and the parser goes on", async () => {
  const hasty = await RubyParser.load(grammarFiles, 0);
  expect(() => extractFacts(hasty, "a(1)\n".repeat(50_000), "ruby")).toThrow(/too many steps/);
  expect(extractFacts(hasty, "a", "ruby").errorAt).toBeNull();
});

test("none of the project's code is run", () => {
  const code = 'File.write("ran", "")\n`touch ran`\n';
  const folder = folderWith({ Gemfile: code, "a.gemspec": code, "a.rb": code, "a.erb": `<% ${code} %>` });
  expect(check(folder).report.files).toBe(4);
  expect(existsSync(join(folder, "ran"))).toBe(false);
});

test("mutated and truncated cases never throw", () => {
  const random = new Random(Number(process.env.SEED ?? 1));
  const texts = caseTexts();
  let findings = 0;
  for (const text of [...texts, ...texts]) {
    const [at, other] = [random.below(text.length), random.pick(texts)];
    const words = text.split(/(\s+)/);
    const mutated = random.pick([
      () => text.slice(0, at),
      () => text.slice(0, at) + text.slice(at + 1 + random.below(12)),
      () => text.slice(0, at) + random.pick([..."(){}[]\"'#|&.:*=,\n", " end ", "<<A\n", "self"]) + text.slice(at),
      () => random.shuffled(text.split("\n")).join("\n"),
      () => words.with(random.below(words.length), random.pick(other.split(/\s+/))).join(""),
      () => text + other,
    ])();
    expect(() => {
      const sandbox = new Sandbox(text);
      sandbox.findings();
      sandbox.write("main.rb", mutated);
      for (const { finding } of sandbox.findings()) findings += Math.sign(fixesFor(finding, fixContextOf(sandbox)).length);
      for (let count = 0; count < 5; count++) {
        const [file, offset] = [sandbox.analysis.file("main.rb"), random.below(mutated.length + 1)];
        inspectAt(sandbox.analysis, file.path, offset);
        refactoringsAt(file, offset, fixContextOf(sandbox));
      }
    }, mutated).not.toThrow();
  }
  expect(findings).toBeGreaterThan(50);
});
