import { describe, expect, test } from "vitest";
import { sidesOf } from "./support/changes";
import { check, commitAll, folderWith, SAFE, writeFiles } from "./support/folders";

const OPEN = "class Box\n  def code = 1\nend\n";

// `--since` judges only the files that a change reaches. In each case, the finding is in a file that is as it was.
test.each([
  [
    "a method returns another class",
    { "maker.rb": "class Maker\n  def make = «Box|Safe».new\nend\n", "a.rb": "def a = Maker.new.make.code\n" },
    "private-call",
  ],
  [
    "a caller passes another class",
    { "b.rb": "Opener.new.pry(«Box|Safe».new)\n", "a.rb": "class Opener; def pry(thing) = thing.code; end\n" },
    "private-call",
  ],
  [
    "it passes it to `new`",
    { "b.rb": "Opener.new(«Box|Safe».new)\n", "a.rb": "class Opener; def initialize(thing) = thing.code; end\n" },
    "private-call",
  ],
  [
    "a method with a common name returns another class",
    {
      "maker.rb": "class ToyMaker\n  def make = «Box|Safe».new\nend\ndef toy_maker = ToyMaker.new\n",
      "a.rb": "def a = toy_maker.make.code\n",
      ...Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`other${at}.rb`, `def use${at}(it) = it.make\n`])),
    },
    "private-call",
  ],
  [
    "a writer is passed another class",
    { "b.rb": "Opener.new.thing = «Box|Safe».new\n", "a.rb": "class Opener; attr_writer :thing; def pry = @thing.code; end\n" },
    "private-call",
  ],
  [
    "a writer goes, which a key of a hash called",
    {
      "order.rb": "class Order < ActiveRecord::Base\n  «attr_writer :gift_note|»\nend\n",
      "a.rb": "def a = Order.new.update(gift_note: 1)\n",
    },
    "removed-method",
  ],
  [
    "an action goes, which a route names with a dash",
    {
      "app/controllers/pages_controller.rb": "class PagesController < ActionController::Base\n  «def about_us = 1|»\nend\n",
      "config/routes.rb": 'Rails.application.routes.draw { get "about-us", controller: "pages" }\n',
    },
    "removed-method",
  ],
  [
    "a constant is made private",
    { "b.rb": "module Vault\n  KEY = 1\n  «|private_constant :KEY»\nend\n", "a.rb": "def a = Vault::KEY\n" },
    "private-constant",
  ],
  [
    "a `method_missing` goes",
    { "safe.rb": `${SAFE}class Safe\n  «def method_missing(*) = 1|»\nend\n`, "a.rb": "def a = Safe.new.code\n" },
    "private-call",
  ],
  [
    "a base class gains the method",
    { "b.rb": "class Base\n  «|def label = 1»\nend\n", "a.rb": "class Kid < Base; private def label = 2; end\n" },
    "hides-public-method",
  ],
])("%s", (_, files, rule) => {
  const [before, after] = sidesOf({ Gemfile: "", "safe.rb": SAFE, "box.rb": OPEN, ...files });
  const folder = commitAll(folderWith(before));
  writeFiles(folder, after);
  expect(check(folder, ["--since", "HEAD"]).found).toEqual([
    expect.stringMatching(`^(?:a|config/routes).rb:1:\\d+ (?:likely-)?${rule}$`),
  ]);
});

describe("the cache changes nothing where a call was broken, or mended, from two steps away", () => {
  const CALL = "def a = build.code\n";
  const history = (classes) => {
    const env = { XDG_CACHE_HOME: folderWith() };
    const files = { Gemfile: "", "safe.rb": SAFE, "box.rb": OPEN, "b.rb": "def build = make\n", "a.rb": CALL };
    const folder = commitAll(folderWith({ ...files, "maker.rb": `def make = ${classes[0]}.new # at first\n` }));
    const since = () => check(folder, ["--since", "HEAD"], { env }).found;
    for (const name of classes) {
      writeFiles(folder, { "maker.rb": `def make = ${name}.new\n` });
      expect(since()).toEqual([]);
      commitAll(folder);
    }
    return { folder, since };
  };

  test("a later change is not blamed for it", () => {
    const { folder, since } = history(["Box", "Safe"]);
    writeFiles(folder, { "a.rb": `${CALL}def other = 1\n` });
    expect(since()).toEqual([]);
    expect(check(folder).found).toEqual([expect.stringMatching(/^a.rb:1:.*private-call$/)]);
  });

  test("one that breaks it again is", () => {
    const { folder, since } = history(["Safe", "Box"]);
    writeFiles(folder, { "b.rb": "def build = Safe.new\n" });
    expect(since()).toEqual([expect.stringMatching(/^a.rb:1:.*private-call$/)]);
  });
});
