import { expect, test } from "vitest";
import { Language, Parser } from "web-tree-sitter";
import { canonicalUri, pathOfUri } from "../server/src/lsp/uris";
import { extractFacts } from "../server/src/syntax/extract";
import { grammarFiles, markedAndFound, parser } from "./support/analyse";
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
  expect(pathOfUri("file:///C%3A/My%20App/a%23b.rb").replaceAll("\\", "/")).toBe("c:/My App/a#b.rb");
  expect(pathOfUri("untitled:Untitled-1")).toBeUndefined();
});
