// Builds two gems at the top of the clone: one for this platform, with the Node that runs this script, and a plain one.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

await import("./prepare.mjs");

const root = fileURLToPath(new URL("..", import.meta.url));
const node = realpathSync(process.execPath);

function licenceOfNode() {
  const places = ["../LICENSE", "LICENSE", "../share/doc/nodejs/LICENSE", "../share/doc/node/LICENSE"];
  const found = places.map((place) => join(dirname(node), place)).find(existsSync);
  if (!found) throw new Error(`the licence of ${node} was not found. Build with a Node from its makers' own archive.`);
  return found;
}

function build(stage) {
  const options = { cwd: stage, encoding: "utf8", shell: process.platform === "win32" };
  const { error, status, stderr } = spawnSync("gem", ["build", "ruby-visibility.gemspec"], options);
  if (error || status !== 0) throw new Error(error ? "RubyGems is needed, and `gem` is not on the PATH" : stderr);
}

const stage = mkdtempSync(join(tmpdir(), "ruby-visibility-"));
try {
  // A distribution's own Node leaves its engine in shared libraries, which other machines lack.
  if (process.config.variables.node_shared)
    throw new Error(`${node} is not whole in one file. Build with a Node from its makers.`);
  cpSync(join(root, "gem"), stage, { recursive: true });
  for (const path of ["dist", "LICENSE", "README.md", "package.json"])
    cpSync(join(root, path), join(stage, path), { recursive: true });
  build(stage);
  cpSync(node, join(stage, "libexec", process.platform === "win32" ? "node.exe" : "node"));
  cpSync(licenceOfNode(), join(stage, "libexec/LICENSE"));
  build(stage);
  for (const name of readdirSync(stage).filter((each) => each.endsWith(".gem"))) {
    cpSync(join(stage, name), join(root, name));
    console.log(name);
  }
} catch (error) {
  console.error(`${basename(process.argv[1])}: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(stage, { recursive: true });
}
