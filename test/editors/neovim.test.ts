import { execFileSync } from "node:child_process";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { environmentWithCommand, folderWith, SAFE } from "../support/folders";
import { samplesOf } from "../support/samples";

test("Neovim, set up as the docs say: a squiggle that follows another file, a hover and a fix", () => {
  const cwd = folderWith({ Gemfile: "", "safe.rb": SAFE, "call.rb": 'puts "é😀", Safe.new.code\n' });
  const init = join(folderWith({ "init.lua": samplesOf("lua", "docs/editors.md")[0] }), "init.lua");
  const args = [
    "--headless",
    "-u",
    init,
    "-i",
    "NONE",
    "-n",
    "call.rb",
    "-c",
    `luafile ${resolve("test/editors/neovim.lua")}`,
    "-c",
    "qa!",
  ];
  const output = execFileSync("nvim", args, { cwd, env: environmentWithCommand(), encoding: "utf8", timeout: 300_000 });
  expect(JSON.parse(output)).toEqual({
    squiggle: "code",
    clearedByOtherFile: true,
    backByOtherFile: true,
    hover: expect.stringContaining("**private** `Safe#code`"),
    line: 'puts "é😀", Safe.new.send(:code)',
    cleared: true,
  });
});
