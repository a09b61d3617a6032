import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { inspectMethod } from "../server/src/analysis/inspection";
import { moduleNamed } from "../server/src/analysis/method-table";
import { definitionsNamedBy, referencesOf } from "../server/src/analysis/navigation";
import { Sandbox } from "./support/analyse";
import { Client } from "./support/client";
import { fixesOf, refactoringsOf } from "./support/fixes";
import { check, folderWith, run } from "./support/folders";

/** Each caller as `path:line certainty`. */
function callersIn(files, target) {
  const { analysis, texts } = new Sandbox(files);
  const [, name, separator, method] = /(.*)([#.])(.*)/.exec(target);
  const { callers, doubts } = referencesOf(
    analysis,
    definitionsNamedBy(inspectMethod(analysis, moduleNamed(analysis, name, separator === ".").module, method)),
  );
  const lineOf = ({ file, node }) => texts.get(file.path).slice(0, node.start).split("\n").length;
  return {
    found: callers.map((each) => `${each.file.path}:${lineOf(each)} ${each.certainty}`),
    doubts: doubts.map(({ message }) => message),
  };
}

test("callers are found by every way of calling", () => {
  const code = `class Order < ApplicationRecord
  before_save :levy # proven
  before_action :other, only: :levy
  def levy = 1
  alias tax levy
  def total = levy # proven
end
class Gift < Order
  def levy = super # proven
end
class Stock
  def levy = 2
end
class Cart
  delegate :levy, to: :order # proven
  def order = Order.new
end
Order.new.tax # proven
Order.new.send(:levy) # proven
Order.new.try(:levy) # proven
[Order.new].map(&:levy) # proven
[Order.new, Stock.new].each { |each| each.levy } # likely
def any(thing) = thing.levy # possible
def wrong(thing) = thing.levy(1)
Stock.new.levy`;
  const marked = code.split("\n").flatMap(
    (line, index) =>
      /# (\w+)$/
        .exec(line)
        ?.slice(1)
        .map((mark) => `main.rb:${index + 1} ${mark}`) ?? [],
  );
  // Gift overrides the method, so on `self` it is only one of two.
  const wanted = marked.map((each) => each.replace(/:([26]) proven/, ":$1 likely"));
  expect(callersIn(code, "Order#levy").found).toEqual(wanted);
});

test("`new` calls `initialize`", () => {
  expect(callersIn("class A\n  def initialize; end\nend\nclass B < A; end\nB.new\nObject.new", "A#initialize").found).toEqual([
    "main.rb:5 proven",
  ]);
});

describe("a list is complete only where nothing else may call", () => {
  const order = (inside = "", superclass = "") =>
    `class Order${superclass}\n  def total = levy\n  def levy = 1\n  ${inside}\nend\n`;

  test("as in a plain class", () => {
    expect(callersIn(order(), "Order#levy").doubts).toEqual([]);
  });

  test.each([
    ["a computed send", order("def get(name) = send(name)"), /computed name/],
    ["a name of that shape", `${order()}def any(thing, end_) = thing.public_send("le#{end_}")`, /computed name/],
    ["reflection", `${order()}Order.instance_methods`, /computed name/],
    ["a string", `${order()}STEPS = %w[levy]`, /symbol or a string/],
    ["an unread ancestor", order("", " < Thor"), /Thor was not found/],
    ["a gem's interface", { "lib/order.rb": order(), "shop.gemspec": "" }, /interface of the gem/],
  ])("and not with %s", (_, files, reason) => {
    expect(callersIn(files, "Order#levy").doubts.join()).toMatch(reason);
  });

  test("nor where a Liquid template has the word", () => {
    const folder = folderWith({ "order.rb": order(), "show.liquid": "{{ order.levy }}\n" });
    expect(JSON.parse(run(folder, ["callers", "Order#levy", "--format", "json"]).stdout)).toMatchObject({
      version: 1,
      method: "Order#levy",
      isComplete: false,
      callers: [{ path: "order.rb", line: 2, column: 15, certainty: "proven" }],
    });
    expect(check(folder, ["--only", "could-be-private"]).found).toEqual([]);
    expect(run(folder, ["callers", "Order#nothing"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no definition"),
    });
  });
});

describe("routes", () => {
  const app = (routes) => ({
    "config/routes.rb": `Rails.application.routes.draw do\n${routes}\nend`,
    "config/routes/more.rb": "resources :users, only: :show",
    "app/controllers/users_controller.rb": "class UsersController < ActionController::Base\nend",
    "app/controllers/admin/users_controller.rb": "class Admin::UsersController < ActionController::Base\n  def show; end\nend",
  });

  test.each([
    "namespace(:admin) { resources :users }",
    "namespace(:admin) { resource :user }",
    "scope(module: 'admin') { resources :people, controller: 'users', only: %i[show] }",
    "get 'me', to: 'admin/users#show'",
    "get 'me' => 'admin/users#show'",
    "get 'admin/users/show'",
    "root 'admin/users#show'",
    "match 'me', controller: 'admin/users', action: :show, via: :all",
    "controller('admin/users') { get :show }",
    "resources(:users, module: :admin, only: []) { member { get :show } }",
    "concern(:shown) { get :show }; namespace(:admin) { resources :users, only: [], concerns: :shown }",
    "namespace(:admin) { draw :more }",
  ])("%s leads to the action", (routes) => {
    expect(callersIn(app(routes), "Admin::UsersController#show")).toEqual({
      found: [expect.stringMatching(/^config\/routes.* proven$/)],
      doubts: [],
    });
  });

  test.each(["resources :users", "namespace(:admin) { resources :users, except: [:show] }", "get 'show', to: redirect('/')"])(
    "%s does not",
    (routes) => {
      expect(callersIn(app(routes), "Admin::UsersController#show")).toEqual({ found: [], doubts: [] });
    },
  );

  test.each(["get ':controller/:action'", 'PAGES.each { |page| get page, to: "admin/users##{page}" }'])("%s may", (routes) => {
    expect(callersIn(app(routes), "Admin::UsersController#show").doubts).toEqual([
      "a route that could not be resolved may lead to it",
    ]);
  });

  test("count when an action is made private, and publishing a controller's method has a caution", () => {
    const sandbox = new Sandbox({
      "config/routes.rb": "Rails.application.routes.draw { resources :users }",
      "main.rb": "class UsersController < ActionController::Base\n  def show; end\n\n  private\n\n  def load_user; end\nend\n",
    });
    expect(refactoringsOf(sandbox, "show")[0].title).toBe("Make `UsersController#show` private (breaks its route)");
    expect(refactoringsOf(sandbox, "load_user").at(-1).title).toMatch(/public \(caution: .*action\)$/);
  });
});

test("the count of a refactoring is what is reported afterwards", () => {
  const sandbox = new Sandbox(
    "class Order\n  def total = 1\n  def margin = 2\nend\nOrder.new.margin\ndef any(order) = order.margin\nany(Order.new)\nany(gets)\n",
  );
  const [{ title, files }] = refactoringsOf(sandbox, "margin");
  expect(sandbox.findings()).toEqual([]);
  expect(title).toContain(`breaks ${new Sandbox(files).findings().length} known caller`);
});

describe("could-be-private --fix", () => {
  const fixed = (code) => {
    const folder = folderWith({ "a.rb": code });
    run(folder, ["check", "--only", "could-be-private", "--fix"]);
    return readFileSync(join(folder, "a.rb"), "utf8");
  };
  const inClass = (body) => `class A\n  def run = [one, two]\n\n${body}end\n`;

  test.each([
    [
      "makes one section for all",
      "  def one = 1\n\n  # Two.\n  def two = 2\n",
      "  private\n\n  def one = 1\n\n  # Two.\n  def two = 2\n",
    ],
    [
      "passes a constant on its way to the section, and takes its indentation",
      "  def one = 1\n\n  LIMIT = [3].freeze\n\n  private\n\n    def two = 2\n",
      "  LIMIT = [3].freeze\n\n  private\n\n    def two = 2\n\n    def one = 1\n",
    ],
    [
      "keeps a pair of RuboCop's comments together",
      "  # rubocop:disable Metrics\n  def one = 1\n  # rubocop:enable Metrics\n\n  private\n\n  def two = 2\n",
      "  private\n\n  def two = 2\n\n  # rubocop:disable Metrics\n  def one = 1\n  # rubocop:enable Metrics\n",
    ],
    [
      "stays above code that needs the method while the class loads",
      "  def one = 1\n\n  FIRST = new.run\n\n  private\n\n  def two = 2\n",
      "  def one = 1\n  private :one\n\n  FIRST = new.run\n\n  private\n\n  def two = 2\n",
    ],
  ])("%s", (_, before, after) => {
    expect(fixed(inClass(before))).toBe(inClass(after));
  });

  test("leaves overrides, and what is called from outside", () => {
    const code = `${inClass("  def one = 1\n  def two = 2\n")}class B < A\n  def one = 3\nend\ndef any(thing) = thing.two\n`;
    expect(fixed(code)).toBe(code);
  });
});

test("an accessor is split, and the block for `&:guarded` is kept from RuboCop", () => {
  const [opened] = fixesOf(new Sandbox("class A\n  def b; end\n\n  private\n\n  attr_accessor :m\nend\nA.new.m"));
  expect(opened.files["main.rb"]).toBe(
    "class A\n  attr_reader :m\n\n  def b; end\n\n  private\n\n  attr_writer :m\nend\nA.new.m",
  );
  const [block] = fixesOf(new Sandbox("class A\n  def all\n    [A.new].map(&:m)\n  end\n  protected def m = 1\nend"));
  expect(block.files["main.rb"]).toContain("map { |item| item.m } # rubocop:disable Style/SymbolProc\n");
});

test("the editor gets references, both hierarchies and a lens, until they are turned off", async () => {
  const text =
    "module Loud; end\nmodule Priced; end\nclass Order\n  prepend Loud\n  include Priced\n  def total = levy\n  def levy = 1\nend\nclass Gift < Order; end\n";
  const client = new Client(folderWith({ Gemfile: "", "order.rb": text }));
  await client.start({}, { initializationOptions: { codeLens: true } });
  client.open("order.rb", text);
  const result = async (method, params) => (await client.ask(method, params)).result;
  const references = () => client.askAt("references", "order.rb", 6, 7, { includeDeclaration: true });
  expect((await references()).map(({ range }) => range.start.line)).toEqual([6, 5]);

  const [levy] = await client.askAt("prepareCallHierarchy", "order.rb", 6, 7);
  const [{ from }] = await result("callHierarchy/incomingCalls", { item: levy });
  expect(from).toMatchObject({ name: "Order#total", detail: "proven" });
  expect(await result("callHierarchy/outgoingCalls", { item: from })).toMatchObject([{ to: { name: "Order#levy" } }]);

  const [gift] = await client.askAt("prepareTypeHierarchy", "order.rb", 8, 7);
  const ancestors = await result("typeHierarchy/supertypes", { item: gift });
  expect(ancestors.map(({ name }) => name)).toEqual(["Loud", "Order", "Priced", "Object", "Kernel", "BasicObject"]);
  expect(await result("typeHierarchy/subtypes", { item: ancestors[1] })).toMatchObject([{ name: "Gift" }]);

  const lenses = () => result("textDocument/codeLens", { textDocument: { uri: client.uri("order.rb") } });
  expect((await result("codeLens/resolve", (await lenses())[1])).command.title).toBe("1 caller");
  client.notify("workspace/didChangeConfiguration", { settings: { rubyVisibility: { references: false } } });
  await expect.poll(async () => [await references(), await lenses()]).toEqual([null, []]);
});
