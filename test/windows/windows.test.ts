import { spawnSync } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, folderWith } from "../support/folders";

test("on Windows, a file is one file in any case, and the gems of the Ruby on the `Path` are found", () => {
  if (!process.env.WIN_NODE) throw new Error("Set WIN_NODE to a node.exe, which Debian's wine runs.");
  const accepted = { path: "Lib/BILL.rb", rule: "private-call", method: "crack", code: "Jar.new.crack", count: 1 };
  const top = folderWith({
    "Ruby/bin/ruby.exe": "",
    "Ruby/lib/ruby/gems/3.4.0/gems/jar-1.0.0/lib/jar.rb": "class Jar\n  def unscrew = 1\n  private def crack = 2\nend\n",
    "Shop/Gemfile": 'gem "jar"\n',
    "Shop/Gemfile.lock": "GEM\r\n  specs:\r\n    jar (1.0.0)\r\n\r\nDEPENDENCIES\r\n  jar\r\n",
    "Shop/lib/bill.rb": 'require "jar"\r\nJar.new.unscrew\r\nJar.new.crack\r\n',
    "Shop/accepted.json": JSON.stringify({ version: 1, findings: [accepted] }),
  });
  // Windows's Node cannot use a pipe of Linux's.
  const log = openSync(join(top, "log"), "w");
  const env = { ...process.env, WINEPREFIX: join(top, "wine"), WINEDEBUG: "-all", WINEDLLOVERRIDES: "mscoree=;mshtml=" };
  const run = (program, ...args) => spawnSync(program, args, { env, stdio: ["ignore", log, log], timeout: 280_000 }).status;
  run("wine", "winecfg", "-v", "win10");
  const status = run(
    "wine",
    process.env.WIN_NODE,
    ...[resolve("test/windows/on-windows.cjs"), COMMAND, top].map((path) => `Z:${path}`),
  );
  run("wineserver", "--kill");
  closeSync(log);
  expect(status, readFileSync(join(top, "log"), "utf8")).toBe(0);
  expect(JSON.parse(readFileSync(join(top, "seen.json"), "utf8"))).toEqual({
    served: { definition: "jar.rb", callers: [true] },
    whole: ["lib/bill.rb:3"],
    otherCase: ["lib/bill.rb:3"],
    otherDrive: ["lib/bill.rb:3"],
    baseline: [],
  });
});
