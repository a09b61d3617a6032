import { expect, test } from "vitest";
import { markedAndFound, Sandbox } from "./support/analyse";

// `tick` is public in Open, so that its name alone proves nothing.
const CLASSES =
  "class Shut\n  def peer = self\n  def wind = 1\n  private def tick = 1\n  private def stamp = 1\n  private def seal = 1\nend\nclass Open\n  def tick = 1\nend\n";

test.each(
  Object.entries({
    "a parameter, from its callers": `
      def inspect_it(clock) = clock.tick # error: private-call
      inspect_it(Shut.new)`,
    "a parameter that some caller gives another class": `
      def inspect_it(clock) = clock.tick
      inspect_it(Shut.new)
      inspect_it(Open.new)`,
    "a parameter that some caller gives an unknown": `
      def inspect_it(clock) = clock.tick # warning: likely-private-call
      def go(other_thing) = [inspect_it(Shut.new), inspect_it(other_thing)]`,
    "a keyword, and a default": `
      def a(clock:) = clock.tick # error: private-call
      def b(clock = Shut.new) = clock.tick # error: private-call
      a(clock: Shut.new); b`,
    "constructor injection, through super": `
      class Base
        def initialize(clock) = @clock = clock
        def go = @clock.tick # error: private-call
      end
      class Wall < Base
        def initialize(clock) = super
      end
      Wall.new(Shut.new)`,
    "a class that is handed on may be built with anything": `
      class Wall
        def initialize(clock) = @clock = clock
        def go = @clock.tick # warning: likely-private-call
      end
      Wall.new(Shut.new)
      register(Wall)`,
    "an instance variable that is assigned a call on itself": `
      class Wall
        def initialize = @clock = Shut.new
        def turn = @clock = @clock.peer.peer
        def go = @clock.tick # error: private-call
      end`,
    "where the second such call gives another class": `
      class Shut; def older = Dusty.new; end
      class Dusty < Shut; def older = Open.new; end
      class Wall
        def initialize = @clock = Shut.new
        def turn = @clock = @clock.older
        def go = @clock.tick
      end`,
    "or only the fifth": `
      class Shut; def older = A.new; end
      class A < Shut; def older = B.new; end
      class B < Shut; def older = C.new; end
      class C < Shut; def older = D.new; end
      class D < Shut; def older = Open.new; end
      class Wall
        def initialize = @clock = Shut.new
        def turn = @clock = @clock.older
        def go = @clock.tick # warning: likely-private-call
      end`,
    "or where it is nil at first": `
      class NilClass; def peer = Open.new; end
      class Wall
        def hang = @clock = Shut.new
        def turn = @clock = @clock.peer
        def go = @clock.tick
      end`,
    "an instance variable that reflection may set": `
      class Wall
        def initialize = @clock = Shut.new
        def go = @clock.tick # warning: likely-private-call
      end
      Wall.new.instance_variable_set(:@clock, Open.new)`,
    "a writer that nothing calls": `
      module Config
        class << self
          attr_writer :clock
          def clock = @clock ||= Shut.new
        end
      end
      def go = Config.clock.tick # error: private-call`,
    "elements added to a collection": `
      class Shop
        def initialize = @stock = []
        def fill = @stock << Shut.new
        def go = @stock.each { |item| item.tick } # error: private-call
      end
      def local
        list = []
        list << Shut.new
        list.first.tick # error: private-call
      end`,
    "what a method yields, directly or through its block": `
      class Shelf
        include Enumerable
        def each = yield(Shut.new)
        def visit(&block) = [Shut.new].each(&block)
      end
      def a = Shelf.new.each { |item| item.tick } # error: private-call
      def b = Shelf.new.map { |item| item.tick } # error: private-call
      def c = Shelf.new.visit { |item| item.tick } # warning: likely-private-call`,
    "patterns and class tests": `
      def go(thing)
        case thing
        in Shut => found then found.tick # error: private-call
        in Open then thing.tick
        end
        return unless thing.is_a?(Shut)
        thing.tick # error: private-call
      end`,
    "a tuple, a constant and a loop": `
      DEFAULT = Shut.new
      def pair = [Open.new, Shut.new]
      def go
        first, second = pair
        first.tick
        second.tick # error: private-call
        DEFAULT.tick # error: private-call
        item = Shut.new
        while more?
          item.tick
          item = Open.new
        end
      end`,
    "a closure sees later assignments": `
      def go
        item = Shut.new
        later = -> { item.tick }
        item = Open.new
        later.call
      end`,
    "a method that a computed name may call": `
      class Visitor
        def visit(kind, item) = send("visit_#{kind}", item)
        def visit_clock(item) = item.tick # warning: likely-private-call
        def first = visit_clock(Shut.new)
      end`,
    "a collection that is rewritten in place": `
      def go
        list = [Shut.new]
        list.map! { Open.new }
        list.first.tick # warning: likely-private-call
      end`,
    "self in a method whose callers are all in sight": `
      class Dial
        def read = hand
        def hand = 1
      end
      class Broken < Dial
        undef hand
        def show = hand # error: undef-call
      end
      Dial.new.read`,
    "a second alias of the same body keeps the visibility of the first": `
      class Dial
        def hand = 1
        alias pointer hand
        private :pointer
        alias pointer hand
      end
      Dial.new.pointer # error: private-call`,
    "load-time code is no peer before the mixin that makes it one": `
      module Gears
        protected def mesh = 1
      end
      class Dial
        include Gears
      end
      class Tower
        Dial.new.mesh # error: protected-call
        extend Gears
        Dial.new.mesh
      end`,
    "cycles end": `
      def ping(item) = pong(item.peer)
      def pong(item) = rand > 0.5 ? ping(item) : item.tick # warning: likely-private-call
      def start = ping(Shut.new)`,
    "the argument of a comparison": `
      class Shut
        def ==(other) = other.tick # warning: likely-private-call
      end`,
    annotations: `
      # @param a [Shut]
      def yard(a) = a.tick # warning: likely-private-call
      #: (Shut) -> void
      def rbs(a) = a.tick # warning: likely-private-call
      class Typed
        extend T::Sig
        sig { params(a: T::Array[Shut]).void }
        def sorbet(a) = a.each { |b| b.tick } # warning: likely-private-call
      end`,
    "the other methods called on a variable, and its name": `
      def by_use(a) = [a.wind, a.tick] # warning: likely-private-call
      def by_name(shut) = shut.tick # warning: likely-private-call
      def by_nothing(b) = b.tick`,
    "a word that is a hash's key elsewhere may be a generated reader": `
      def one(a) = a.seal # warning: likely-private-call
      def other(b) = b.stamp
      publish(stamp: 1)`,
    "Kernel's names are never guessed at": `
      class Shut
        private def format = 1
      end
      def go(a) = [a.format, a.open, a.select, a.test]`,
    "an unknown ancestor": `
      class Child < Missing::Parent
        private def secret = 1
      end
      Child.new.secret # warning: likely-private-call
      Child.new.format`,
    "a broad rescue": `
      def go
        Shut.new.tick # warning: private-call
      rescue => error
        error
      end`,
    "a change that may run at any time unsettles one name of one class": `
      class Shut
        private def tock = 1
        def self.unlock = public(:tick)
      end
      def go = Shut.new.tick
      def other = Shut.new.tock # error: private-call`,
    "a computed name unsettles its class and no other": `
      class Vault
        private def gold = 1
      end
      def unlock(name) = Vault.send(:public, name)
      def go = Vault.new.gold
      def other = Shut.new.tick # error: private-call`,
    "self in a block of an unknown method": `
      class Purse
        protected def coins = 1
      end
      configure { Purse.new.coins }
      configure { def tick = 2 }`,
    "a method_missing that may take the call": `
      class Proxy
        def method_missing(name, *) = @target.respond_to?(name) ? @target.send(name) : super
        private def inner = 1
      end
      class Finder
        def method_missing(name, *) = name.to_s.start_with?("find_") ? 1 : super
        private def inner = 1
      end
      Proxy.new.inner # warning: likely-private-call
      Finder.new.inner # error: private-call`,
  }),
)("%s", (_, program) => {
  const { marked, found } = markedAndFound({ "lib/classes.rb": CLASSES, "lib/main.rb": program });
  expect(found).toEqual(marked);
});

test("a warning says what its evidence is", () => {
  expect(new Sandbox(`${CLASSES}def go(a) = [a.wind, a.tick]`).findings()[0].message).toBe(
    "private method `tick` is likely called for an instance of Shut (`a` is also sent `wind`)",
  );
});

test("a script's own class outranks another script's, and definitions in unknown order are unsettled", () => {
  const { marked, found } = markedAndFound({
    "one.rb": "class Demo\n  private def run = 1\nend\nDemo.new.run # error: private-call",
    "two.rb": "class Demo\n  def run = 1\nend\nDemo.new.run",
    "lib/a.rb": "class Shared\n  private def run = 1\nend",
    "lib/b.rb": "class Shared\n  def run = 1\nend",
    "lib/c.rb": "def go = Shared.new.run",
  });
  expect(found).toEqual(marked);
});

test("a common word is followed in a large project where the file names the hiding class's namespace", () => {
  const callers = Object.fromEntries(
    Array.from({ length: 401 }, (_, index) => [`lib/f${index}.rb`, `def f${index}(a) = a.size`]),
  );
  const { marked, found } = markedAndFound({
    ...callers,
    "lib/bag.rb": "module Shop\n  class Bag\n    private def size = 1\n  end\nend",
    "lib/use.rb": "def go = Shop::Bag.new.size # error: private-call",
  });
  expect(found).toEqual(marked);
});

test.each([
  ["2.6", ["self.secret"]],
  ["2.7", []],
])("Ruby %s on a literal self", (rubyVersion, refused) => {
  const sandbox = new Sandbox(
    "class A\n  def go\n    self.secret\n    self.value = 1\n  end\n  private\n  attr_writer :value\n  def secret; end\nend",
    { rubyVersion },
  );
  expect(sandbox.findings().map(({ text }) => `self.${text}`)).toEqual(refused);
});

test("`&:name` and the core tables follow the target", () => {
  const program = "class A\n  def go = tap(&:secret)\n  private def secret = 1\nend\nclass B\n  undef_method :taint\nend";
  const rulesOn = (rubyVersion) => new Sandbox(program, { rubyVersion }).findings().map(({ rule }) => rule);
  expect([rulesOn("3.1"), rulesOn("3.2")]).toEqual([[], ["private-call", "unknown-target"]]);
});
