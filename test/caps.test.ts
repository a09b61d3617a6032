import { expect, test, vi } from "vitest";
import * as parserModule from "../server/src/syntax/parser";
import { loadCases } from "./support/cases";
import { generate } from "./support/programs";

/** The product again, with every cap at that number. */
async function sandboxWith(cap) {
  vi.resetModules();
  // The parser's runtime starts only once in a thread.
  vi.doMock("../server/src/syntax/parser", () => parserModule);
  vi.stubGlobal("TINY_CAPS", cap);
  return (await import("./support/analyse")).Sandbox;
}

const manyIncluders = (count) => `class Shut; private def go = 1; end
class Open; def go = 1; end
module Wrap; def thing = super; def run = thing.go; end
${Array.from({ length: count }, (_, at) => `class B${at}; def thing = Shut.new; end; class K${at} < B${at}; include Wrap; end`).join("\n")}
class Last; def thing = Open.new; end
class Mine < Last; include Wrap; end`;

const PROGRAMS = [
  ...loadCases().map(({ name, files }) => [name, files]),
  ...Array.from({ length: 60 }, (_, seed) => [
    `seed ${seed}`,
    generate(seed)
      .map(({ code }) => code)
      .join("\n"),
  ]),
  ...[3, 250].map((count) => [`${count} includers`, manyIncluders(count)]),
];

function errorsBy(Sandbox) {
  return PROGRAMS.flatMap(([name, files]) =>
    new Sandbox(files).findings().flatMap(({ path, line, severity }) => (severity === "error" ? `${name} ${path}:${line}` : [])),
  );
}

const usual = errorsBy(await sandboxWith(undefined));

test("a mixin's super is followed into all its includers, or leaves a doubt", () => {
  expect(usual.filter((each) => each.includes("includers main.rb"))).toEqual([]);
});

test.each([1, 2])("with every cap at %i, errors go and none comes", async (cap) => {
  const tiny = errorsBy(await sandboxWith(cap));
  expect(tiny.filter((each) => !usual.includes(each))).toEqual([]);
  expect(tiny.length).toBeLessThan(usual.length);
  expect(tiny.length).toBeGreaterThan(usual.length / 2);
});
