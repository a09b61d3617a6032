import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Client } from "../support/client";
import { folderWith, isolatedEnvironment } from "../support/folders";

const which = (name) => execFileSync("which", [name], { encoding: "utf8" }).trim();

/** A PATH with no Ruby and no compiler. */
function barePath() {
  const folder = folderWith();
  for (const name of ["node", "npm", "git", "sh", "env", "sed", "basename", "dirname", "uname", "grep", "cat"])
    symlinkSync(which(name), join(folder, name));
  return folder;
}

async function installAndUse(source: string) {
  const [prefix, PATH] = [folderWith({ "package.json": "{}" }), barePath()];
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(?:package|lifecycle|config_local_prefix)/.test(name));
  execFileSync("npm", ["install", "--no-audit", "--no-fund", source], {
    cwd: prefix,
    env: { ...Object.fromEntries(inherited), PATH },
    stdio: "pipe",
  });
  const command = join(prefix, "node_modules/.bin/ruby-visibility");
  const env = isolatedEnvironment({ PATH });
  const project = folderWith({ "a.rb": "1.puts\n" });
  expect(spawnSync(command, ["check"], { cwd: project, env, encoding: "utf8" })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("a.rb:1:3: error[private-call]"),
  });
  const client = new Client(project, [command], env);
  await client.start();
  await expect.poll(() => client.squiggles("a.rb")).toEqual(["0:2 private-call"]);
  expect(readFileSync(join(prefix, "node_modules/ruby-visibility/dist/THIRD-PARTY-LICENSES.txt"), "utf8")).toMatch(
    /tree-sitter-ruby .*vscode-languageserver .*web-tree-sitter /s,
  );
}

test("the tarball holds only what runs, and works outside the checkout", async () => {
  const destination = folderWith();
  const [{ filename, files, size }] = JSON.parse(
    execFileSync("npm", ["pack", "--json", "--pack-destination", destination], { encoding: "utf8" }),
  );
  expect(files.map(({ path }) => path).filter((path) => !path.startsWith("dist/"))).toEqual([
    "LICENSE",
    "README.md",
    "package.json",
  ]);
  expect(size).toBeLessThan(2 ** 21);
  const global = spawnSync("npm", ["install", "--global", "--prefix", folderWith(), join(destination, filename)], {
    encoding: "utf8",
  });
  expect([global.status, global.stderr]).toEqual([0, expect.not.stringMatching(/warn/)]);
  await installAndUse(join(destination, filename));
});

test("the last commit installs from a git URL", () => installAndUse(`git+${pathToFileURL(resolve(".")).href}`));
