// Checks the test cases with the built command, and keeps the bytecode that this has compiled, for `workspace/runtime/bytecode.ts`.
// It needs a process of its own, since the command sets V8's flags.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import vm from "node:vm";

const root = fileURLToPath(new URL("..", import.meta.url));
const command = join(root, "dist/ruby-visibility.js");
const folder = join(root, "dist/bytecode");
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
const cache = mkdtempSync(join(tmpdir(), "ruby-visibility-"));

vm.Script = class extends vm.Script {
  constructor(source, options) {
    super(source, options);
    const name = `${basename(options.filename, ".js")}-${process.version}-${process.platform}-${process.arch}`;
    process.on("exit", () => writeFileSync(join(folder, name), this.createCachedData()));
  }
};
process.on("exit", () => rmSync(cache, { recursive: true }));
process.argv = [process.execPath, command, "check", join(root, "test/cases"), "--fail-level", "none", "--cache-dir", cache];
createRequire(import.meta.url)(command);
