import { expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { nameSpan } from "../server/src/syntax/reading";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { check, folderWith, run, SAFE } from "./support/folders";

const PROJECT = {
  "lib/safe.rb": SAFE,
  "lib/child.rb": "class Child < Absent::Parent\n  private def secret = 1\nend\n",
  "lib/use.rb": "Safe.new.code\nChild.new.secret\nAbsent.make.code\nSafe.new.open\nChild.new.secret\n",
};

const explained = (place) => JSON.parse(run(folderWith(PROJECT), ["explain", `lib/use.rb:${place}`, "--format", "json"]).stdout);

test("explain gives the certainty, and each doubt with the line that causes it", () => {
  expect(explained("1:10")).toEqual({
    version: 1,
    method: "code",
    receivers: ["Safe"],
    outcome: "refused",
    certainty: "proven",
    doubts: [],
  });
  expect(explained("2:11")).toMatchObject({
    certainty: "likely",
    doubts: [{ cause: "unresolved-ancestor", path: "lib/child.rb", line: 1 }],
  });
  expect(explained("3:13")).toMatchObject({
    outcome: "unknown",
    certainty: "none",
    doubts: [{ cause: "unresolved-constant", message: "Absent was not found", path: "lib/use.rb", line: 3 }],
  });
  expect(explained("4:10")).toMatchObject({ outcome: "allowed", certainty: "none", doubts: [] });
  expect(run(folderWith(PROJECT), ["explain", "lib/use.rb:3:13"]).stdout).toBe(
    "The receiver of `code` is unknown.\nCertainty: none, so `check` says nothing.\n  lib/use.rb:3: Absent was not found [unresolved-constant]\n",
  );
});

test("the first letter behind a `!` is of the method that it negates", () => {
  const text = "class A; def ready? = true; def late? = !ready?; end";
  expect(inspectAt(new Sandbox(text).analysis, "main.rb", text.lastIndexOf("ready?")).name).toBe("ready?");
});

test("--stats counts calls and doubts, and names the dearest line first", () => {
  const folder = folderWith(PROJECT);
  expect(check(folder, ["--stats"]).report.stats).toEqual({
    calls: { proven: 1, likely: 2, none: 1, allowed: 1 },
    doubts: { "unresolved-ancestor": 2, "unresolved-constant": 1 },
    lines: [
      expect.objectContaining({ path: "lib/child.rb", line: 1, calls: 2 }),
      expect.objectContaining({ path: "lib/use.rb", line: 3, calls: 1 }),
    ],
  });
  expect(run(folder, ["check", "--stats"]).stdout).toMatch(
    /2 {2}likely\n.*2 {2}unresolved-ancestor\n.*2 {2}lib\/child.rb:1: the ancestor/s,
  );
  expect(check(folder).report.stats).toBeUndefined();
});

test("on every case, explain is as certain as check", () => {
  const SENT =
    "class Order < ActiveRecord::Base\n  before_save :stamp\n  validates :pin, presence: true\n  private\n  attr_accessor :pin\n  def stamp = 1\nend\nOrder.new(pin: 1)\nOrder.new.update(pin: 2)\n";
  for (const { name, files } of [...loadCases(), { name: "what Rails sends", files: { "app/models/order.rb": SENT } }]) {
    const { analysis } = new Sandbox(files);
    for (const path of analysis.paths) {
      const reported = analysis.findings(path).filter(({ rule }) => rule.severity === "error" || rule.name.startsWith("likely-"));
      for (const node of [
        ...reported.map((each) => each.node),
        ...analysis.judgedCalls(path).map(({ message }) => message.written),
      ]) {
        const { start } = nameSpan(node);
        const finding = reported.find((each) => nameSpan(each.node).start === start);
        const expected = !finding ? "none" : finding.rule.severity === "error" ? "proven" : "likely";
        expect(inspectAt(analysis, path, start)?.certainty ?? "none", `${name} ${path}@${start}`).toBe(expected);
      }
    }
  }
});

test("a limit that check meets in a large project is one that explain meets and names", () => {
  const others = Array.from({ length: 401 }, (_, index) => [`lib/f${index}.rb`, `def f${index}(a) = a.size`]);
  const sandbox = new Sandbox({
    ...Object.fromEntries(others),
    "lib/bag.rb": "module Shop\n  class Bag\n    private def size = 1\n  end\nend\ndef bag = Shop::Bag.new",
    "lib/near.rb": "def near = Shop::Bag.new.size",
    "lib/far.rb": "def far = bag.size",
    "lib/unproven.rb": "def far(other) = (other || bag).size",
  });
  expect(sandbox.findings().map(({ path }) => path)).toEqual(["lib/far.rb", "lib/near.rb"]);
  const { certainty, doubts } = inspectAt(sandbox.analysis, "lib/unproven.rb", 33);
  expect([certainty, doubts[0].cause]).toEqual(["none", "limit"]);
});
