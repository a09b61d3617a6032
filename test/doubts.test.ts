import { describe, expect, test } from "vitest";
import { markedAndFound } from "./support/analyse";

const VAULT =
  "class Vault\n  def label = :vault\n  def audit = gold\n  private\n  def gold = 1\nend\nclass Purse\n  def gold = 2\nend\n";

function holds(programs) {
  test.each(Object.entries(programs))("%s", (_, files) => {
    const { marked, found } = markedAndFound({
      "lib/vault.rb": VAULT,
      ...(typeof files === "string" ? { "main.rb": files } : files),
    });
    expect(found).toEqual(marked);
  });
}

const spec = (body) => ({ "spec/vault_spec.rb": `require "rspec"\nRSpec.describe Vault do\n${body}\nend` });
const unit = (body) => ({ "test/vault_test.rb": `require "minitest"\nclass VaultTest < Minitest::Test\n${body}\nend` });

describe("what unseen code may undo is not reported", () =>
  holds({
    "a clean-up that removes what a helper defines": unit(`
      def equip(klass, name) = klass.define_method(name) { 1 }
      def teardown = Purse.remove_method(:zip)
      def test_zip
        equip(Purse, :zip)
        Purse.new.zip
      end`),
    "a method that is public while a block runs": `
      def exposed
        Vault.send(:public, :gold)
        yield
      ensure
        Vault.send(:private, :gold)
      end
      def peek = exposed { Vault.new.gold }`,
    "a helper that publishes whatever class it is given": {
      "test/support/expose.rb": "def expose(klass) = klass.send(:public, *klass.private_instance_methods(false))",
      ...unit("def setup = expose(Vault)\ndef test_gold = Vault.new.gold"),
      "lib/use.rb": "def use = Vault.new.gold # error: private-call",
    },
    "computed text in class_eval": 'Vault.class_eval(%w[public :gold].join(" "))\nVault.new.gold',
    "computed text in a method's eval":
      "def go(text)\n  eval(text)\n  Vault.new.gold\nend\ndef other = Vault.new.gold # error: private-call",
    "a file that class_eval reads": {
      "main.rb": 'class Menu; end\nMenu.class_eval(File.read("menus/lunch.rb"))\nMenu.new.soup',
      "menus/lunch.rb": "def soup = 1",
    },
    "a loaded file that is not read": {
      "main.rb": 'require_relative "lib/vault"\nload "./local.overrides"\nVault.new.gold',
      "lib/use.rb": "def use = Vault.new.gold # error: private-call",
    },
    "a constant set by a computed name": `
      module Bank
        def self.install(name) = const_set(name, Purse)
        def self.peek = Vault.new.gold
      end
      def peek = Vault.new.gold # error: private-call`,
    "a class found by a computed name": `
      module Reports
        class Daily
          def initialize(source) = @source = source
          def total = @source.gold
        end
      end
      Reports::Daily.new(Vault.new)
      def run(name)
        kind = Reports.const_get(name)
        kind.new(Purse.new).total
      end`,
    "a caller whose receiver is unknown": `
      class Till
        def count(box, really) = (box.gold if really)
      end
      class Tray
        def count(box, really) = 0
      end
      Till.new.count(Vault.new, false)
      def go(list) = list.fetch(0) { Tray.new }.count(Purse.new, true)`,
    "an object that hands itself to an absent gem": `
      require "bus"
      class Listener
        def start = Bus::Channel.new.subscribe(self)
        def receive(box, remote) = (box.gold if remote)
      end
      Listener.new.receive(Vault.new, false)`,
    "an absent gem's macro, with a string": `
      require "machine"
      class Gate
        include Machine
        machine { transition "fail" }
      end
      Gate.new.fail`,
    "an absent superclass's macro": {
      "lib/gate.rb": 'require "flags"\nclass Gate\n  flags %w[open shut]\nend\nGate.new.open',
    },
    "an argument extended with a computed module": `
      module Glass
        def gold = 3
      end
      def fit(thing, name) = thing.extend(Object.const_get(name))
      def go
        vault = Vault.new
        fit(vault, "Glass")
        vault.gold
      end
      def other = Vault.new.gold # error: private-call`,
    "a method_missing from a mixin on an argument": unit(`
      module Loose
        def method_missing(name, *) = send(name)
      end
      def loosen(thing) = thing.extend(Loose)
      def test_gold
        vault = Vault.new
        loosen(vault)
        vault.gold
      end`),
    "a mixin that is included into a computed class": `
      module Counting
        def self.install(klass) = klass.include(self)
        def count = itself.gold
      end
      Vault.include(Counting)`,
    "a lazy enumerator in a local": `
      lazy = (1..2).lazy
      later = lazy.select { Vault.new.gold }
      class Vault
        public :gold
      end`,
    "a patch to a class of the Gemfile's gem": {
      Gemfile: 'group :default do\n  gem "wax"\nend',
      "lib/ext/sealing.rb": "class Seal\n  alias_method :old_press, :press\n  remove_method :melt\nend",
    },
    "a patch in a file named after its class": { "lib/seal.rb": 'require "wax"\nclass Seal\n  private :press\nend' },
    "stubs of a constant": {
      ...spec('before { stub_const("Vault", Purse) }\nit { Vault.new.gold }'),
      ...unit("def test_gold = Object.stub_const(:Vault, Purse) { Vault.new.gold }"),
    },
    "stubs of a factory": {
      ...spec("before { allow(described_class).to receive_messages(new: Purse.new) }\nit { Vault.new.gold }"),
      ...unit("def test_gold = Vault.stub(:new, Purse.new) { Vault.new.gold }"),
      "spec/other_spec.rb":
        "RSpec.describe Vault do\n  before { allow(Purse).to receive(:new) }\n  it { Vault.new.gold } # error: private-call\nend",
    },
    "a shared group from another file": {
      ...spec('subject { Vault.new }\ninclude_examples "a purse"\nit { subject.gold }'),
      "spec/z/shared.rb": 'RSpec.shared_examples "a purse" do\n  subject { Purse.new }\nend',
    },
  }));

describe("a refusal that is expected further out is not reported", () =>
  holds({
    "by a let, a proc and a subject": spec(`
      let(:peek) { Vault.new.gold }
      subject { -> { Vault.new.gold } }
      it { expect { peek }.to raise_error(NoMethodError) }
      it { is_expected.to raise_error(NoMethodError) }
      it do
        attempt = proc { Vault.new.gold }
        expect(&attempt).to raise_error(NoMethodError)
      end`),
    "by helpers": unit(`
      def refuses(&block) = hidden(&block)
      def hidden = assert_raises(NoMethodError) { yield }
      def peek = Vault.new.gold
      def test_a = refuses { Vault.new.gold }
      def test_b = refuses_peek
      def refuses_peek = assert_raises(NoMethodError) { peek }
      def test_c
        attempt = lambda { Vault.new.gold }
        assert_raises(NoMethodError, &attempt)
        other = -> { Vault.new.gold } # error: private-call
        other.call
      end`),
  }));

describe("a gap reaches no further than it can", () =>
  holds({
    "a script and a test that open a class": {
      "bin/console": "class Vault\n  public :gold\nend\nVault.new.gold",
      "test/open_test.rb": "class Vault\n  def method_missing(*) = 1\nend\nVault.new.gold",
      "lib/use.rb": "def use = Vault.new.gold # error: private-call",
    },
    "a gemspec's module in place of the class": {
      "bank.gemspec": 'begin\n  require_relative "lib/bank"\nrescue LoadError\n  module Bank; end\nend',
      "lib/bank.rb": "class Bank\nend",
      "lib/bank/teller.rb": "class Bank\n  class Teller\n    private def pin = 1\n  end\nend",
      "lib/use.rb": "def use = Bank::Teller.new.pin # error: private-call",
    },
    "a computed name on another class, and a C extension": `
      require "speedups.so"
      class Purse
        def self.field(name) = define_method(name) { 1 }
      end
      class Strongroom < Vault; end
      Strongroom.new.gold # error: private-call`,
  }));

describe("a method gives each caller its own", () =>
  holds({
    "argument back": `
      def checked(value, label: nil)
        raise label if value.nil?
        value
      end
      def twice(value) = checked(value)
      def a = twice(Vault.new).gold # error: private-call
      def b = twice(Purse.new).gold
      def c = checked(Absent.thing).gold`,
    "argument in its block, and its block's value": `
      def holding(value) = yield(value)
      def a = holding(Vault.new) { |it| it.gold } # error: private-call
      def b = holding(Purse.new) { |it| it.gold }
      def c = holding(1) { Vault.new }.gold # error: private-call`,
    "object, through a recursion": `
      def descend(box, depth) = depth.zero? ? box.gold : descend(box, depth - 1) # error: private-call
      descend(Vault.new, 3)`,
    "elements, from a collection that it keeps to itself": `
      class Registry
        def initialize = (@kept = {}; @shared = {})
        attr_reader :shared
        def kept(key) = @kept[key] ||= Vault.new
        def lent(key) = @shared[key] ||= Vault.new
      end
      def a = Registry.new.kept(1).gold # error: private-call
      def b = Registry.new.lent(1).gold # warning: likely-private-call`,
  }));

describe("a guess", () =>
  holds({
    "holds for a private method that nothing else calls, and not for one that its class uses": `
      class Ledger
        def total = sum_of_rows
        private def sum_of_rows = 1
        private def last_row = 1
      end
      def a(thing) = thing.last_row # warning: likely-private-call
      def b(thing) = thing.sum_of_rows`,
    "does not survive an object from outside": `
      class Ledger
        private def last_row = 1
      end
      class Entry < ActiveRecord::Base; end
      def a = Absent.find(1).last_row
      def b = $current.last_row
      def c = Entry.connection.last_row
      def d = double.last_row`,
  }));

describe("an object that only a test makes is no evidence against the code under test", () => {
  const safe = "class Safe\n  private def dial = 1\n  private_class_method def self.crank = 1\nend\n";
  const tested = (code, use, object) => ({
    "lib/bank.rb": `class Phone\n  def dial = 1\n  def self.crank = 1\nend\nclass Bank\n${code}\nend\n${use("Marshal.load(ARGF)")}`,
    "test/bank_test.rb": `${safe}${use(object)}`,
  });
  const ring = (object) => `Bank.new.ring(${object})`;
  holds({
    "as an argument": tested("def ring(thing) = $now && thing.dial", ring, "Safe.new"),
    "in an attribute": tested("attr_accessor :line\ndef ring = line.dial", (object) => `Bank.new.line = ${object}`, "Safe.new"),
    "as a class": tested("def ring(kind) = $now && kind.crank", ring, "Safe"),
    "but the project's own is": tested("def ring(thing) = thing.gold # warning: likely-private-call", ring, "Vault.new"),
  });
});

describe("a delegate is not taken to be called for every object that comes to it", () => {
  const till = (mark, ...others) => `
    class Till
      attr_accessor :store
      delegate :gold, to: :store ${mark}
    end
    ${["Marshal.load(ARGF)", "Vault.new", ...others].map((each) => `Till.new.store = ${each}`).join("\n")}`;
  holds({
    "where one of them lacks the method": till("", "Object.new"),
    "but it is where all have it": till("# warning: likely-private-call", "nil"),
  });
});

describe("a sender may be a peer by a mixin that was named before it was loaded", () =>
  holds({
    "and that only a test is seen to include": {
      "lib/app.rb": `
        module Links
          def quick? = Router.new.cached?
        end
        class Page
          include Links
        end
        Links.include(Routing::Urls) if $booted
        module Routing
          module Urls
            protected def cached? = true
          end
        end
        class Router
          include Routing::Urls
        end`,
      "test/links_test.rb": "Links.include(Routing::Urls)",
    },
  }));

describe("Ruby raises too", () =>
  holds({
    "for a modifier that names a prepended module's method": `
      module Loud
        def shout = 1
      end
      class Crier
        prepend Loud
        private :shout # error: unknown-target
      end`,
    "for a modifier in a hook": `
      module Hiding
        def self.included(base) = base.send(:private, :silver) # error: unknown-target
      end
      module Covering
        def self.included(base)
          base.class_eval { private :copper } # error: unknown-target
        end
      end
      module Opening
        def self.included(base) = base.send(:public, :gold)
      end
      class Vault
        include Hiding, Covering, Opening
      end`,
    "for a modifier in a concern's block": `
      module Hiding
        extend ActiveSupport::Concern
        included { private :silver } # error: unknown-target
      end
      class Vault
        include Hiding
      end`,
    "for a modifier in a patch": {
      "lib/patches/vault.rb": `
        class Vault
          private :silver # error: unknown-target
        end
        Vault.class_eval { private :copper } # error: unknown-target
        class String
          private :silver # error: unknown-target
        end`,
    },
    "for a private constant in a rescue clause": `
      module Bank
        Alarm = Class.new(StandardError)
        private_constant :Alarm
      end
      begin
        raise "oops"
      rescue Bank::Alarm # error: private-constant
      end
      def guarded
        yield
      rescue Bank::Alarm, NameError # error: private-constant
      end`,
  }));

describe("advice that would break working code, or that nobody wants, is not given", () =>
  holds({
    send: {
      "lib/use.rb": `
        class Purse
          def total=(*parts); end
          def initialize(coins = 0); end
        end
        Purse.new.send(:gold) # hint: needless-send
        Purse.new.send(:total=, 1) # hint: needless-send
        Purse.new.send(:total=, 1, 2)
        Purse.allocate.send(:initialize, 1)
        Purse.send(:include, Comparable)`,
      "test/use_test.rb": "Purse.new.send(:gold)",
    },
    "alias and then undef": "class Purse\n  alias coins gold\n  undef gold\nend",
  }));

describe("a wrapper of `require` still loads the file surely", () => {
  const wrapping = (wrapper) => ({
    "lib/seal.rb": "class Purse\n  private :gold\nend",
    "main.rb": `${wrapper}\nrequire "vault"\nrequire "seal"\nPurse.new.gold # error: private-call`,
  });
  const body = "def require(path)\n  ENV['TRACED'] ? Tracer.around { super } : super\nend";
  holds({
    "in a mixin of Object": wrapping(`module Traced\n${body}\nend\nObject.include(Traced)`),
    "in Object": wrapping(`class Object\n${body}\nend`),
  });
});
