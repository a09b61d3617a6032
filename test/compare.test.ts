import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { folderWith, isolatedEnvironment, SAFE } from "./support/folders";

test("the comparison of two builds prints what came and went", () => {
  const gone = { path: "a.rb", line: 1, column: 1, severity: "hint", rule: "nested-def", message: "old" };
  const old = folderWith({ "ruby-visibility.js": `console.log('${JSON.stringify({ diagnostics: [gone] })}')` });
  const checkout = `${folderWith({ "shop/a.rb": `${SAFE}Safe.new.code\n` })}/shop`;
  const compare = (...args) =>
    spawnSync(process.execPath, ["scripts/compare.mjs", ...args], { env: isolatedEnvironment(), encoding: "utf8" });
  expect(compare(old, "dist", checkout).stdout.trim().split("\n")).toEqual([
    "- shop/a.rb:1:1: hint[nested-def]: old",
    "+ shop/a.rb:8:10: error[private-call]: private method `code` called for an instance of Safe",
    "nested-def: 0 came, 1 went",
    "private-call: 1 came, 0 went",
  ]);
  expect(compare("absent", "dist", checkout).status).toBe(2);
});
