import { describe, expect, test } from "vitest";
import { isTestPath } from "../server/src/syntax/source-file";
import { expectMarks } from "./support/changes";

const PRIVATE = "# error: private-call";

test.each([
  ["app/models/features/open.rb", false],
  ["app/services/test/open.rb", false],
  ["lib/features/open.rb", false],
  ["features/support/open.rb", true],
  ["engines/shop/spec/features/open.rb", true],
])("whether %s is a test: %s", (path, isTest) => expect(isTestPath(path)).toBe(isTest));

describe("a `def` on a computed object", () => {
  const ORDER = "class Order; private def total = 1; end\nclass Cart; end\n";

  test.each([
    "def patch = (cart = Cart.new; def cart.total = 2)",
    "def patch = (cart = Object.new; class << cart; def total = 2; end)",
    'def patch = (text = +""; def text.total = 2)',
  ])("leaves other classes' errors alone: %s", (patch) => expectMarks(`${ORDER}${patch}\ndef sum = Order.new.total ${PRIVATE}`));

  test("and its own object's call is not refused", () =>
    expectMarks(`${ORDER}order = Order.new\ndef order.total = 2\norder.total`));
});

test.each([5, 450])("a proof holds among %i files that call a namesake", (count) =>
  expectMarks({
    "lib/billing.rb": "module Billing; class Card; private def label = 1; end; end",
    "lib/maker.rb": "module Maker; def self.card = Billing::Card.new; end",
    "lib/user.rb": `class User; def title = Maker.card.label; end ${PRIVATE}`,
    "lib/tag.rb": "class Tag; def label = 1; end",
    ...Object.fromEntries(
      Array.from({ length: count }, (_, at) => [`lib/page${at}.rb`, `class Page${at}; def title = Tag.new.label; end`]),
    ),
  }),
);

test.each([
  ["a.html.haml", "-# ruby-visibility:disable private-call\n%p= Kiln.new.heat\n"],
  ["a.html.slim", "/ ruby-visibility:disable private-call\np = Kiln.new.heat\n"],
  ["a.html.haml", `:erb\n  <%= Kiln.new.heat ${PRIVATE} %>\n`],
])("a template's comments and filters are read: %s %s", (name, text) =>
  expectMarks({ "lib/kiln.rb": "class Kiln; private def heat = 1; end", [`app/views/kilns/${name}`]: text }),
);

test.each([
  ["whose arguments fit", "def hashed_key = 1", "# warning: likely-private-call"],
  ["whose arguments do not fit", "def hashed_key(key) = 1", ""],
])("a guess at a private method %s", (_, definition, mark) => {
  expectMarks(`class ApiKey; private ${definition}; end\ndef show(api_key) = api_key.hashed_key ${mark}`);
});
