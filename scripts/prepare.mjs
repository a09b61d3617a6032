// Installs the dependencies if a fresh clone has none, then builds. `npm start` and `npm test` run it first.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

if (!existsSync(new URL("../node_modules/esbuild", import.meta.url))) {
  // No dependency needs its install script, and tree-sitter-ruby's would want a compiler.
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  const { status } = spawnSync("npm", args, { cwd: root, stdio: ["ignore", 2, 2], shell: process.platform === "win32" });
  if (status !== 0) process.exit(2);
}
await import("./build.mjs");
