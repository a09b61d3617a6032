import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RubyParser } from "../../syntax/parser";
import { PrismReader } from "../../syntax/prism/reader";
import { requireAddressSpace } from "./address-space";

/** Set by the build. */
declare const BUILD: { version: string; id: string };

export const VERSION = BUILD.version;

/** A digest of our own code, so that no build reads another's cache. */
export const BUILD_ID = BUILD.id;

/** A file that the build puts beside the bundle. */
export function assetPath(name: string): string {
  return join(__dirname, name);
}

let parser: Promise<RubyParser> | undefined;
let prism: PrismReader | undefined;

/** Unlike tree-sitter, it loads without waiting. */
export function prismReader(): PrismReader {
  prism ??= new PrismReader(() => {
    requireAddressSpace();
    return readFileSync(assetPath("prism.wasm"));
  });
  return prism;
}

export function loadParser(): Promise<RubyParser> {
  parser ??= import("../../syntax/parser").then(({ RubyParser }) => {
    requireAddressSpace();
    const [runtime, ruby] = ["web-tree-sitter", "tree-sitter-ruby"].map((name) => readFileSync(assetPath(`${name}.wasm`)));
    return RubyParser.load({ runtime: runtime as Buffer, ruby: ruby as Buffer, prism: prismReader() });
  });
  return parser;
}
