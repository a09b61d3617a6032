import { expect, test } from "vitest";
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
  expect(check(folder, ["--since", "HEAD"]).found).toEqual([expect.stringMatching(`^a.rb:1:\\d+ (?:likely-)?${rule}$`)]);
});
