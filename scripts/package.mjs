// Packs the VS Code extension, with the server inside, as ruby-visibility.vsix.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

await import("./prepare.mjs");
const { createVSIX } = await import("@vscode/vsce");
const { bundle, licencesOf } = await import("./bundling.mjs");

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));
const { version, description, license, keywords } = read("package.json");
const stage = mkdtempSync(join(tmpdir(), "ruby-visibility-"));
try {
  cpSync(join(root, "dist"), join(stage, "dist"), {
    recursive: true,
    filter: (path) => !/[/\\]command\.js$/.test(path),
  });
  for (const path of ["client/README.md", "client/icon.png", "LICENSE"])
    cpSync(join(root, path), join(stage, path.replace("client/", "")));
  const metafile = await bundle({ entryPoints: ["client/src/extension.ts"], outdir: join(stage, "dist"), external: ["vscode"] });
  writeFileSync(join(stage, "dist/THIRD-PARTY-LICENSES-CLIENT.txt"), licencesOf(metafile));
  const manifest = {
    ...read("client/manifest.json"),
    version,
    description,
    license,
    keywords,
    files: ["dist", "icon.png", "LICENSE", "README.md"],
  };
  writeFileSync(join(stage, "package.json"), JSON.stringify(manifest, null, 2));
  await createVSIX({
    cwd: stage,
    packagePath: join(root, "ruby-visibility.vsix"),
    dependencies: false,
    allowMissingRepository: true,
  });
} finally {
  rmSync(stage, { recursive: true });
}
