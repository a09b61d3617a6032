// Bundles the server and its worker into dist/, with the wasm files, documents and licences that they need.
// `preprepare` runs it for an install from git: `prepare` would make npm warn of an install script in the tarball.
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleServer, licencesOf } from "./bundling.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);
const { version } = require("../package.json");
const dist = join(root, "dist");

/** Names the build in the cache: any change to our code or to a dependency makes another. */
function digestOfSources() {
  const hash = createHash("sha1").update(JSON.stringify(require("../package.json")));
  const sources = join(root, "server/src");
  for (const name of readdirSync(sources, { recursive: true }).sort())
    if (/\.\w+$/.test(name)) hash.update(readFileSync(join(sources, name)));
  if (existsSync(join(root, "package-lock.json"))) hash.update(readFileSync(join(root, "package-lock.json")));
  return hash.digest("hex");
}

mkdirSync(dist, { recursive: true });
const server = await bundleServer({ outdir: dist, define: { BUILD: JSON.stringify({ version, id: digestOfSources() }) } });
chmodSync(join(dist, "ruby-visibility.js"), 0o755);

const grammar = join(root, "grammars/tree-sitter-ruby.wasm");
mkdirSync(dirname(grammar), { recursive: true });
copyFileSync(join(dirname(require.resolve("tree-sitter-ruby/package.json")), "tree-sitter-ruby.wasm"), grammar);
copyFileSync(grammar, join(dist, "tree-sitter-ruby.wasm"));
copyFileSync(require.resolve("web-tree-sitter/web-tree-sitter.wasm"), join(dist, "web-tree-sitter.wasm"));
copyFileSync(require.resolve("@ruby/prism/src/prism.wasm"), join(dist, "prism.wasm"));
writeFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), licencesOf(server, "tree-sitter-ruby", "@ruby/prism"));

// Each finding links to its rule's page.
mkdirSync(join(dist, "rules"), { recursive: true });
for (const section of readFileSync(join(root, "docs/rules.md"), "utf8").split(/^## /m).slice(1)) {
  writeFileSync(join(dist, "rules", `${/^[\w-]+/.exec(section)[0]}.md`), `# ${section}`);
}
copyFileSync(join(root, "client/settings.schema.json"), join(dist, "settings.schema.json"));
