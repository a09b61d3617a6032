// `npm start` checks the bundled example. `npm start -- PATH [FLAGS]` checks your project.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

await import("./prepare.mjs");

const root = fileURLToPath(new URL("..", import.meta.url));
const given = process.argv.slice(2);
// The example's findings are its purpose, so they are no failure.
const args = given.length > 0 ? given : ["examples/shop", "--fail-level", "none"];
const cwd = given.length > 0 ? (process.env.INIT_CWD ?? process.cwd()) : root;
const { status } = spawnSync(process.execPath, [`${root}dist/ruby-visibility.js`, "check", ...args], { cwd, stdio: "inherit" });
process.exitCode = status ?? 2;
