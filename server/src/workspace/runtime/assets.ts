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

const PIECE_BYTES = 512 * 1024;

let parser: Promise<RubyParser> | undefined;
let bulkParser: Promise<RubyParser> | undefined;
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

/** Loading the shortcuts takes some 50 ms, which a small project would not win back. */
export function loadBulkParser(): Promise<RubyParser> {
  if (process.env.RUBY_VISIBILITY_NO_SHORTCUTS) return loadParser();
  bulkParser ??= Promise.all([loadParser(), import("node:zlib")]).then(async ([loaded, { createGunzip }]) => {
    const packed = readFileSync(assetPath("shortcuts.gz"));
    // Once glibc has freed one buffer of their whole size, it keeps some 30 MB of freed memory for good.
    const pieces = createGunzip({ chunkSize: PIECE_BYTES }).end(packed);
    // A gzip file ends with its unpacked size.
    await loaded.addShortcuts({ length: packed.readUInt32LE(packed.length - 4), pieces });
    return loaded;
  });
  return bulkParser;
}
