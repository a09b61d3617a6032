import { describe, expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { onDisk } from "./support/bundles";
import { expectMarks, sidesOf } from "./support/changes";
import { Client, PULLS } from "./support/client";
import { fixesOf } from "./support/fixes";
import { check, commitAll, folderWith, run, writeFiles } from "./support/folders";
import { runProgram } from "./support/ruby";

const GONE = "# error: removed-method";
const LIKELY_GONE = "# warning: likely-removed-method";
const UNSURE = "# hint: unsure-calls";
const MISFIT = "# error: wrong-arguments";
const NO_CONSTANT = "# error: removed-constant";

test.each([
  ["a def", `class Order; def «margin|profit» = 1; end\nOrder.new.margin ${GONE}`],
  ["an attribute's writer", `class Order; «attr_accessor|attr_reader» :note; end\nOrder.new.note = 1 ${GONE}`],
  ["an alias", `class Order; def a = 1; «alias margin a|»; end\nOrder.new.margin ${GONE}`],
  ["a Struct's member", `Point = Struct.new(:across«, :down|»)\nPoint.new(1).down ${GONE}`],
  ["a dropped include", `module Taxed; def levy = 1; end\nclass Order; «include Taxed|»; end\nOrder.new.levy ${GONE}`],
  ["a call on self", `class Order\n«def margin = 1|»\ndef total = margin ${GONE}\nend\nOrder.new.total`],
  ["super", `class Sale; «def levy = 1|»; end\nclass Order < Sale\ndef levy = super ${GONE}\nend\nOrder.new.levy`],
  ["&:name", `class Order; «def margin = 1|»; end\n[Order.new].map(&:margin) ${GONE}`],
  ["a literal send", `class Order; «private def margin = 1|»; end\nOrder.new.send(:margin) ${GONE}`],
  ["a module's last function", `module Tax; «module_function|»; def rate = 1; end\nTax.rate ${GONE}`],
  ["extend self", `module Tax; «extend self|»; def rate = 1; end\nTax.rate ${GONE}`],
  [
    "initialize, behind a class method",
    `class Job; def self.call(...) = new(...).call; end\nclass Pack < Job; def initialize(a«|, b») = nil; def call = 1; end\nPack.call(1) ${MISFIT}`,
  ],
  [
    "an instance method, behind a class method",
    `class Pack; def self.run(*args, **rest) = new.run(*args, **rest); def run(a«|, b:») = 1; end\nPack.run(1) ${MISFIT}`,
  ],
  ["one more parameter", `class Order; def levy(a«|, b») = 1; end\nOrder.new.levy(1) ${MISFIT}`],
  ["a required keyword", `class Order; def levy(rate:« 1|») = 1; end\nOrder.new.levy ${MISFIT}`],
  ["an unknown keyword", `class Order; def levy(«rate|share»: 1) = 1; end\nOrder.new.levy(rate: 2) ${MISFIT}`],
  ["a keyword in quotes", `class Order; def levy(«rate|share»: 1) = 1; end\nOrder.new.levy("rate": 2) ${MISFIT}`],
  ["a Hash for keywords", `class Order; def levy(«options|rate: 1») = 1; end\nOrder.new.levy({ rate: 2 }) ${MISFIT}`],
  ["initialize", `class Order; def initialize(«|id») = nil; end\nOrder.new ${MISFIT}`],
  ["a new call", `class Order; def levy(a) = 1; end\n«|Order.new.levy» ${MISFIT}`],
  ["a class", `class «Order|Sale»; end\nOrder.new ${NO_CONSTANT}`],
  ["a lexical constant", `module Shop\n«RATE = 1|»\ndef self.rate = RATE ${NO_CONSTANT}\nend\nShop.rate`],
  ["an inherited constant", `class Sale; «RATE = 1|»; end\nclass Order < Sale; end\nOrder::RATE ${NO_CONSTANT}`],
])("the error is where Ruby raises, and only after the change: %s", async (_, program) => {
  const [mark] = expectMarks(program);
  const [before, after] = await Promise.all(sidesOf(program).map(runProgram));
  expect(before).toBe("clean");
  expect(after).toMatch(
    mark.includes("arguments") ? /ArgumentError/ : new RegExp(`^${mark.split(" ")[0]} N(?:oMethod|ame)Error`),
  );
});

test.each([
  ["moved to an ancestor", "class Sale; «|def margin = 1»; end\nclass Order < Sale; «def margin = 1|»; end\nOrder.new.margin"],
  ["moved to a mixin", "module Taxed; «|def levy = 1»; end\nclass Order; include Taxed; «def levy = 1|»; end\nOrder.new.levy"],
  ["made by a macro now", "class Order; «def margin = 1|%i[margin].each { define_method(_1) { 1 } }»; end\nOrder.new.margin"],
  [
    "made by a macro that is not followed",
    `Field = Struct.new(:name, :owner) { def emit = owner.define_method(name) { 1 } }
     class Order; def self.field(name) = (@all = { name => Field.new(name, self) }.values).each(&:emit); «def margin = 1|field :margin»; end\nOrder.new.margin`,
  ],
  ["taken by method_missing", "class Order; «def margin = 1|def method_missing(*) = 1»; end\nOrder.new.margin"],
  [
    "a Struct made in another way",
    "class Options < Struct; end\n«class Env < Options.new(:body); end|Env = Options.new(:body)»\nEnv.new.body",
  ],
  ["guarded", "class Order; «def margin = 1|»; end\norder = Order.new\norder.margin if order.respond_to?(:margin)"],
  ["a splat", "class Order; def levy(a«|, b») = 1; end\nOrder.new.levy(*[1«|, 2»])"],
  [
    "a class method that adds an argument",
    "class Pack; def self.call(*args) = new(*args«|, 2»); def initialize(a«|, b») = nil; end\nPack.call(1)",
  ],
  [
    "a class method that turns keywords into a hash",
    "class Pack; def self.call(*args) = new(*args); def initialize(a = 1«|, b: 2») = nil; end\nPack.call(c: 1)",
  ],
  [
    "made in the block of a macro that is not followed",
    `Fields = Struct.new(:owner) { def text(name) = { name => owner }.each { |key, each| each.define_method(key) { 1 } } }
     class Order; def self.fields = [[Fields.new(self)]].cycle.first.each { yield _1 }
     fields { |field| «|field.text :margin» }; «def margin = 1|»; end\nOrder.new.margin`,
  ],
  ["an OpenStruct's key", 'require "ostruct"\nclass Order; «def margin = 1|»; end\nOpenStruct.new(margin: 1).margin'],
  ...["delegate size: :@box", "delegate %i[size empty?] => :@box", "%w[size].each { def_delegator :@box, _1 }"].map((macro) => [
    `a new delegation, by ${macro}`,
    `require "forwardable"\nclass Box; def size = 1; def empty? = false; end\nclass Bag; extend Forwardable; def initialize = @box = Box.new\n«|${macro}»\nend\nBag.new«|.size»`,
  ]),
  ["a guarded constant", "«class Order; end|»\nOrder.new if defined?(Order)"],
  ["an outer constant", "RATE = 1\nmodule Shop\n«RATE = 2|»\ndef self.rate = RATE\nend\nShop.rate"],
])("nothing breaks: %s", async (_, program) => {
  expect(expectMarks(program)).toEqual([]);
  expect(await runProgram(sidesOf(program)[1])).toBe("clean");
});

describe("an unknown receiver", () => {
  const siblings = ["Text", "List", "Link", "Code", "Rule"].map((name) => `class ${name}; def to_markup = 1; end\n`).join("");
  test.each([
    ["is warned of", `class Order; «def margin = 1|»; end\ndef show(thing) = thing.margin ${LIKELY_GONE}`],
    ["but not of a method that never existed", "class Order; «def margin = 1|»; end\nOrder.new.profit"],
    ["nor among many siblings", `${siblings}class Note; «def to_markup = 1|»; end ${UNSURE}\ndef show(node) = node.to_markup`],
    [
      "unless it is named after the class",
      `${siblings}class Note; «def to_markup = 1|»; end\ndef show(note) = note.to_markup ${LIKELY_GONE}`,
    ],
    [
      "nor where the class only left a mixin",
      `module Taxed; def levy = 1; end\nclass Sale; include Taxed; end\nclass Order; «include Taxed|»; end ${UNSURE}\ndef show(thing) = thing.levy`,
    ],
    [
      "nor where a namesake is left, and the change has been through the callers",
      {
        "a.rb": `class Gift; def margin = 1; end\nclass Order; «def margin = 1|»; end ${UNSURE}\ndef show(thing) = thing.margin`,
        "b.rb": "«Order.new.margin|»",
      },
    ],
    [
      "as opposed to one that has not",
      {
        "a.rb": `class Gift; def margin = 1; end\nclass Order; «def margin = 1|»; end\ndef show(thing) = thing.margin ${LIKELY_GONE}`,
        "b.rb": "Gift.new.margin",
      },
    ],
    [
      "nor where it spells another class, and a third has the method",
      `class LineItem; end\nclass Gift; def margin = 1; end\nclass Order; «def margin = 1|»; end ${UNSURE}\ndef show(line_item) = line_item.margin`,
    ],
    [
      "nor where the method went to another mixin of the same classes",
      "module Taxed; «def levy = 1|»; end\nmodule Priced; «|def levy = 1»; end\nclass Sale; include Taxed, Priced; end\ndef show(thing) = thing.levy",
    ],
    [
      "or down into each subclass",
      "class Sale; «def levy = 1|»; end\nclass Order < Sale; «|def levy = 1»; end\ndef show(thing) = thing.levy",
    ],
    [
      "unless one is left without",
      `class Sale; «def levy = 1|»; end\nclass Order < Sale; «|def levy = 1»; end\nclass Gift < Sale; end\ndef show(thing) = thing.levy ${LIKELY_GONE}`,
    ],
    [
      "nor for a class of the tests that the file does not name",
      { "spec/a.rb": `class Preview; «def with_tabs = 1|»; end ${UNSURE}`, "spec/b.rb": "def show(modal) = modal.with_tabs" },
    ],
  ])("%s", (_, program) => void expectMarks(program));
});

test.each([
  ["a class", "«class Dummy < Object; end|»", "Dummy.configure"],
  ["a value", "«LIMIT = 3|»", "def limit = LIMIT"],
  ["a nested class", "module Shop; «class Till < Object; end|»; end", "module Shop; def self.till = Till.new; end"],
])("what only a test declared was never the application's: %s", (_, declaration, use) => {
  expectMarks({ "spec/a_spec.rb": declaration, "lib/shop.rb": use, "spec/b_spec.rb": `${use} ${NO_CONSTANT}` });
});

test("a class in the project's own namespace is missed though a gem is absent, and a patch is not", () => {
  expectMarks({
    "lib/shop/parts.rb": 'require "absent"\nmodule Shop; «class Till; end|»; end\n«class Sidekiq; end|»',
    "lib/shop.rb": `def a = Shop::Till ${NO_CONSTANT}\ndef b = Sidekiq`,
  });
});

describe("in Rails", () => {
  const routes = (body) => ({ "config/routes.rb": `Rails.application.routes.draw do\n${body}\nend` });
  const order = (body) => ({ "app/models/order.rb": `class Order < ActiveRecord::Base\n${body}\nend` });
  const orders = (body) => ({
    "app/controllers/orders_controller.rb": `class OrdersController < ActionController::Base\n${body}\nend`,
  });
  const schema = (body) => ({
    "db/schema.rb": `ActiveRecord::Schema.define do\ncreate_table "orders" do |t|\nt.string "name"\n${body}\nend\nend`,
  });
  const task = (body) => ({ "lib/tasks/a.rake": `task(:a) do\n${body}\nend` });
  test.each([
    ["a column", { ...schema('«t.citext "voucher"|»'), ...order(""), ...task(`Order.new.voucher ${GONE}`) }],
    [
      "a method that became a column",
      { ...schema('«|t.text "voucher"»'), ...order("«def voucher = 1|»"), ...task("Order.new.voucher") },
    ],
    [
      "what Rails derives from a column",
      { ...schema('«t.text "memo"|»'), ...order(`def a = memo_was ${LIKELY_GONE}\ndef b = name_changed?`) },
    ],
    [
      "but not from one that became a store's key",
      { ...schema('«t.text "memo"|»'), ...order("«|store_accessor :a, :memo»\ndef a = [memo, memo_was]") },
    ],
    ["an ignored column", { ...schema('t.text "memo"'), ...order(`«|self.ignored_columns += ["memo"]»\ndef a = memo ${GONE}`) }],
    ["a store's key", { ...schema(""), ...order(`store :a, accessors: [:b«, :hue|»], prefix: true\ndef a = a_hue ${GONE}`) }],
    ["an attachment", { ...schema(""), ...order(`«has_one_attached :scan|»\ndef a = scan.attached? ${GONE}`) }],
    [
      "a key of an assignment",
      {
        ...schema('«t.text "gift_note"|»'),
        ...order(""),
        ...task(`Order.new.update(name: 1, gift_note: 2) ${LIKELY_GONE}\nputs(gift_note: 2)`),
      },
    ],
    [
      "but not one that the model takes out",
      { ...schema('«t.text "memo"|»'), ...order("«|def initialize(memo: nil, **) = super(**)»"), ...task("Order.new(memo: 2)") },
    ],
    [
      "a validation",
      {
        ...schema(""),
        ...order(`«attr_accessor :memo, :terms|»\nvalidates :memo, presence: true ${GONE}\nvalidates :terms, acceptance: true`),
      },
    ],
    [
      "through another association",
      {
        ...schema(""),
        ...order("has_many :boxes\nhas_many :wrappers, through: :boxes, source: :order\n«def margin = 1|»"),
        "app/models/box.rb": "class Box < ActiveRecord::Base; belongs_to :order; end",
        ...task(`Order.new.wrappers.first.margin ${GONE}\nOrder.find_each { _1.margin } ${GONE}`),
      },
    ],
    [
      "an association's class",
      {
        ...order("has_many :boxes # warning: likely-removed-constant"),
        "app/models/box.rb": "«class Box < ActiveRecord::Base; end|»",
      },
    ],
    [
      "a route's controller",
      {
        ...routes("resources :orders\nresources :boxes # warning: likely-removed-constant"),
        ...orders(""),
        "app/controllers/boxes_controller.rb": "«class BoxesController < ActionController::Base; end|»",
      },
    ],
    [
      "a predicate's matcher",
      {
        ...order("«def urgent? = 1|»"),
        "spec/a_spec.rb": `RSpec.describe(Order) do\nit { expect(subject).to be_urgent } ${LIKELY_GONE}\nend`,
      },
    ],
    [
      "a helper that a group includes",
      {
        "spec/support/signing.rb": "module Signing; «def sign_in = 1|»; end",
        "spec/a_spec.rb": `RSpec.describe("a") do\ninclude Signing\nit { sign_in } ${LIKELY_GONE}\nend`,
      },
    ],
    ...[
      'scope :a, -> { select("SUM(b) AS volume") }',
      'def self.a = find_by_sql(<<~SQL)\n  select sum(b) as "volume" from c\nSQL',
      'scope :a, -> { select(arel_table[:b].sum.as("volume")) }',
    ].map((query) => [
      `a method that a query now selects, by ${query}`,
      { ...schema(""), ...order(`«def volume = 1|${query}»`), ...task("Order.first.volume") },
    ]),
    [
      "but not one that a comment speaks of",
      { ...schema(""), ...order("# We select it as volume.\n«def volume = 1|»"), ...task(`Order.first.volume ${GONE}`) },
    ],
    ...[
      "with_options(dependent: :destroy) { has_many :boxes }",
      "with_options(dependent: :destroy) { _1.has_many :boxes }",
      "in_region(:north) { has_many :boxes }",
    ].map((macro) => [
      `an association that moved into ${macro}`,
      { ...schema(""), ...order(`«has_many :boxes|${macro}»`), ...task("Order.new.boxes") },
    ]),
    [
      "one that `with_options` gives its class",
      {
        ...schema(""),
        ...order('with_options(class_name: "Order") { with_options(optional: true) { belongs_to :parent } }\n«def margin = 1|»'),
        ...task(`Order.new.parent.margin ${GONE}`),
      },
    ],
    [
      "a helper that stood in front of Rails's own",
      {
        "app/helpers/a_helper.rb": "module AHelper; def «time_ago_in_words|how_long_ago»(a) = 1; end",
        "app/views/a/b.html.erb": "<%= time_ago_in_words(1) %>",
      },
    ],
    [
      "a method that a new superclass from an absent gem may have",
      { "lib/a.rb": "class Base; def visit = 1; end\nclass Tour < «Base|Absent::Base»; def go = visit; end" },
    ],
    ["a scope", { ...schema(""), ...order("scope :«paid|settled», -> { all }"), ...task(`Order.where(a: 1).paid ${GONE}`) }],
    ["an association", { ...schema(""), ...order("«has_many :refunds|»"), ...task(`Order.new.refunds ${GONE}`) }],
    ["a callback", { ...schema(""), ...order(`before_save :tidy_name ${GONE}\n«def tidy_name = 1|»`) }],
    ["a route's action", { ...routes(`get "a", to: "orders#refund" ${GONE}`), ...orders("«def refund = 1|»") }],
    [
      "a route helper",
      { ...routes("resources :orders«|, only: :index»"), ...orders(`def index = [orders_path,\nnew_order_path] ${GONE}`) },
    ],
    [
      "a stub",
      {
        ...order("«def margin = 1|»"),
        "spec/a_spec.rb": `RSpec.describe(Order) do\nit { allow(Order.new).to receive(:margin) } ${LIKELY_GONE}\nend`,
      },
    ],
    ["an old migration", { ...order("«def margin = 1|»"), "db/migrate/2020_a.rb": "Order.new.margin" }],
    [
      "a job",
      {
        "app/jobs/a_job.rb": "class AJob < ActiveJob::Base\ndef perform(a«|, b») = 1\nend",
        ...task(`AJob.perform_later(1) ${MISFIT}`),
      },
    ],
    [
      "but not one that is given a splat",
      {
        "app/jobs/a_job.rb": "class AJob\ninclude Sidekiq::Job\ndef perform(a) = 1\nend",
        ...task("«|AJob.perform_in(*[1, 2])»"),
      },
    ],
    [
      "a mailer",
      {
        "app/mailers/a_mailer.rb": "class AMailer < ActionMailer::Base\ndef receipt(a«|, b») = 1\nend",
        ...task(`AMailer.receipt(1) ${MISFIT}`),
      },
    ],
  ])("%s", (_, files) => void expectMarks(files));
});

describe("a template's local is no call", () => {
  const views = (partial, render, helpers = "«def buyers = []|»\ndef title(a) = a") => ({
    "app/helpers/shop_helper.rb": `module ShopHelper\n${helpers}\nend`,
    "app/controllers/orders_controller.rb": "class OrdersController < ActionController::Base; end",
    "app/views/orders/index.html.erb": `<%= render ${render} %>`,
    "app/views/orders/_row.html.erb": partial,
  });
  test.each([
    ["that takes a helper's place", views("<%= buyers %>", '"row"«|, buyers: []»')],
    ["that is declared", views("«|<%# locals: (buyers: []) %>»\n<%= buyers %>", '"row"')],
    [
      "that is a collection's",
      views(
        "<%= [buyers, buyers_counter] %>",
        'partial: "row"«|, collection: [], as: :buyers»',
        "«def buyers = 1; def buyers_counter = 1|»",
      ),
    ],
    ["that is new, beside a helper with parameters", views("«|<%= title %>»", '"row", title: 1')],
    ["nor one that may be passed", views("«|<%= title %>»", '"row", @locals')],
    ["though a lost helper is worth a look there", views(`<%= buyers ${LIKELY_GONE} %>`, '"row", @locals')],
    ["and is an error where none is passed", views(`<%= buyers ${GONE} %>`, '"row", title: 1')],
  ])("%s", (_, files) => void expectMarks(files));
});

test("a fix uses the new name, at one caller or at all", async () => {
  const [before, after] = sidesOf(
    "class Order\ndef «margin|profit» = 1\ndef to_h = { margin: }\nend\n[Order.new].map(&:margin)\nOrder.new.to_h.fetch(:margin)\n",
  );
  const sandbox = new Sandbox(after);
  sandbox.analysis.setBase(new Sandbox(before).analysis.snapshot());
  const [one, all] = fixesOf(sandbox);
  expect([one.title, all.title]).toEqual(["Use the new name `profit`", "Use the new name `profit` in all 2 places"]);
  expect(one.files["main.rb"]).toContain("{ margin: profit }");
  expect(await runProgram(all.files)).toBe("clean");
});

test("it leaves a call alone whose receiver may be of another class, and is offered at the def", async () => {
  const [before, after] = sidesOf(`class Story; def «rescore|retally» = 1; end
class Comment; def rescore = 2; end
def vote(id) = (id ? Story.new : Comment.new).rescore
Story.new.rescore
`);
  const client = new Client(commitAll(folderWith(before)));
  await client.start(PULLS);
  client.open("main.rb", after["main.rb"]);
  await expect.poll(() => client.pull("main.rb")).toContain("3:10 removed-method");
  const { title, edit } = (await client.askAt("codeAction", "main.rb", 0, 19)).find(({ kind }) => kind === "quickfix");
  expect(title).toBe("Use the new name `retally` in 1 of 2 places, where it is sure");
  expect(Object.values(edit.changes)[0].map(({ range }) => range.start.line)).toEqual([3]);
});

test.each([
  [
    "a method that is copied into another class is new",
    `class A; def sum(a) = a\n«|def run = sum(1, 2)» ${MISFIT}\nend\nclass B; def sum(a, b) = a\ndef run = sum(1, 2)\nend`,
  ],
  [
    "a singleton class finds the constants of what is extended",
    "«|module Rates; RATE = 1; end»\nclass Shop\n«RATE = 1|extend Rates»\nclass << self; def rate = RATE; end\nend",
  ],
  ["`Object::` reaches the top level", "«module Old; LIMIT = 1; end; include Old|LIMIT = 1»\nObject::LIMIT"],
  ["the include of a renamed module raises", `module «Dated|Timed»; end\nclass Report\ninclude Dated ${NO_CONSTANT}\nend`],
])("%s", (_, text) => void expectMarks(text));

describe.each([
  ["removed", "def «body|contents» = 1", GONE, LIKELY_GONE],
  ["hidden", "«|private »def body = 1", "# error: private-call", "# warning: likely-private-call"],
  ["given a parameter", "def body«|(depth)» = 1", MISFIT, "# warning: likely-wrong-arguments"],
])("a method of one of many siblings is %s", (_, definition, error, warning) => {
  const KINDS = "Block Branch Case Guard Lambda Macro Rescue Scope".split(" ");
  const files = {
    "lib/node.rb": "class Node; def parts = []; end",
    "lib/loop_node.rb": `class LoopNode < Node\n${definition} ${UNSURE}\nend`,
    ...Object.fromEntries(KINDS.map((kind) => [`lib/${kind}.rb`, `class ${kind}Node < Node; def body = 1; end`])),
    "lib/check.rb": "class Check\ndef on_case(node) = node.body && node.parts\ndef on_scope(node) = node.body\nend",
    "lib/walker.rb": `def first = LoopNode.new.body ${error}\ndef last(loop_node) = loop_node.body ${warning}`,
  };

  test("a warning needs evidence, and the other calls are counted at the change", () => void expectMarks(files));

  test("`callers` lists those too", () => {
    const [before, after] = sidesOf(files);
    const folder = commitAll(folderWith(before));
    writeFiles(folder, after);
    expect(run(folder, ["callers", "LoopNode#body"]).stdout.match(/lib\/check.rb:\d/g)).toEqual([
      "lib/check.rb:2",
      "lib/check.rb:3",
    ]);
  });
});

test("`callers` lists the calls of a method that the work in hand has removed", () => {
  const [before, after] = sidesOf("class Order; «def margin = 1|»; end\nOrder.new.margin\n");
  const folder = commitAll(folderWith(before));
  writeFiles(folder, after);
  expect(run(folder, ["callers", "Order#margin"]).stdout).toContain("main.rb:2:11  proven  Order.new.margin");
});

test("an upgrade's report names what it compared, and what it does not look at", () => {
  const files = onDisk({
    files: { "a.rb": 'require "anvil"\nAnvil.new.strike\nFile.exists?("a")\n' },
    gems: { anvil: "class Anvil; def strike = 1; end" },
  });
  const folder = commitAll(folderWith({ ...files, ".ruby-version": "3.1.4" }));
  writeFiles(folder, {
    ".ruby-version": "3.2.0",
    "Gemfile.lock": files["Gemfile.lock"].replace("1.0", "2.0"),
    "vendor/bundle/ruby/3.3.0/gems/anvil-2.0/lib/anvil.rb": "class Anvil; end",
  });
  const { found, stderr } = check(folder, ["--since", "HEAD"]);
  expect(found).toEqual(["a.rb:2:11 removed-method", "a.rb:3:6 removed-method"]);
  expect(stderr).toMatch(/compared Ruby 3\.1 → 3\.2 +1 error\n.*compared anvil 1\.0 → 2\.0 +1 error\n.*not looked at/);
});

test("a method_missing that is only lent for a block is no new home for a method", () => {
  const marked = expectMarks(`
    class Order
      «def margin = 1|»
      def self.quietly
        define_method(:method_missing) { |*| nil }
        yield
      ensure
        remove_method :method_missing
      end
    end
    def try = Order.quietly { load "plugin.rb" }
    def go = Order.new.margin ${LIKELY_GONE}`);
  expect(marked).toHaveLength(1);
});

describe("an alias or a modifier of a method that the change removed", () => {
  const group = (successor, use) => `class Group < Resource::Base\n«def members = 1|${successor}»\n${use}\nend`;

  test.each([
    ["a macro", "property :members", "alias_method :users, :members"],
    ["a computed name", "ARGV.each { define_method(_1) { 1 } }", "alias users members"],
    ["a module that was not found", "include Resource::Members", "private :members"],
    ["a string of code", "class_eval(File.read(ARGV[0]))", "alias_method :users, :members"],
  ])("is no error where %s may have taken its place", (_, successor, use) => void expectMarks(group(successor, use)));

  test("and else it is", () =>
    void expectMarks(group("", "alias_method :users, :members # error: unknown-target").replace(" < Resource::Base", "")));
});
