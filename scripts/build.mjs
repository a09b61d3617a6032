// Bundles the server, its worker and the VS Code client into dist/, with the wasm files and licences that they need.
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);
const { version } = require("../package.json");
const dist = join(root, "dist");

/** Names the build in the cache: any change to our code or to a dependency makes another. */
function digestOfSources() {
  const hash = createHash("sha1").update(JSON.stringify(require("../package.json")));
  const sources = join(root, "server/src");
  for (const name of readdirSync(sources, { recursive: true }).sort()) if (/\.\w+$/.test(name)) hash.update(readFileSync(join(sources, name)));
  if (existsSync(join(root, "package-lock.json"))) hash.update(readFileSync(join(root, "package-lock.json")));
  return hash.digest("hex");
}

function licencesOf(metafile, ...others) {
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = bundled.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  const notices = [...new Set([...folders, ...others.map((name) => `node_modules/${name}`)])].sort().map((folder) => {
    const manifest = JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
    const textOf = (pattern) => readdirSync(join(root, folder)).filter((name) => pattern.test(name)).map((name) => readFileSync(join(root, folder, name), "utf8"))[0];
    const licence = textOf(/^licen[sc]e/i) ?? /^Copyright [\s\S]*/m.exec(textOf(/^readme/i) ?? "")?.[0];
    if (!licence) throw new Error(`${manifest.name} is bundled, but its licence was not found`);
    return `${manifest.name} ${manifest.version} (${manifest.license})\n\n${licence.trim()}\n`;
  });
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  // An ESM bundle fails on the dynamic `require`s of its dependencies, and web-tree-sitter's ESM build on `import.meta`.
  format: "cjs",
  alias: { "web-tree-sitter": require.resolve("web-tree-sitter") },
  minifyWhitespace: !process.env.READABLE,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  logLevel: "warning",
};

mkdirSync(dist, { recursive: true });
const server = await build({
  ...common,
  entryPoints: { "ruby-visibility": "server/src/main.ts", worker: "server/src/workspace/worker.ts" },
  outdir: dist,
  banner: { js: "#!/usr/bin/env node" },
  define: { BUILD: JSON.stringify({ version, id: digestOfSources() }) },
});
chmodSync(join(dist, "ruby-visibility.js"), 0o755);

const grammar = join(root, "grammars/tree-sitter-ruby.wasm");
mkdirSync(dirname(grammar), { recursive: true });
copyFileSync(join(dirname(require.resolve("tree-sitter-ruby/package.json")), "tree-sitter-ruby.wasm"), grammar);
copyFileSync(grammar, join(dist, "tree-sitter-ruby.wasm"));
copyFileSync(require.resolve("web-tree-sitter/web-tree-sitter.wasm"), join(dist, "web-tree-sitter.wasm"));
writeFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), licencesOf(server.metafile, "tree-sitter-ruby"));
