import { hasWord } from "../../syntax/facts";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { isTestSupport } from "../loading/load-order";
import type { Gem, LoadPath } from "../loading/load-path";
import { bootFilesAmong } from "../replay/loader";

/**
 * The files of gems that a project loads as it boots: what its configuration and its tests' helpers require, and what
 * `Bundler.require` does. It is all that the bundle layer knows of the project, and few commits change it.
 */
export function bootRequiresOf(
  own: LoadPath,
  { gems, bundledFeatures }: { gems: readonly Gem[]; bundledFeatures: readonly string[] },
  isGemFile: (path: string) => boolean,
): string[] {
  const files = own.files.filter(({ origin }) => origin === "project");
  const first = bootFilesAmong(files);
  const booting = new Set([...first, ...files.filter((file) => file.path.startsWith("config/") || isTestSupport(file))]);
  const requiredBy = (file: SourceFile): string[] => [
    ...(booting.has(file) ? file.facts.requires : []).flatMap(({ path, relative }) =>
      relative || own.feature(file, path) ? [] : path,
    ),
    ...(callsBundler(file) ? bundledFeatures : []),
  ];
  const folders = gems.flatMap(({ requirePaths }) => requirePaths).sort();
  const features = new Set([...new Set([...booting, ...files])].flatMap(requiredBy));
  return [...features].flatMap((feature) => {
    const tail = feature.endsWith(".rb") ? feature : `${feature}.rb`;
    const folder = folders.find((each) => isGemFile(`${each}/${tail}`));
    return folder === undefined ? [] : `${folder}/${tail}`;
  });
}

function callsBundler({ facts, uses }: SourceFile): boolean {
  return hasWord(facts.constantPaths, "Bundler") && uses.unitsOf(useKey(USE.sent, "require")).includes(0);
}
