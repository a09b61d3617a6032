import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { fixesOf } from "./support/fixes";
import { runProgram } from "./support/ruby";

const fixable = loadCases().flatMap(({ name, files, raises }) => {
  const sandbox = new Sandbox(files);
  const errors = raises ? sandbox.findings().filter(({ severity }) => severity === "error") : [];
  const fixes = errors.flatMap((error) => fixesOf(sandbox, error));
  return fixes.length > 0 ? [{ name, fixes, rule: raises.rule }] : [];
});

test("most refused calls have a fix", () => {
  const hidden = loadCases().filter(({ raises }) => /^(?:private|protected)-call$/.test(raises?.rule));
  expect(fixable.filter(({ rule }) => rule !== "undef-call").length).toBeGreaterThan(hidden.length * 0.9);
});

test("the runner does see an error that is left in", async () => {
  expect(await runProgram({ "main.rb": "\n1.puts" })).toMatch(/^main.rb:2 NoMethodError: private method/);
});

test.each(fixable)("every fix offered on $name makes it run", async ({ fixes }) => {
  for (const { title, files } of fixes)
    expect(await runProgram(files), `${title}\n${Object.values(files).join("\n")}`).toBe("clean");
});
