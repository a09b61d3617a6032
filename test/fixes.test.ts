import { describe, expect, test } from "vitest";
import { disableRule } from "../server/src/fixes/disable-rule";
import { Sandbox } from "./support/analyse";
import { applied, fixContextOf, fixesOf, refactoringsOf } from "./support/fixes";
import { runProgram } from "./support/ruby";

function fixed(source: string, title: RegExp) {
  return fixesOf(new Sandbox(source)).find((fix) => title.test(fix.title))?.files["main.rb"];
}

describe("send keeps the call's parts", () => {
  const prelude =
    "class A\n  private\n  def m(*) = 1\n  attr_accessor :v\n  def [](*) = 1\n  def []=(*); end\n  def +(o) = 1\n  def -@ = 1\n  def call(*) = 1\nend\na = A.new\n";
  test.each([
    ["a.m", "a.send(:m)"],
    ["a.m()", "a.send(:m)"],
    ["a&.m(1, k: 2) { |x| x }", "a&.send(:m, 1, k: 2) { |x| x }"],
    ["a.m 1, 2 do end", "a.send :m, 1, 2 do end"],
    ["a.m(&blk)", "a.send(:m, &blk)"],
    ["a.m(\n  1\n)", "a.send(:m,\n  1\n)"],
    ["a.(1)", "a.send(:call, 1)"],
    ["a.v = 1", "a.send(:v=, 1)"],
    ["a&.v = 1, 2", "a&.send(:v=, [1, 2])"],
    ["a.v = format 'x'", "a.send(:v=, (format 'x'))"],
    ["a.v += 1 + 2", "a.send(:v=, a.send(:v) + (1 + 2))"],
    ["a.v ||= 3", "a.send(:v) || a.send(:v=, 3)"],
    ["a[1, 2]", "a.send(:[], 1, 2)"],
    ["a[1] = 2", "a.send(:[]=, 1, 2)"],
    ["a + 2 * 3", "a.send(:+, 2 * 3)"],
    ["-a", "a.send(:-@)"],
    ["[a].each(&:m)", "[a].each { |item| item.send(:m) }"],
    ["[a, a].inject(a, &:m)", "[a, a].inject(a) { |memo, item| memo.send(:m, item) }"],
    ["a.public_send(:m, 1)", "a.send(:m, 1)"],
  ])("%s", (call, expected) => {
    const source = prelude + call;
    const sandbox = new Sandbox(source);
    const [found] = sandbox.findings();
    expect(fixesOf(sandbox, found).find(({ title }) => title.endsWith("with `send`"))?.files["main.rb"]).toBe(prelude + expected);
  });

  test("not where the value of an assignment is used, which `send` would change", () => {
    expect(fixed(`${prelude}b = (a.v = 1)`, /with `send`/)).toBeUndefined();
  });

  test("as `__send__` where `send` is the class's own, or is missing", () => {
    expect(fixed("class A\n  def send(to) = 1\n  private def m = 1\nend\nA.new.m", /__send__/)).toMatch(/A.new.__send__\(:m\)$/);
    expect(fixed("class A < BasicObject\n  private def m = 1\nend\nA.new.m", /__send__/)).toMatch(/A.new.__send__\(:m\)$/);
  });
});

describe("making a method public follows the file's style", () => {
  test.each([
    ["inline", "  private def m = 1\n", "  def m = 1\n"],
    ["inline, in a section", "  protected\n  private def m = 1\n", "  protected\n  public def m = 1\n"],
    ["a list", "  def m = 1\n  def n = 1\n  private :m, :n\n", "  def m = 1\n  def n = 1\n  private :n\n"],
    ["a list of one", "  def m = 1\n  private :m\n", "  def m = 1\n"],
    ["a section of one", "  def k = 1\n\n  private\n\n  def m = 1\n", "  def k = 1\n\n  def m = 1\n"],
    [
      "a section",
      "  def k = 1\n\n  private\n\n  def n = 1\n\n  # Why.\n  def m\n    1\n  end\n",
      "  def k = 1\n\n  # Why.\n  def m\n    1\n  end\n\n  private\n\n  def n = 1\n",
    ],
    ["an attribute in a section", "  private\n  attr_reader :m, :n\n", "  attr_reader :m\n\n  private\n  attr_reader :n\n"],
  ])("%s", (_, before, after) => {
    expect(fixed(`class A\n${before}end\nA.new.m`, /public$/)).toBe(`class A\n${after}end\nA.new.m`);
    expect(fixed(`class A\n${before}end\nA.new.m`.replaceAll("\n", "\r\n"), /public$/)).toBe(
      `class A\n${after}end\nA.new.m`.replaceAll("\n", "\r\n"),
    );
  });

  test("across files, and never inside a gem", () => {
    const [definition, call] = ["class A\n  private def m = 1\nend\n", "A.new.m\n"];
    expect(fixesOf(new Sandbox({ "a.rb": definition, "b.rb": call }))[0].files).toEqual({
      "a.rb": "class A\n  def m = 1\nend\n",
      "b.rb": call,
    });
    expect(fixesOf(new Sandbox({ "/gem/lib/a.rb": definition, "b.rb": call })).map(({ title }) => title)).toEqual([
      "Call `m` with `send`",
    ]);
  });
});

test("fixes come best first, and only those that keep working code working are safe", () => {
  const titles = (source) => fixesOf(new Sandbox(source)).map(({ title, isSafe }) => (isSafe ? `${title} (safe)` : title));
  expect(titles("class A\n  def k = itself.m\n  private def m = 1\nend")).toEqual([
    "Call `m` without the receiver (safe)",
    "Make `A#m` protected",
    "Make `A#m` public",
    "Call `m` with `send`",
    "Make `A#m` public and call it with `public_send`",
  ]);
  expect(titles("class A\n  def k = [A.new].map(&:m)\n  protected def m = 1\nend")[0]).toBe("Call `m` in a block (safe)");
  expect(titles("class A\n  def m = 1\nend\nA.new.send(:m)")).toEqual(["Use `public_send` (safe)"]);
  expect(titles("class A\n  def method_missing(*) = 1\nend\nA.new.send(:system)")).toEqual(["Use `public_send`"]);
  expect(titles("class A < BasicObject\n  def m = 1\nend\nA.new.__send__(:m)")).toEqual([]);
});

test("nothing is offered where the arguments would not fit", () => {
  expect(fixesOf(new Sandbox("class A\n  private def m(one) = 1\nend\nA.new.m"))).toEqual([]);
  expect(fixesOf(new Sandbox("class A; end\nA.new.format"))).toEqual([]);
});

test("a receiver is kept as `self` where a local has the method's name", () => {
  expect(fixed("class A\n  def k(m) = itself.m\n  private def m = 1\nend", /literal `self`/)).toContain("def k(m) = self.m");
});

test("`public_send` comes with making the method public", () => {
  expect(fixed("class A\n  private def m(*) = 1\nend\nA.new.send(:m, 1)", /public_send/)).toBe(
    "class A\n  def m(*) = 1\nend\nA.new.public_send(:m, 1)",
  );
});

test("a computed name gets `public_send` as a refactoring, unless `send` is the class's own", () => {
  expect(refactoringsOf(new Sandbox("def go(o, name) = o.send(name, 1)"), "send")).toMatchObject([
    { isSafe: false, files: { "main.rb": "def go(o, name) = o.public_send(name, 1)" } },
  ]);
  expect(
    refactoringsOf(new Sandbox("def go(mail) = Post.new.send(mail)\nclass Post\n  def send(mail) = 1\nend"), "send"),
  ).toEqual([]);
});

test("an undef gives way to the inherited method", () => {
  const parent = "class A\n  def m = 1\nend\n";
  expect(fixed(`${parent}class B < A\n  def m = 2\n  undef_method :m\nend\nB.new.m`, /remove_method/)).toContain(
    "  remove_method :m\n",
  );
  expect(fixed(`${parent}class B < A\n  undef m\nend\nB.new.m`, /Drop the undef/)).toBe(`${parent}class B < A\nend\nB.new.m`);
  expect(fixesOf(new Sandbox("class B\n  def m = 2\n  undef m\nend\nB.new.m"))).toEqual([]);
});

test("`private_class_method` is offered unless it would break a caller", () => {
  const source = "class A\n  private\n  def self.m = 1\nend\n";
  expect(fixed(source, /private_class_method/)).toBe("class A\n  private\n  private_class_method def self.m = 1\nend\n");
  expect(fixed(`${source}A.m`, /private_class_method/)).toBeUndefined();
});

test("on a def, each other visibility is offered with the callers that it would break", () => {
  const source = "class A\n  def levy = 1\n\n  def k = A.new.levy + levy\n\n  private\n\n  def n = 1\nend\nA.new.levy\n";
  const choices = refactoringsOf(new Sandbox(source), "levy");
  expect(choices.map(({ title }) => title)).toEqual([
    "Make `A#levy` private (breaks 2 known callers)",
    "Make `A#levy` protected (breaks 1 known caller)",
  ]);
  expect(choices[0].files["main.rb"]).toBe(
    "class A\n  def k = A.new.levy + levy\n\n  private\n\n  def n = 1\n\n  def levy = 1\nend\nA.new.levy\n",
  );
  expect(choices.map(({ files }) => new Sandbox(files).findings().length)).toEqual([2, 1]);
});

test.each([
  ["a.rb", "1.puts\n", "1.puts # ruby-visibility:disable private-call\n"],
  ["a.rb", "1.puts # ruby-visibility:disable nested-def\n", "1.puts # ruby-visibility:disable nested-def, private-call\n"],
  ["a.erb", "<b><%= 1.puts %></b>\n", "<b><%= 1.puts %><%# ruby-visibility:disable private-call %></b>\n"],
])("the comment that disables a rule, in %s", (path, before, after) => {
  const sandbox = new Sandbox({ [path]: before });
  const [{ files }] = applied(sandbox, [disableRule(sandbox.findings()[0].finding, fixContextOf(sandbox))]);
  expect(files[path]).toBe(after);
  expect(new Sandbox(files).findings()).toEqual([]);
});

test("no comment is put into a heredoc", () => {
  const sandbox = new Sandbox("x = <<~T\n  #{1.puts}\nT\n");
  expect(disableRule(sandbox.findings()[0].finding, fixContextOf(sandbox))).toBeUndefined();
});

test("making an override public keeps the entry that a later remove_method needs", async () => {
  const program = "class A\n  def m = 1\nend\nclass B < A\n  private :m\nend\nB.new.m\nclass B\n  remove_method :m\nend\n";
  const fixes = fixesOf(new Sandbox(program));
  expect(fixes.map(({ title }) => title)).toContain("Make `B#m` public");
  for (const { files } of fixes) expect(await runProgram(files)).toBe("clean");
});

test("a class method under private that others call is not told to hide", () => {
  const adviceOn = (caller) => {
    const sandbox = new Sandbox(`class A\n  private\n  def self.m = 1\nend\n${caller}`);
    return [sandbox.findings()[0].finding.help.includes("private_class_method"), fixesOf(sandbox).length];
  };
  expect(["", "A.m", "def go(kind) = kind.m"].map(adviceOn)).toEqual([
    [true, 1],
    [false, 0],
    [false, 0],
  ]);
});
