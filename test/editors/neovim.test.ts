import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, folderWith, isolatedEnvironment, SAFE } from "../support/folders";

test("Neovim shows a squiggle and a hover, and applies a fix", () => {
  const cwd = folderWith({ "safe.rb": SAFE, "call.rb": 'puts "é😀", Safe.new.code\n' });
  const args = [
    "--headless",
    "-u",
    "NONE",
    "-i",
    "NONE",
    "-n",
    "call.rb",
    "-c",
    `luafile ${resolve("test/editors/neovim.lua")}`,
    "-c",
    "qa!",
  ];
  const output = execFileSync("nvim", args, {
    cwd,
    env: isolatedEnvironment({ NODE: process.execPath, SERVER: COMMAND }),
    encoding: "utf8",
    timeout: 200_000,
  });
  expect(JSON.parse(output)).toEqual({
    squiggle: "code",
    hover: expect.stringContaining("**private** `Safe#code`"),
    line: 'puts "é😀", Safe.new.send(:code)',
    cleared: true,
  });
});
