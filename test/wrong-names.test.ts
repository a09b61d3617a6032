import { describe, expect, test } from "vitest";
import { fixesFor } from "../server/src/fixes";
import { applyEdits } from "../server/src/fixes/fix";
import { Sandbox } from "./support/analyse";
import { expectMarks, sidesOf } from "./support/changes";
import { check, commitAll, folderWith, run, writeFiles } from "./support/folders";

const NO_METHOD = "# error: undefined-method";
const LIKELY = "# warning: likely-undefined-method";
const NO_CONSTANT = "# error: undefined-constant";
const NO_COLUMN = "# error: unknown-column";
const NO_ASSOCIATION = "# error: unknown-association";
const NO_TEMPLATE = "# error: missing-template";
const ORDER = "class Order\n  def total = 3\nend\n";
/** Code that only the new side has. */
const written = (code) => `«|${code}»`;

describe("methods", () => {
  test.each([
    ["a call on a known receiver", `${ORDER}${written(`Order.new.totl ${NO_METHOD}`)}`],
    ["but not one that was there before", `${ORDER}def old = Order.new.totl\n${written("Order.new.total")}`],
    ["nor an old one in a method that is edited", `${ORDER}def old\n${written("puts 1")}\nOrder.new.totl\nend`],
    ["a local that lost its assignment", `class Cart\ndef sum\n«amount|price» = 3\namount«| ${NO_METHOD}»\nend\nend`],
    ["a receiver that is now another", `${ORDER}class Cart; end\ndef sum\nit = «Order|Cart».new\nit.total«| ${NO_METHOD}»\nend`],
    [
      "a method that is copied to a class which lacks what it calls",
      `class Order\ndef total = 3\ndef twice = total * 2\nend\nclass Cart\n${written(`def twice = total * 2 ${NO_METHOD}`)}\nend`,
    ],
    ["Ruby's own classes", written(`Dir.mkdir_p("a") ${NO_METHOD}\n"a".upcse ${NO_METHOD}`)],
    ["a symbol that is sent", `${ORDER}${written(`[Order.new].map(&:totl) ${NO_METHOD}\nOrder.new.send(:totl) ${NO_METHOD}`)}`],
    ["a module calls what an includer has", `module Taxed\n${written("def tax = total")}\nend\n${ORDER}Order.include(Taxed)`],
    ["and not what none has", `module Taxed\n${written(`def tax = totl ${NO_METHOD}`)}\nend\nclass Order\ninclude Taxed\nend`],
    [
      "a base class calls what a subclass has",
      `class Base\n${written("def run = step")}\nend\nclass Job < Base\ndef step = 1\nend`,
    ],
    ["an unknown receiver, and a name that nothing has", `${ORDER}${written(`def show(sale) = sale.totl ${LIKELY}`)}`],
    ["but not a name that some class has", `${ORDER}${written("def show(sale) = sale.total")}`],
    ["nor one that is a key somewhere", written("def show(sale) = sale.net_worth\nSAMPLE = { net_worth: 1 }")],
    ["a guard expects it", `${ORDER}${written("order = Order.new\norder.totl if order.respond_to?(:totl)")}`],
    ["a `method_missing` takes it", `class Proxy\ndef method_missing(*) = 1\nend\n${written("Proxy.new.anything")}`],
    ["so does an OpenStruct", written("OpenStruct.new.anything")],
    [
      "a class that defines by computed names is open",
      `class Setting\nARGV.each { define_method(_1) { 1 } }\nend\n${written(`Setting.new.colour ${LIKELY}`)}`,
    ],
    [
      "a macro that is not known may make a name of a word that it is given",
      `class Order < Machine::Base\nflow { event :ship }\nend\n${written("Order.new.can_ship?")}`,
    ],
    [
      "a Struct's class says how it is made",
      written("Struct.new(:a).keyword_init?\nPoint = Struct.new(:x)\nPoint.keyword_init?"),
    ],
    [
      "`define_callbacks` names its methods after the event",
      `module ActiveSupport; module Callbacks; end; end\nclass Order; include ActiveSupport::Callbacks; end\n${written("Order._ship_callbacks\nOrder.new._run_ship_callbacks")}`,
    ],
    [
      "a name that Rails may derive from an attribute",
      `${ORDER}${written(`def a(sale) = sale.total_previously_was\ndef b(sale) = sale.mood_previously_was ${LIKELY}`)}`,
    ],
    [
      "a method that only a job has, on any other object",
      `module ActiveJob; class Base; end; end\nclass SyncJob < ActiveJob::Base; def sync_all = 1; end\n${written(`def a(order) = order.sync_all ${LIKELY}\ndef b(job) = job.sync_all`)}`,
    ],
    ["an operator is left alone", `${ORDER}${written("Order.new + 1")}`],
    [
      "what a change removed is reported as that, once",
      `class Order\n«def total = 3|»\nend\n${written("Order.new.total # error: removed-method")}`,
    ],
    [
      "a Rake task",
      { "lib/tasks/a.rake": `namespace :a do\ndef tidy = 1\ntask :b do\ntidy\n${written(`tdiy ${NO_METHOD}`)}\nend\nend` },
    ],
    ["a Gemfile has words of its own", { Gemfile: written("git_source(:hub) { 1 }") }],
  ])("%s", (_, files) => void expectMarks(files));

  test("with gems absent, only a swap or a lost local is worth a warning", () => {
    const lost = `class Cart\ndef sum\ncontent = 1\nfile_content ${LIKELY}\nend\nend`;
    expectMarks(`${ORDER}${written(`Order.new.ttoal ${LIKELY}\nOrder.new.to_xml\n${lost}`)}`, { missingGems: ["builder 3.0"] });
  });

  test("a name that a gem has too is no error, since the gem may mix it in", () => {
    const gems = [{ name: "post", version: "1", requirePaths: ["/post/lib"] }];
    const main = `require "post"\nclass Inbox\ninclude Post::Box\n${written(`def run = email ${LIKELY}\ndef stop = emial_of_nobody ${NO_METHOD}`)}\nend`;
    expectMarks({ "/post/lib/post.rb": "class Post\nmodule Box; end\ndef email = 1\nend", "main.rb": main }, { gems });
  });
});

test.each([
  ['Rails.root.join("lib/money.rb").to_s', NO_METHOD],
  ['Rails.root.join("lib", "money")', NO_METHOD],
  ['Rails.root / "lib" / "money"', NO_METHOD],
  ['File.join(::Rails.root, "lib", "money")', NO_METHOD],
  ['"#{Rails.root}/lib/money"', NO_METHOD],
  ['Rails.root.join("ext/money")', LIKELY],
  ['Rails.root.join(ENV["PLUGIN"])', LIKELY],
])("`require %s` leaves a proof only if we have that file", (path, mark) => {
  expectMarks({
    "config/application.rb": `module Rails; def self.root = Pathname.pwd; end\nrequire ${path}`,
    "lib/money.rb": `${ORDER}${written(`Order.new.ttoal ${mark}`)}`,
  });
});

describe("constants", () => {
  test.each([
    ["a slip", `${ORDER}${written(`Odrer.new ${NO_CONSTANT}`)}`],
    ["in a rescue list", written(`class NoIPsError < StandardError; end\ndef a\n1\nrescue NoIpsError ${NO_CONSTANT}\n2\nend`)],
    ["one that is out of reach", `module Shop\nRATE = 1\nend\n${written(`def a = RATE ${NO_CONSTANT}\ndef b = Shop::RATE`)}`],
    ["only the first part that is wrong", `module Shop; end\n${written(`Shpo::Till::RATE ${NO_CONSTANT}`)}`],
    ["a scope does not reach the top level", `${ORDER}class Shop; end\n${written(`Shop::Order ${NO_CONSTANT}`)}`],
    ["a guard expects it", written("Ledger if defined?(Ledger)")],
    [
      "a folder is a module",
      { "app/models/admin/report.rb": "class Admin::Report; end", "lib/a.rb": written("def a = Admin::Report") },
    ],
    ["a `const_missing` takes it", `module Shop\ndef self.const_missing(_) = 1\nend\n${written("Shop::Anything")}`],
    ["Bundler comes with Ruby", written("def a = Bundler.root")],
  ])("%s", (_, files) => void expectMarks(files));
});

const application = (files) => ({
  "db/schema.rb": `ActiveRecord::Schema[7.2].define(version: 2) do
create_table("stories") { |t| t.string "title", "«summary|digest»"; t.integer "author_id" }
create_table("authors") { |t| t.string "name" }
create_table("tags") { |t| t.string "label" }
end`,
  "app/models/story.rb": `class Story < ActiveRecord::Base
belongs_to :author
has_many :«notes|remarks»
has_and_belongs_to_many :tags
alias_attribute :heading, :title
end`,
  "app/models/author.rb": "class Author < ActiveRecord::Base\nhas_many :stories\nend",
  ...files,
});
const query = (code) => application({ "lib/use.rb": written(code) });

describe("names as data", () => {
  test.each([
    [
      "what Rails defines for an association",
      query(`Story.new.autosave_associated_records_for_author\nStory.new.validate_associated_records_for_stories_tags`),
    ],
    [
      "the rows of a join table, whose name Rails sorts",
      application({
        "app/models/tag.rb": "class Tag < ActiveRecord::Base\nhas_and_belongs_to_many :stories\nend",
        "lib/use.rb": written("Tag.joins(:stories_tags)"),
      }),
    ],
    ["a key", query(`Story.where(titel: 1) ${NO_COLUMN}\nStory.all.find_by(title: 1, titel: 1) ${NO_COLUMN}`)],
    ["a symbol", query(`Story.order(:titel) ${NO_COLUMN}\nStory.pluck(:title, :titel) ${NO_COLUMN}`)],
    ["a record's", query(`Story.new.update_column(:titel, 1) ${NO_COLUMN}\nStory.update_all(titel: 1) ${NO_COLUMN}`)],
    [
      "an association's table",
      query(`Story.where(author: { naem: 1 }) ${NO_COLUMN}\nStory.where(author: 1, authors: { name: 1 })`),
    ],
    ["an alias, a string of SQL, a joined table", query('Story.where(heading: 1).order("x DESC").joins(:author).order(:name)')],
    ["what a query selects", query('Story.select("COUNT(*) AS volume").order(:volume)')],
    ["a join that no table's column explains", query("Story.joins(:author).order(:nmae) # warning: likely-unknown-column")],
    ["an unknown model", query("def a(rows) = rows.where(tilte: 1, other: 2) # warning: likely-unknown-column")],
    [
      "a column of a migration that has not run",
      {
        ...query("Story.where(rank: 1)"),
        "db/migrate/3_rank.rb": "class Rank\ndef change = add_column(:stories, :rank, :integer)\nend",
      },
    ],
    ["an association", query(`Story.includes(:authors) ${NO_ASSOCIATION}\nStory.joins(:title) ${NO_ASSOCIATION}`)],
    ["a nested one", query(`Author.preload(stories: [:author, { tag: [] }]) ${NO_ASSOCIATION}`)],
    ["the rows of a join table, and SQL", query('Story.joins(:stories_tags).joins("authors")')],
    ["a key of `create`", query(`Story.create(tilte: 1) ${LIKELY}`)],
    [
      "a column that the change dropped",
      application({ "lib/use.rb": `Story.where(summary: 1)«| ${NO_COLUMN}»\nStory.where(older: 1)` }),
    ],
    ["an association that it renamed", application({ "lib/use.rb": `Story.includes(:notes)«| ${NO_ASSOCIATION}»` })],
    [
      "a callback",
      application({
        "app/models/tag.rb": `class Tag < ActiveRecord::Base\n${written(`before_save :tdiy ${LIKELY}`)}\ndef tidy = 1\nend`,
      }),
    ],
  ])("%s", (_, files) => void expectMarks(files));
});

const views = (files) => ({
  "app/controllers/pages_controller.rb": "class PagesController < ActionController::Base\ndef show; end\nend",
  "app/views/pages/_row.html.erb": "<%= 1 %>",
  ...files,
});
const show = (...lines) => ({ "app/views/pages/show.html.erb": lines.map((line) => `<%= ${line} %>\n`).join("") });

describe("templates", () => {
  const STRICT = { "app/views/pages/_logo.html.erb": "<%# locals: (account:, size: 1) %>" };
  const WRONG = "# error: wrong-arguments";
  test.each([
    ["a partial", views(show(written(`render "pages/rwo" ${NO_TEMPLATE}`), written('render "row"')))],
    ["one that is named with its underscore", views(show(written(`render "_row" ${NO_TEMPLATE}`)))],
    ["a local that is called `action`", views(show(written('render "row", action: "save"')))],
    [
      "a controller's name is no partial's",
      views({
        "app/controllers/a_controller.rb": `class AController < ActionController::Base\n${written(`def b = render("pages/row") ${NO_TEMPLATE}`)}\nend`,
      }),
    ],
    [
      "strict locals",
      views({ ...STRICT, ...show(written(`render "logo", acount: 1 ${WRONG}`), written(`render "logo" ${WRONG}`)) }),
    ],
    [
      "which a collection may give",
      views({ ...STRICT, ...show(written('render partial: "logo", collection: [], as: :account')) }),
    ],
    [
      "a strict local that the change renamed",
      views({
        "app/views/pages/_logo.html.erb": "<%# locals: («account|record»:) %>",
        ...show(`render "logo", account: 1«| ${WRONG}»`),
      }),
    ],
    ["a builder takes any name", views({ "app/views/pages/feed.rss.builder": written("xml.pubDate 1") })],
  ])("%s", (_, files) => void expectMarks(files));
});

test.each([
  ["a method", `${ORDER}${written("Order.new.totl")}`, "Order.new.total"],
  ["a local", `def a\ncontent = 1\n${written("contnet")}\nend`, "content = 1\ncontent\n"],
  ["a variable", `class A\ndef initialize = @partner = 1\n${written("def a = partner")}\nend`, "def a = @partner"],
  ["a symbol", written("class A\ndef a(rows) = rows.sort(id: desc)\nend"), "id: :desc"],
  ["a constant", `${ORDER}${written("Odrer")}`, "end\nOrder"],
])("the quick fix gives %s, and is never safe", (_, program, expected) => {
  const [before, after] = sidesOf(program);
  const sandbox = new Sandbox(after);
  sandbox.compareWith(new Sandbox(before));
  const context = { inference: sandbox.analysis.inference, textOf: () => after["main.rb"] };
  const [fix] = fixesFor(sandbox.findings()[0].finding, context);
  expect(fix.isSafe).toBe(false);
  expect(applyEdits(after["main.rb"], fix.edits)).toContain(expected);
});

test("a partial that an edit deletes breaks the `render` in another file", () => {
  const files = views(show('render "row"'));
  const sandbox = new Sandbox(files);
  sandbox.compareWith(new Sandbox(files));
  expect(sandbox.findings()).toEqual([]);
  sandbox.remove("app/views/pages/_row.html.erb");
  expect(sandbox.findings().map(({ rule }) => rule)).toEqual(["missing-template"]);
});

describe("on the command line", () => {
  const OLD = `${ORDER}def old = Order.new.totl\n`;
  const rulesIn = (folder, ...flags) => check(folder, flags).report.diagnostics.map(({ rule, line }) => `${line} ${rule}`);

  test("plain `check` says nothing, and `--only` takes every line as new", () => {
    const folder = folderWith({ "main.rb": OLD });
    expect(rulesIn(folder)).toEqual([]);
    expect(check(folder, ["--only", "undefined-method"]).report.diagnostics).toMatchObject([
      { method: "totl", help: "did you mean `total`?" },
    ]);
  });

  test("`--since` reads untracked files, passes over a file that has moved, and counts what it could not check", () => {
    const folder = folderWith({ "main.rb": OLD });
    commitAll(folder);
    writeFiles(folder, { "main.rb": "", "new.rb": "def a(sale) = sale.total\nOrder.new.tottal\n", "lib/order.rb": ORDER });
    expect(rulesIn(folder, "--since", "HEAD")).toEqual(["2 undefined-method"]);
    expect(run(folder, ["check", "--since", "HEAD"]).stderr).toContain("1 of 3 new calls could not be checked");
  });

  test("`explain` says that the class lacks the name, and `callers` lists a column's queries", () => {
    const folder = folderWith(sidesOf(query("Story.where(title: 1).order(:title)"))[1]);
    expect(run(folderWith({ "main.rb": OLD }), ["explain", "main.rb:4:22"]).stdout).toContain("`undefined-method` reports it");
    expect(run(folder, ["callers", "Story#title"]).stdout).toMatch(/use.rb:1:13 +proven[\s\S]*use.rb:1:30 +proven/);
  });
});

test.each([
  ["Object", "Order.new.stub(total: 1)"],
  ["Kernel", "Order.stub(:find)"],
  ["BasicObject", "Order.new.tap { _1.stub(:total) }"],
])("a test may load another gem's patch of %s, which takes other arguments", (owner, call) => {
  const patch = `${owner === "Kernel" ? "module" : "class"} ${owner}\ndef stub(name, value) = value\nend`;
  const files = {
    "/mock/lib/mock.rb": patch,
    "lib/order.rb": `require "mock"\n${ORDER}`,
    "spec/order_spec.rb": `require "mock"\n${written(call)}`,
  };
  expectMarks(files, { gems: [{ name: "mock", version: "1", requirePaths: ["/mock/lib"] }] });
});

test("that a gem uses a name says nothing of a class of Ruby's which no gem touches", () => {
  const gem =
    'require "fileutils"\nmodule Tidy\ndef self.run = FileUtils.mkdir_p("a")\ndef self.patch(it, name) = it.define_singleton_method(name) { 1 }\nend';
  const files = { "/tidy/lib/tidy.rb": gem, "main.rb": `require "tidy"\n${written(`Dir.mkdir_p("a") ${NO_METHOD}`)}` };
  expectMarks(files, { gems: [{ name: "tidy", version: "1", requirePaths: ["/tidy/lib"] }] });
});
