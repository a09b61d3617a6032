import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const require = createRequire(import.meta.url);

/** The copyright holders of the MIT packages that are published without their licence's text. */
const HOLDERS = { "@ruby/prism": "2022-present, Shopify Inc." };

function mitLicenceOf(name) {
  return HOLDERS[name] && readFileSync(join(root, "LICENSE"), "utf8").replace(/^Copyright.*/m, `Copyright ${HOLDERS[name]}`);
}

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
    const licence =
      textOf(/^licen[sc]e/i) ?? /^Copyright [\s\S]*/m.exec(textOf(/^readme/i) ?? "")?.[0] ?? mitLicenceOf(manifest.name);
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
  // An ESM bundle fails on the dynamic `require`s of its dependencies.
  format: "cjs",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  logLevel: "warning",
};

export async function bundle(options) {
  return (await build({ ...COMMON, ...options })).metafile;
}

/** Large packages that not every run needs. Inside the main bundle, each would be scanned at every start. */
const KEPT_APART = ["iconv-lite", "string-width", "vscode-languageserver/node", "web-tree-sitter", "yaml"];

/** The command, its worker, and the packages that they load on demand. Returns one metafile for all. */
export async function bundleServer({ outdir, plugins = [], ...options }) {
  const fileOf = (name) => `lib/${name.split("/")[0]}`;
  const keepApart = {
    name: "keep-apart",
    setup: (builder) =>
      builder.onResolve({ filter: new RegExp(`^(?:${KEPT_APART.join("|")})$`) }, ({ path }) => ({
        path: `./${fileOf(path)}.js`,
        external: true,
      })),
  };
  const keepSdkApart = {
    name: "keep-sdk-apart",
    setup: (builder) => builder.onResolve({ filter: /^\.\/sdk$/ }, () => ({ path: "./lib/mcp-sdk.js", external: true })),
  };
  const metafiles = await Promise.all([
    bundle({
      entryPoints: {
        "ruby-visibility": "server/src/main.ts",
        command: "server/src/cli/main.ts",
        server: "server/src/lsp/server.ts",
        worker: "server/src/workspace/runtime/worker.ts",
      },
      outdir,
      banner: { js: "#!/usr/bin/env node" },
      // An `import()` would start Node's loader of ES modules.
      supported: { "dynamic-import": false },
      // JSON is parsed faster as itself than as code.
      loader: { ".json": "copy" },
      assetNames: "lib/[name]",
      plugins: [keepApart, keepSdkApart, ...plugins],
      ...options,
    }),
    bundle({ entryPoints: { "lib/mcp-sdk": "server/src/cli/mcp/sdk.ts" }, outdir, minifyIdentifiers: true }),
    ...KEPT_APART.map((name) =>
      bundle({ entryPoints: { [fileOf(name)]: require.resolve(name) }, outdir, minifyIdentifiers: true }),
    ),
  ]);
  return { outputs: Object.assign({}, ...metafiles.map(({ outputs }) => outputs)) };
}
