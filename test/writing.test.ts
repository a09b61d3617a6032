import { spawnSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { COMMAND, folderWith, isolatedEnvironment, run, SAFE } from "./support/folders";

/** With a limit on a file's size, a write is cut short just as on a full disk. */
const SHORT_WRITES = 'trap "" XFSZ; ulimit -f 1; exec "$@"';

function checkIn(cwd, script, ...flags) {
  const command = [process.execPath, COMMAND, "check", "--no-cache", ...flags];
  return spawnSync("bash", ["-c", script, "bash", ...command], { cwd, env: isolatedEnvironment(), encoding: "utf8" });
}

const FIXABLE = "class Jar\n  def open = itself.lid\n  private def lid = 1\nend\n";
const CALLS = SAFE + Array.from({ length: 100 }, (_, index) => `Safe.new.code # ${index}\n`).join("");

describe.runIf(process.platform === "linux")("on a full disk", () => {
  test.each([
    ["--fix", { "a.rb": FIXABLE + "# a line of text\n".repeat(300) }],
    ["--update-baseline", { "a.rb": CALLS, ".ruby-visibility-baseline.json": '{ "version": 1, "findings": [] }\n' }],
  ])("%s leaves every file as it was, and exits 2", (flag, files) => {
    const folder = folderWith(files);
    expect(checkIn(folder, SHORT_WRITES, flag)).toMatchObject({ status: 2, stderr: expect.stringContaining("a file's size") });
    expect(Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]))).toEqual(
      files,
    );
  });

  test.each([
    [`${SHORT_WRITES} > report.txt`, "it would be over the limit on a file's size"],
    ['exec "$@" > /dev/full', "the disk is full"],
  ])("a report that is not written whole exits 2: %s", (script, cause) => {
    expect(checkIn(folderWith({ "a.rb": CALLS }), script)).toMatchObject({
      status: 2,
      stderr: `ruby-visibility: cannot write the report: ${cause}\n`,
    });
  });

  test("a closed pipe changes no exit code", () => {
    const folder = folderWith({ "a.rb": SAFE, "b.rb": "class Open\n" });
    expect(checkIn(folder, 'set -o pipefail; "$@" 2>&1 | true').status).toBe(0);
  });
});

test("a baseline behind a link is written through it", () => {
  const folder = folderWith({ "a.rb": CALLS, "kept.json": '{ "version": 1, "findings": [] }' });
  symlinkSync("kept.json", join(folder, "link.json"));
  run(folder, ["check", "--baseline", "link.json", "--update-baseline"]);
  expect(lstatSync(join(folder, "link.json")).isSymbolicLink()).toBe(true);
  expect(JSON.parse(readFileSync(join(folder, "kept.json"), "utf8")).findings).toHaveLength(100);
});
