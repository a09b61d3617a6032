import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);

/** The licence of each package that went into a bundle, and of `others`. */
export function licencesOf(metafile, ...others) {
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = bundled.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  const notices = [...new Set([...folders, ...others.map((name) => `node_modules/${name}`)])].sort().map((folder) => {
    const manifest = JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
    const textOf = (pattern) =>
      readdirSync(join(root, folder))
        .filter((name) => pattern.test(name))
        .map((name) => readFileSync(join(root, folder, name), "utf8"))[0];
    const licence = textOf(/^licen[sc]e/i) ?? /^Copyright [\s\S]*/m.exec(textOf(/^readme/i) ?? "")?.[0];
    if (!licence) throw new Error(`${manifest.name} is bundled, but its licence was not found`);
    return `${manifest.name} ${manifest.version} (${manifest.license})\n\n${licence.trim()}\n`;
  });
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}

const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  // An ESM bundle fails on the dynamic `require`s of its dependencies, and web-tree-sitter's ESM build on `import.meta`.
  format: "cjs",
  alias: { "web-tree-sitter": require.resolve("web-tree-sitter") },
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  logLevel: "warning",
};

export async function bundle(options) {
  return (await build({ ...COMMON, ...options })).metafile;
}
