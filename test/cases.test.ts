import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";

test.each(loadCases())("$name", ({ files, raises }) => {
  const refusals = new Sandbox(files)
    .findings()
    .filter(({ severity, rule }) => severity === "error" || rule.startsWith("likely-"));
  expect(refusals.map(({ path, line, rule }) => ({ path, line, rule }))).toEqual(raises ? [raises] : []);
});
