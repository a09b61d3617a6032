import { expect, onTestFinished, test, vi } from "vitest";
import { Language, Parser } from "web-tree-sitter";
import { canonicalUri, pathOfUri } from "../server/src/lsp/uris";
import { extractFacts } from "../server/src/syntax/extract";
import { countOfNames } from "../server/src/syntax/names";
import { forEachDescendant } from "../server/src/syntax/shapes";
import { SourceFile } from "../server/src/syntax/source-file";
import { grammarFiles, markedAndFound, parser, Sandbox } from "./support/analyse";
import { caseTexts } from "./support/cases";

const TEXTS = caseTexts();

test("the tree read from wasm memory is the one that the public API gives", async () => {
  const plain = new Parser().setLanguage(await Language.load(grammarFiles.ruby));
  const fromApi = (node) =>
    node.children.flatMap((child, index) => {
      const field = child.isExtra ? null : node.fieldNameForChild(index);
      const isKept = (child.isNamed || field) && child.type !== "comment" && child.type !== "heredoc_body";
      return isKept ? [{ type: child.type, field, start: child.startIndex, end: child.endIndex, children: fromApi(child) }] : [];
    });
  for (const text of [...TEXTS, `x = "😀é#{y}" # é\n${" ".repeat(300)}${"long".repeat(100)}(1)`]) {
    const tree = plain.parse(text);
    expect(parser.parse(text).root.children, text).toEqual(fromApi(tree.rootNode));
    tree.delete();
  }
});

test("Prism's tree lowers to the calls and the definitions that the grammar's does", () => {
  const outline = (dialect, text) => {
    const file = new SourceFile("a.rb", "project", extractFacts(parser, text, dialect));
    const seen = [];
    const note = (node) => {
      if (node.kind === "def") forEachDescendant(file.bodyOf(node), note);
      if ("name" in node)
        seen.push([node.kind, typeof node.name === "string" && node.name, node.form, node.nameStart, node.role]);
    };
    forEachDescendant(file.program, note);
    return seen;
  };
  const agreed = TEXTS.filter((text) =>
    [parser.parse(text), parser.secondOpinion(text)].every(({ errors }) => errors.length === 0),
  );
  expect(agreed.length).toBeGreaterThan(400);
  for (const text of agreed) expect(outline("installed", text), text).toEqual(outline("ruby", text));
});

test.each([
  "def show(user) =\n  render json: user",
  "def open?(text) = text.match? /b/",
  "TEXT = <<~LIST\n  #{[1].map { <<~ROW }.join}\n    row\n  ROW\nLIST",
  "TEXT = <<~本文\n  é😀\n本文",
  "SHIFT = 16\nred = 200\npacked = red<<SHIFT",
  "slices = 8\nhalf = slices /2",
  "words = %w\none two\n",
  "def each(&)\n  [1].each(\n    &\n  )\nend",
  "add = ->(number; spare) { number }",
  "class Petrol\n  def super = 1\nend",
  "def cover(wet)\n  return(1 if wet)\nend",
])("valid Ruby that the grammar fails on, or misreads, is read: %j", (code) => {
  const text = `${code}\nclass Jar\n  private def lid = 1\nend\nJar.new.lid\nhalf = 1 / 2\n`;
  expect(extractFacts(parser, text, "ruby").errorAt).toBeNull();
  expect(new Sandbox(text).findings().map(({ finding }) => finding.method)).toEqual(["lid"]);
});

test("a generator's template is no syntax error, and a real one is placed", () => {
  expect(extractFacts(parser, "class <%= name %> < Base\nend\n", "ruby")).toMatchObject({ errorAt: null, declarations: [] });
  const text = "def each(&)\n  [1].each(\n    &\n  )\nend\nx = 1 1\n";
  expect(extractFacts(parser, text, "ruby")).toMatchObject({
    errorAt: expect.toSatisfy((at) => at >= text.indexOf("x =")),
    isUnparsable: false,
  });
});

test("an incremental parse gives the facts of a fresh one", () => {
  for (const text of TEXTS.flatMap((each) => [each, each.replace("\n\n", "\n  é = 1\n")]))
    expect(extractFacts(parser, text, "ruby", "document")).toEqual(extractFacts(parser, text, "ruby"));
});

test.each([
  ["an endless def of a command", 'def greet = puts "hi"'],
  ["an endless def of a command in another script", "def greet = 表示 挨拶"],
  ["a line that starts with an operator", "x = a\n    || b # why\n    && c"],
  ["a constant with a non-ASCII capital", "class Élan; end\n  Ω = 1"],
])("the grammar's gap on %s costs no other statement", (_, gap) => {
  const { marked, found } = markedAndFound(`class A\n  ${gap}\n  private\n  def m = 1\nend\nA.new.m # error: private-call`);
  expect(found).toEqual(marked);
});

test("a line that does not parse costs that line", () => {
  expect(markedAndFound("class A\n  x = 1 2 ]\n  private def m = 1\nend\nA.new.m").found).toEqual([
    "main.rb:5 error private-call",
    "main.rb does not parse",
  ]);
});

test("the spellings of a Windows URI are one file", () => {
  expect(
    new Set(["file:///C:/My%20App/a.rb", "file:///c%3A/My%20App/a.rb", "file:///c:/My App/a.rb"].map(canonicalUri)).size,
  ).toBe(1);
  expect(pathOfUri("file:///C%3A/My%20App/a%23b.rb").replaceAll("\\", "/")).toMatch(/^[cC]:\/My App\/a#b\.rb$/);
  expect(pathOfUri("untitled:Untitled-1")).toBeUndefined();
});

test.each([
  ["words = %w\none two\n", true],
  ['a = "#{%s\nname\n}"', true],
  ["slices = 8\nslices /2\n1 / 2", true],
  ["Ω = 1", true],
  ["# takes 5 %\nformat(<<~TEXT, 1)\n  Élan: %s\nTEXT\n%w[Élan]", false],
  ['text = "%s of %s" %\n  [1, 2]', false],
  ["match = text.match /a/", false],
  ["case a\nwhen /b/ then 1 # (when)\nend", false],
])("Prism is asked about %j: %s", (text, isAsked) => {
  const asked = vi.spyOn(parser, "secondOpinion");
  onTestFinished(() => asked.mockRestore());
  extractFacts(parser, text, "ruby");
  expect(asked.mock.calls.length > 0).toBe(isAsked);
});

test("prose, paths and numbers stay out of the table of names, and keep their text", () => {
  const decoded = (code) => new SourceFile("a.rb", "project", extractFacts(parser, code, "ruby")).program.body[0].elements;
  decoded('["name", 1]');
  const before = countOfNames();
  const texts = decoded('["two words", "lib/a", "a.rb", 4096, "unheard_of_9"]').map(({ text }) => text);
  expect(texts).toEqual(["two words", "lib/a", "a.rb", "4096", "unheard_of_9"]);
  expect(countOfNames()).toBe(before + 1);
});
