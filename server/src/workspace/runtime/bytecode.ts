import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

/**
 * Loads one of our own bundles, with the bytecode that `scripts/bytecode.mjs` left for this very Node. V8 refuses bytecode that
 * was made under other flags, and then compiles the source as usual.
 */
export function loadBundle(name: string): unknown {
  // The bytecode holds this name, and must not hold a path of the machine that built it.
  const filename = `${name}.js`;
  const bytecode = join(__dirname, `bytecode/${name}-${process.version}-${process.platform}-${process.arch}`);
  const source = `(function (module, require, __dirname) {${readFileSync(join(__dirname, filename), "utf8").replace(/^#!.*/, "")}\n})`;
  const loaded = { exports: {} };
  const script = new Script(source, { filename, ...(existsSync(bytecode) && { cachedData: readFileSync(bytecode) }) });
  script.runInThisContext()(loaded, require, __dirname);
  return loaded.exports;
}
