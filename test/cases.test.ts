import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";

/** Pinned at today's answer, and named in docs/accuracy.md. */
const KNOWN_MISSES = new Set([]);

test.each(loadCases())("$name", ({ name, files, raises }) => {
  const errors = new Sandbox(files).findings().filter(({ severity }) => severity === "error");
  expect(errors.map(({ path, line, rule }) => ({ path, line, rule }))).toEqual(raises && !KNOWN_MISSES.has(name) ? [raises] : []);
});
