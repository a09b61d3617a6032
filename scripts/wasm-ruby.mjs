// Real Ruby with no install. Node 20's own `node:wasi` crashes under ruby.wasm, so a shim stands in for it.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { File, OpenFile, PreopenDirectory, WASI } from "@bjorn3/browser_wasi_shim";
import { RubyVM } from "@ruby/wasm-wasi";

/** Returns a function that starts a fresh VM. `folder` holds the `node_modules` with that version's package. */
export async function compileRuby(version, folder = process.cwd()) {
  const binary = createRequire(join(folder, "package.json")).resolve(`@ruby/${version}-wasm-wasi/dist/ruby+stdlib.wasm`);
  const module = await WebAssembly.compile(readFileSync(binary));
  return async (options = []) => {
    const streams = [0, 1, 2].map(() => new OpenFile(new File([])));
    const wasip1 = new WASI([], [], [...streams, new PreopenDirectory("/", new Map())], { debug: false });
    const { vm } = await RubyVM.instantiateModule({ module, wasip1, args: ["ruby.wasm", "-EUTF-8", "-W0", ...options, "-e_=0"] });
    return vm;
  };
}
