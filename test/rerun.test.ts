import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { dumpOf } from "./support/graph-dump";
import { Random } from "./support/random";

const NAMES = ["lift", "drop", "tilt", "spin", "hold", "lock", "park", "load_up"];
const HEADS = ["module Rig", "class Crane", "class Tower < Crane", "class Crane", "class Tower\nclass << self"];

/** Class bodies as lists of statements: mostly plain ones, among others that read what those define. */
class Yard {
  bodies;

  constructor(readonly random: Random) {
    this.bodies = HEADS.map(() => Array.from({ length: random.below(6) }, () => this.statement()));
  }

  get texts() {
    const calls = NAMES.flatMap((name) => [
      `Crane.new.${name}`,
      `Tower.new.${name}`,
      `Tower.${name}`,
      `Rig.${name}`,
      `it.${name}`,
    ]);
    const files = this.bodies.map((body, index) => [
      `lib/part${index}.rb`,
      `${index > 0 ? `require_relative "part${index - 1}"` : ""}\n${HEADS[index]}\n${body.join("\n")}\n${index === 4 ? "end\n" : ""}end\n`,
    ]);
    return { ...Object.fromEntries(files), "lib/use.rb": `require_relative "part4"\ndef use(it)\n${calls.join("\n")}\nend\n` };
  }

  /** Returns the path that it changed. */
  step() {
    const { random } = this;
    const index = random.below(HEADS.length);
    const body = this.bodies[index];
    const added = Array.from({ length: body.length > 7 ? 0 : random.pick([0, 1, 1, 2]) }, () => this.statement());
    body.splice(random.below(body.length + 1), random.pick([0, 1, 1, 2]), ...added);
    return `lib/part${index}.rb`;
  }

  private statement() {
    const { random } = this;
    const [name, other] = [random.pick(NAMES), random.pick(NAMES)];
    const modifier = random.pick(["private", "private", "protected", "public"]);
    const plain = [
      `def ${name} = Crane.new.${other}`,
      `def ${name}(given) = given.${other}`,
      `def self.${name} = new.${other}`,
      `${modifier} def ${name} = 1`,
      `private_class_method def self.${name} = 1`,
      `attr_accessor :${name}`,
      `${modifier} attr_reader(:${name}, :${other})`,
      `def ${name}; end\n${modifier} :${name}`,
      modifier,
      modifier,
      random.pick(["module_function", "private_class_method", "priv", "p", `${modifier} :${name}`]),
    ];
    const others = [
      `alias ${name} ${other}`,
      `undef ${name}`,
      `remove_method :${name}`,
      `module_function :${name}`,
      `define_method(:${name}) { 1 }`,
      `def ${name} = 1 unless method_defined?(:${other})`,
      `${modifier} if ENV["X"]`,
      `${modifier}(*instance_methods(false))`,
      `unknown_macro :${name}`,
      `def self.${name} = attr_reader(:${other})`,
      `def self.method_added(name) = ${modifier}(name)`,
      `Crane.new.${name}`,
      name,
      "include Rig",
      "extend Rig",
      "LIMIT = 1",
    ];
    return random.pick(random.below(7) ? plain : others);
  }
}

const SEEDS = Number(process.env.SEEDS ?? 12);

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))(
  "after each random change of a class body, the graph and the findings are those of a fresh start (seed %i)",
  (seed) => {
    const yard = new Yard(new Random(seed));
    const edited = new Sandbox(yard.texts);
    edited.summary();
    for (let step = 0; step < 80; step++) {
      const path = yard.step();
      edited.write(path, yard.texts[path]);
      const fresh = new Sandbox(yard.texts);
      expect(edited.summary(), `step ${step}`).toEqual(fresh.summary());
      expect(dumpOf(edited.analysis), `step ${step}`).toEqual(dumpOf(fresh.analysis));
    }
    expect(edited.rebuilds.length).toBeLessThan(70);
  },
);

const safe = (...statements) => `class Safe\n  LIMIT = 3\n${statements.map((each) => `  ${each}\n`).join("")}end\n`;

test("typing a section and its methods keeps the graph, and changes the findings of other files", () => {
  const sandbox = new Sandbox({ "safe.rb": safe("def code = 1"), "call.rb": "def go = Safe.new.code\ndef on = Safe.new.key\n" });
  const linesAfter = (...statements) => {
    sandbox.write("safe.rb", safe(...statements));
    return sandbox.findings().map(({ line }) => line);
  };
  expect(linesAfter("def code = 1")).toEqual([]);
  for (const typed of ["p", "pr", "priv", "privat"]) expect(linesAfter(typed, "def code = 1")).toEqual([]);
  expect(linesAfter("private", "def code = 1")).toEqual([1]);
  expect(linesAfter("private", "def code = 1", "def k = 1")).toEqual([1]);
  expect(linesAfter("private", "def code = 1", "def key = 1")).toEqual([1, 2]);
  expect(linesAfter("private", "public def code = 1", "def key = 1")).toEqual([2]);
  expect(linesAfter("public def code = 1", "attr_reader :key")).toEqual([]);
  expect(sandbox.rebuilds).toEqual([]);
});

test.each([
  ["an alias", "alias other code", "other load-time code may depend on `code`"],
  ["a later modifier", "LATER = 1\n  public :code\n  LAST = 1", "other load-time code may depend on `code`"],
  ["a listing", "NAMES = instance_methods(false)", "other load-time code may depend on `code`"],
])("a method that %s has read takes a new graph, and the log says why", (_, reader, reason) => {
  const sandbox = new Sandbox({ "safe.rb": safe("def code = 1", reader) });
  sandbox.findings();
  sandbox.write("safe.rb", safe("private def code = 1", reader));
  expect(sandbox.rebuilds).toEqual([`safe.rb: ${reason}`]);
});

test.each([
  ["a hook that acts on each new method", "def self.method_added(name) = private(name)", "def code = 1"],
  ["a method that defines in the section later on", "def self.late = attr_reader(:code)", "private"],
])("in a class with %s, an edit takes a new graph", (_, present, added) => {
  const files = (...more) => ({ "safe.rb": safe(present, "LATER = 1", ...more), "call.rb": "def go = Safe.new.code\n" });
  const sandbox = new Sandbox(files());
  sandbox.findings();
  sandbox.write("safe.rb", files(added)["safe.rb"]);
  expect(sandbox.rebuilds).toHaveLength(1);
  expect(dumpOf(sandbox.analysis)).toEqual(dumpOf(new Sandbox(files(added)).analysis));
});
