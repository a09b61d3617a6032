import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { markedAndFound } from "./support/analyse";
import { check, folderWith, run, SAFE, writeFiles } from "./support/folders";

const ERROR = "# error: private-call";

test.each<[string, string, object?]>([
  [
    "delegate",
    `class Engine
      protected def wear = 1
      private def heat = 1
      private def noise = 1
      private_class_method def self.stock = 1
    end
    class Tractor
      delegate :heat, to: :engine ${ERROR}
      delegate :wear, to: :@engine, prefix: :engine # error: protected-call
      delegate :stock, to: Engine ${ERROR}
      delegate :noise, to: :engine
      def noise = 0
      def engine = @engine ||= Engine.new
    end
    class Twin < Engine
      delegate :wear, to: :other, prefix: true
      def other = Engine.new
    end`,
  ],
  [
    "Forwardable only warns, and so do we",
    `require "forwardable"
    class Engine
      private def heat = 1
    end
    class Tractor
      extend Forwardable
      def_delegator :@engine, :heat, :temperature # warning: private-call
      def initialize = @engine = Engine.new
    end`,
  ],
  [
    "Module's methods before Ruby 2.5, unless the version is tested",
    `class Mail; end
    Mail.attr_accessor :tag ${ERROR}
    Mail.include Comparable
    Mail.attr_reader :size if RUBY_VERSION >= "2.5"`,
    { rubyVersion: "2.4" },
  ],
  ["and before 2.1", `Array.include Comparable ${ERROR}`, { rubyVersion: "2.0" }],
  ["a class of the standard library that is reopened", `require "prime"\nclass Prime\n  SHARED = Prime.new ${ERROR}\nend`],
  [
    "a variable that is never set",
    `class Shelf
      def initialize = @books = []
      def heavy = @book.select(&:heavy?) ${ERROR}
      def light = @light && @light.select(&:light?)
      def all = @books.select(&:itself)
    end`,
  ],
  [
    "respond_to? proves a method hidden only for the object that it asked",
    `class Tin
      private def label = 1
    end
    class Jar
      def label = 1
    end
    def describe(item, other)
      return if item.respond_to?(:label)
      item.label if item.respond_to?(:label, true) ${ERROR}
      other.label if other.respond_to?(:label, true)
    end`,
  ],
  [
    "a method_missing that is lent for a block takes the calls that the block makes",
    `class Recipe
      private def spice = 1
      def self.quietly
        define_method(:method_missing) { |*| nil }
        yield
      ensure
        remove_method :method_missing
      end
    end
    def taste = Recipe.new.spice
    def cook = Recipe.new.spice ${ERROR}
    def try = Recipe.quietly { taste }`,
  ],
  [
    "a list that is handed over is closed, and one that its caller keeps is not",
    `class Parcel
      private def weigh = 1
    end
    class Depot
      def initialize(parcels) = @parcels = parcels
      def first = @parcels.first.weigh ${ERROR}
    end
    class Van
      def initialize(parcels) = @parcels = parcels
      def first = @parcels.first.weigh # warning: likely-private-call
    end
    Depot.new([Parcel.new])
    load = [Parcel.new]
    Van.new(load)`,
  ],
  [
    "results and block parameters, by RBS's signatures",
    `class Parcel
      private def weigh = 1
    end
    def sort
      [Parcel.new].group_by(&:class).each_value { |same| same.first.weigh } ${ERROR}
      [Parcel.new].each_slice(2) { |pair| pair.last.weigh } ${ERROR}
      [Parcel.new].partition(&:frozen?).first.first.weigh ${ERROR}
      { a: 1 }.transform_values { Parcel.new }.values.first.weigh ${ERROR}
      "a b".each_line { |line| line.succ.puts } ${ERROR}
      [Parcel.new].map! { |each| $stdout }.first.puts
    end`,
  ],
  [
    "text that is kept in a local and then evaluated",
    `class Event
      %w[title].each do |name|
        source = <<~RUBY
          private def event_#{name} = 1
        RUBY
        class_eval source, __FILE__, __LINE__
      end
    end
    Event.new.event_title ${ERROR}`,
  ],
])("%s", (_, program, environment) => {
  const { marked, found } = markedAndFound(program, environment);
  expect(found).toEqual(marked);
});

test("a script's class of the same name, and a concern that is read before its model", () => {
  const { marked, found } = markedAndFound({
    "app/models/concerns/project/named.rb": "module Project::Named\n  private def slug = 1\nend",
    "app/models/project.rb": "class Project < Struct.new(:id)\n  include Project::Named\nend",
    "app/report.rb": `def report = Project.new.slug ${ERROR}`,
    "extra/sync.rb": "class Project < Remote::Base\nend",
  });
  expect(found).toEqual(marked);
});

test("a vendored library is loaded by its require", () => {
  const folder = folderWith({
    Gemfile: "",
    "main.rb": 'require "vendor/image/image"\nImage.open("a")\nImage.test("a")\n',
    "vendor/image/image.rb": "module Image\n  def self.open(path) = path\nend\n",
    "vendor/image/image/image.rb": "module Image\n  module Image; end\nend\n",
  });
  expect(check(folder).found).toEqual(["main.rb:3:7 private-call"]);
});

const OVERRIDES = `class Check
  def channel = 1
  def name = 1
end
module Quiet
  protected def name = 2
end
class Disk < Check
  include Quiet
  private def channel = 2
  private def own = 2
end
`;

describe("--only", () => {
  const files = { Gemfile: "", "a.rb": `${OVERRIDES}${SAFE}Safe.new.code\n` };

  test("runs the named rules alone, even one that is off", () => {
    const folder = folderWith({ ...files, ".ruby-visibility.yml": "rules: { needless-send: off }" });
    expect(check(folder).found).toEqual(["a.rb:20:10 private-call"]);
    expect(check(folder, ["--only", "hides-public-method"])).toMatchObject({
      status: 0,
      found: ["a.rb:6:17 hides-public-method", "a.rb:10:15 hides-public-method"],
    });
    expect(check(folder, ["--only", "hides-public-method,private-call"]).found).toHaveLength(3);
  });

  test("refuses a name that is no rule", () => {
    const { status, stderr } = run(folderWith(files), ["check", "--only", "private-cal"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('Did you mean "private-call"?')]);
  });

  test("leaves the other rules' entries in the baseline, and does not call them stale", () => {
    const folder = folderWith(files);
    run(folder, ["check", "--update-baseline"]);
    expect(check(folder, ["--only", "nested-def"]).stderr).toBe("");
    run(folder, ["check", "--update-baseline", "--only", "hides-public-method"]);
    const { findings } = JSON.parse(readFileSync(join(folder, ".ruby-visibility-baseline.json"), "utf8"));
    expect(findings.map(({ rule }) => rule).sort()).toEqual(["hides-public-method", "hides-public-method", "private-call"]);
  });
});

describe("--gems", () => {
  const gems = "vendor/bundle/ruby/3.3.0/gems";
  const files = {
    Gemfile: "",
    "Gemfile.lock": "GEM\n  specs:\n    bank (2.0.0)\n    idle (1.0.0)\n    vault (1.2.0)\n",
    "app.rb": 'require "bank"\n',
    [`${gems}/vault-1.2.0/lib/vault.rb`]: `class Vault\n  private def gold = 1\nend\n${OVERRIDES}`,
    [`${gems}/bank-2.0.0/lib/bank.rb`]: `module Bank
  def self.audit = Vault.new.gold
  def self.peek = (Vault.new.gold rescue nil)
  def self.guess(vault) = vault.gold
  def self.own = Ledger.new.send(:total)
end
`,
    [`${gems}/bank-2.0.0/app/models/ledger.rb`]: "class Ledger\n  private def total = 1\nend\n",
    [`${gems}/idle-1.0.0/lib/idle.rb`]: "Vault.new.gold\n",
  };

  test("reports the errors in the gems that the project loads, with gem and version", () => {
    const folder = folderWith(files);
    expect(check(folder).found).toEqual([]);
    const { status, found, report } = check(folder, ["--gems"]);
    expect([status, found]).toEqual([1, [`${gems}/bank-2.0.0/lib/bank.rb:2:30 private-call`]]);
    expect(report.diagnostics[0]).toMatchObject({
      gem: { name: "bank", version: "2.0.0" },
      message: expect.stringContaining("bank 2.0.0"),
    });
  });

  test("runs another rule there if --only names it", () => {
    expect(check(folderWith(files), ["--gems", "--only", "hides-public-method"]).found).toHaveLength(2);
  });

  test("says so where there is no lock file", () => {
    const { status, stderr } = run(folderWith({ Gemfile: "", "app.rb": "" }), ["check", "--gems"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("--gems needs a lock file")]);
  });

  test("an engine's app is read", () => {
    expect(check(folderWith({ ...files, "app.rb": "Ledger.new.total\n" })).found).toEqual(["app.rb:1:12 private-call"]);
  });
});

test("db/structure.sql gives a model its columns, and a change of it is seen through the cache", () => {
  const files = { Gemfile: "", "app/models/order.rb": "class Order < ActiveRecord::Base\nend\ndef show = Order.first.format\n" };
  const env = { XDG_CACHE_HOME: folderWith() };
  const folder = folderWith(files);
  const foundWith = (columns) => {
    writeFiles(folder, { "db/structure.sql": `CREATE TABLE orders (${columns});` });
    return check(folder, [], { env }).found;
  };
  expect(foundWith("id bigint")).toEqual(["app/models/order.rb:3:24 likely-private-call"]);
  expect(foundWith("id bigint, format text")).toEqual([]);
});

test("a class of an absent gem that only gets a mixin may have the method itself", () => {
  const { found } = markedAndFound({
    "lib/web/base.rb":
      'require "stack"\nmodule Stack; end\nmodule Web\n  private def use = 1\nend\ndef build = Stack::Builder.new.use',
    "lib/web/main.rb": "class Stack::Builder\n  include Web\nend",
    "test/test_helper.rb": "class Stack::Builder\n  def count = 0\nend",
  });
  expect(found).toEqual([]);
});
