import { expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { definitionsNamedBy } from "../server/src/analysis/navigation";
import { renamingOf } from "../server/src/fixes/renaming/renaming";
import { Sandbox } from "./support/analyse";
import { Client } from "./support/client";
import { applied, fixContextOf } from "./support/fixes";
import { folderWith } from "./support/folders";
import { runProgram } from "./support/ruby";

/** Renames at the first `§`, which stands for the name wherever it must change. */
function renamed(marked, newName = "profit", others = {}) {
  const sandbox = new Sandbox({ "main.rb": marked.replaceAll("§", "margin"), ...others });
  const inspection = inspectAt(sandbox.analysis, "main.rb", marked.indexOf("§") + 1);
  const renaming = renamingOf(fixContextOf(sandbox), definitionsNamedBy(inspection), newName);
  return renaming.refusal ?? applied(sandbox, [{ edits: renaming.edits.filter(({ ground }) => ground === "proven") }])[0].files;
}

test.each([
  [
    "overrides, and no namesake",
    "class A; def § = 1; end\nclass B < A; def § = super; end\nclass C; def margin = 2; end\n[A.new, B.new].each { _1.§ }\nC.new.margin",
  ],
  ["a mixin's method", "module M; def § = 1; end\nclass A; include M; def § = super; def b = §; end\nA.new.b\nA.new.§"],
  ["modifiers", "class A\ndef § = 1\nprivate :§\nend\nclass B < A; public :§; end\nB.new.§"],
  ["aliases", "class A\ndef § = 1\nalias b §\nalias_method :c, :§\nend\nA.new.b + A.new.c + A.new.§"],
  ["an alias itself", "class A\ndef b = 1\nalias § b\nend\nA.new.b + A.new.§"],
  [
    "sends and symbols",
    'class A; def § = 1; end\nA.new.send(:§)\nA.new.public_send("§")\n[A.new].map(&:§)\nA.new.method(:§)\nA.new.respond_to?(:§) or raise\n{ margin: 1 }.fetch(:margin)',
  ],
  ["a class method", "class A\ndef self.§ = 1\nprivate_class_method :§\ndef self.b = §\ndef margin = 2\nend\nA.b + A.new.margin"],
  ["module_function", "module M\ndef § = 1\nmodule_function :§\nend\nM.§"],
  ["define_method", "class A; define_method(:§) { 1 }; end\nA.new.§"],
  ["a question", "class A; def §? = 1; def margin = 2; end\nA.new.§? && A.new.margin"],
  ["a writer", "class A; def §=(a); end; def margin = 2; end\nA.new.§ = A.new.margin"],
  ["both sides of +=", "class A; def § = 1; def §=(a); end; end\nA.new.§ += 1"],
  [
    "a delegate",
    'require "forwardable"\nclass A; def § = 1; end\nclass B\nextend Forwardable\ndef_delegators :@a, :§\ndef initialize = @a = A.new\nend\nB.new.§',
  ],
])("renames, and the program still runs: %s", async (_, marked) => {
  const files = renamed(marked);
  expect(files["main.rb"]).toBe(marked.replaceAll("§", "profit"));
  expect(await Promise.all([{ "main.rb": marked.replaceAll("§", "margin") }, files].map(runProgram))).toEqual(["clean", "clean"]);
});

test("callbacks and templates follow", () => {
  const files = renamed("class Order < ActiveRecord::Base\ndef § = 1\nbefore_save :§\nvalidate :a, if: :§\nend", "profit", {
    "app/views/a.html.erb": "<%= Order.new.margin %>",
    "app/views/b.html.haml": "%p{ a: Order.new.margin } margin",
  });
  expect(Object.values(files).join("\n")).toBe(
    "class Order < ActiveRecord::Base\ndef profit = 1\nbefore_save :profit\nvalidate :a, if: :profit\nend\n<%= Order.new.profit %>\n%p{ a: Order.new.profit } margin",
  );
});

test.each([
  ["class A; def § = 1; end", "Big name", /not a valid name/],
  ["class A; def § = 1; end", "end", /not a valid name/],
  ["class A; def § = 1; end", "profit?", /must end as/],
  ["class A; def § = 1; end\nclass B < A; def profit = 2; end", "profit", /collide with `B#profit`/],
  ["class A; def § = 1; end", "hash", /collide with `Kernel#hash`/],
  ["class A; def § = 1; def b(profit) = margin; end", "profit", /local variable/],
  ["class A; attr_reader :§; end", "profit", /made by `attr_reader`/],
  ["class A < Anvil; def § = 1; end", "profit", /`Anvil#margin` is a gem's method/],
])("refuses, with the reason: %s as %s", (marked, newName, reason) => {
  expect(renamed(marked, newName, { "/gems/anvil.rb": "class Anvil; def margin = 1; end" })).toMatch(reason);
});

test.each([true, false])("an unproven caller is confirmed, or listed where the client cannot ask: %s", async (canConfirm) => {
  const text = "class A; def margin = 1; end\nA.new.margin\ndef show(thing) = thing.margin\n";
  const client = new Client(folderWith({ "a.rb": text }));
  await client.start({ workspace: { workspaceEdit: canConfirm ? { documentChanges: true, changeAnnotationSupport: {} } : {} } });
  client.open("a.rb", text);
  expect(await client.askAt("prepareRename", "a.rb", 1, 7)).toMatchObject({ placeholder: "margin" });
  const asked = { textDocument: { uri: client.uri("a.rb") }, position: { line: 1, character: 7 }, newName: "profit" };
  const { result } = await client.ask("textDocument/rename", asked);
  const edits = canConfirm ? result.documentChanges[0].edits : Object.values(result.changes)[0];
  expect(
    edits.map(({ range, annotationId }) => [range.start.line, result.changeAnnotations?.[annotationId]?.needsConfirmation]),
  ).toEqual([[0, undefined], [1, undefined], ...(canConfirm ? [[2, true]] : [])]);
  expect(client.received.some(({ params }) => params?.message?.includes("left as they are: a.rb:3"))).toBe(!canConfirm);
});

function renamingAt(files, name, newName) {
  const sandbox = new Sandbox(files);
  const [[path, text]] = sandbox.texts;
  const inspection = inspectAt(sandbox.analysis, path, text.indexOf(`def ${name}`) + 5);
  const { refusal, edits, doubts } = renamingOf(fixContextOf(sandbox), definitionsNamedBy(inspection), newName);
  const shown = ({ file, start, ground }) =>
    `${file.path}:${sandbox.texts.get(file.path).slice(0, start).split("\n").length} ${ground}`;
  return { refusal, edits: edits?.map(shown).sort(), doubts: doubts?.map(({ message }) => message) };
}

test.each([
  ["each", "include Enumerable"],
  ["to_path", ""],
  ["deconstruct_keys", ""],
  ["succ", "include Comparable"],
])("`%s`, which Ruby calls by its name, is not renamed in silence", (name, body) => {
  const { refusal, doubts } = renamingAt(`class Shelf; ${body}; def ${name} = 1; end`, name, "anew");
  expect(refusal ?? doubts.join()).toContain(name);
});

test.each([
  ["def fee(amount) = amount\ndef refund(levy) = fee -1", "levy", /local variable/],
  ["def fee = 1\np fee", "__FILE__", /not a valid name/],
  ["def fee = 1\np fee", "_1", /not a valid name/],
])("a rename does not change how a line parses: %s as %s", (text, newName, reason) => {
  expect(renamingAt(text, "fee", newName).refusal).toMatch(reason);
});

test("an action is not renamed, since its routes and templates go by its name", () => {
  const routes = { "config/routes.rb": 'Rails.application.routes.draw { get "a", to: "pages#margin" }' };
  expect(renamed("class PagesController < ActionController::Base; def § = 1; end", "profit", routes)).toMatch(/is an action/);
});

test("a ternary's colon is no shorthand key", () => {
  expect(renamed("def § = 1\np(ARGV.empty? ? §: 2)")["main.rb"]).toBe("def profit = 1\np(ARGV.empty? ? profit: 2)");
});

test("a partial's local is not taken for the method", () => {
  const files = {
    "app/helpers/shop_helper.rb": "module ShopHelper; def brand = 1; end",
    "app/controllers/shops_controller.rb": "class ShopsController < ActionController::Base; def show; end; end",
    "app/views/shops/show.html.erb": '<%= render "card", title: 1 %>',
    "app/views/shops/_card.html.erb": "<%= brand %>: <%= title %>",
  };
  expect(renamingAt(files, "brand", "title").refusal).toMatch(/local variable/);
});

test("each place says what is known of it, a matcher's too", () => {
  const files = {
    "lib/ticket.rb": "class Ticket; def urgent? = true; end\nclass Memo; def urgent? = false; end",
    "lib/desk.rb":
      "Ticket.new.urgent?\ndef a(id) = (id ? Ticket.new : Memo.new).urgent?\ndef b(thing) = thing.urgent?\nMemo.new.urgent?",
    "spec/ticket_spec.rb": "RSpec.describe Ticket do\n  it { expect(Ticket.new).to be_urgent }\nend",
  };
  expect(renamingAt(files, "urgent?", "pressing?").edits).toEqual([
    "lib/desk.rb:1 proven",
    "lib/desk.rb:2 shared",
    "lib/desk.rb:3 unknown",
    "lib/ticket.rb:1 proven",
    "spec/ticket_spec.rb:2 unknown",
  ]);
});

test.each([
  ["%i[net gross]", 0],
  ["ARGV", 1],
])("a `send` over %s leaves %i doubts", (list, count) => {
  const text = `class A; def fee = 1; def net = 1; def gross = 1; def all = ${list}.map { |name| send(name) }; end`;
  expect(renamingAt(text, "fee", "levy").doubts).toHaveLength(count);
});
