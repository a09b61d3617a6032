import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, run } from "./support/folders";
import { quoted, startRuby } from "./support/ruby";

const HELPER = "  def helper\n    1\n  end\n";
const REST = "\n  private\n\n  def other = 2\n";
const inClass = (body, after = "A.new.run") => `class A\n  def run = [helper, other]\n\n${body}end\n${after}\n`;

/** In each, `helper` is called only from inside its class. The last expression is what the program gives. */
const PROGRAMS = {
  "a plain method": inClass(HELPER + REST),
  "the first method of its class": `class A\n${HELPER}\n  def run = helper\nend\nA.new.run\n`,
  "load-time code that calls it": inClass(
    `${HELPER}\n  def other = 2\n\n  FIRST = new.run\n\n  private\n\n  def last = 3\n`,
    "A::FIRST",
  ),
  "a class method that load-time code runs": inClass(
    `  def other = 2\n\n${HELPER}\n  def self.warm = new.run\n  warm\n\n  private\n\n  def last = 3\n`,
  ),
  "a nested class that inherits and runs": inClass(
    `  def other = 2\n\n${HELPER}\n  class B < A\n    SEEN = new.run\n  end\n\n  private\n\n  def last = 3\n`,
    "A::B::SEEN",
  ),
  "a definition under a condition": inClass(`  def other = 2\n  if ENV["NOWHERE"]\n    def helper = 1\n  end\n`, "A.new.other"),
  "a definition with a modifier `if`": inClass(`  def other = 2\n  def helper\n    1\n  end if ENV["NOWHERE"]\n`, "A.new.other"),
  "a definition in a `rescue`": inClass(
    `  def other = 2\n  begin\n    1\n  rescue LoadError\n    def helper = 1\n  end\n`,
    "A.new.other",
  ),
  "a heredoc that keeps its indentation": inClass(
    "  def helper\n    <<-TEXT\n      one\n    TEXT\n  end\n\n  private\n\n    def other = 2\n",
  ),
  "a string of several lines": inClass('  def helper\n    "one\n    two"\n  end\n\n  private\n\n    def other = 2\n'),
  "a heredoc after an endless `def`": inClass(`  def helper = <<~TEXT\n    one\n  TEXT\n${REST}`),
  "a string above that ends like a comment": inClass(`  NOTE = "one\n  # two"\n${HELPER}${REST}`, "[A::NOTE, A.new.run]"),
  "a macro that describes the next method": `class Tasks
  def self.desc(text) = @text = text
  def self.method_added(name) = (@all ||= {})[name] = @text.tap { @text = nil }
  def self.all = @all.sort
end
class A < Tasks
  def run = helper

  desc "helps"
${HELPER}
  def last = 3
end
A.all
`,
  "a `sig`": `class A\n  def self.sig = nil\n  def run = helper\n\n  sig { 1 }\n${HELPER}\n  def last = 3\nend\nA.new.run\n`,
  "an object that the standard library calls back": `require "logger"
class Sink
  def write(text) = @size = text.size
  def close = nil
  def flush = write("")
  def size = @size
end
Sink.new.tap { Logger.new(_1, formatter: proc { "four" }).info("a") }.size
`,
  "one of Ruby's conversions": 'class A\n  def to_s = "a"\n  def run = to_s\nend\n[A.new.run, "#{A.new}", [A.new].join]\n',
  "a name in a template": `require "erb"\n${inClass(HELPER + REST, 'ERB.new("<%= A.new.helper %>").result')}`,
  "a class on one line": "class A; def run = helper; def helper = 1; end\nA.new.run\n",
};

function fixed(code) {
  const folder = folderWith({ "main.rb": code });
  run(folder, ["check", "--only", "could-be-private", "--fix"]);
  return readFileSync(join(folder, "main.rb"), "utf8");
}

async function resultOf(code) {
  return (await startRuby()).eval(`eval(${quoted(code)}, TOPLEVEL_BINDING).inspect`);
}

test.each(Object.entries(PROGRAMS))("the safe fixes keep what Ruby makes of %s, and add no stray blank line", async (_, code) => {
  const after = fixed(code);
  if (after !== code) expect(await resultOf(after), after).toBe(await resultOf(code));
  expect(after).not.toMatch(/\n\n\n|^class.*\n\n|\n\nend$/m);
});

test("only the programs in which something unseen may call the method are left alone", () => {
  const unchanged = Object.keys(PROGRAMS).filter((name) => fixed(PROGRAMS[name]) === PROGRAMS[name]);
  expect(unchanged).toEqual([
    "a macro that describes the next method",
    "an object that the standard library calls back",
    "one of Ruby's conversions",
    "a name in a template",
  ]);
});
