// Derives from the grammar's parse tables others that give the same visible trees in fewer steps. See grammars/README.md.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { mergedStatesOf } from "./merge.mjs";
import { minimized } from "./minimize.mjs";
import { pack, readGrammar } from "./tables.mjs";

/** Returns the path of the file. It takes seconds, so it is kept beside the grammar until that or these scripts change. */
export async function makeShortcuts(grammarPath) {
  const scripts = new URL(".", import.meta.url);
  const hash = createHash("sha1").update(readFileSync(grammarPath));
  for (const name of readdirSync(scripts).sort()) hash.update(readFileSync(new URL(name, scripts)));
  const path = join(dirname(grammarPath), `shortcuts-${hash.digest("hex").slice(0, 12)}.gz`);
  if (!existsSync(path)) {
    const grammar = await readGrammar(grammarPath);
    const unfinished = path.replace(/gz$/, `${process.pid}.gz`);
    writeFileSync(unfinished, gzipSync(pack(grammar, minimized(mergedStatesOf(grammar))), { level: 9 }));
    renameSync(unfinished, path);
  }
  return path;
}
