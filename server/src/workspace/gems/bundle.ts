import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isStandardGem } from "../../graph/built-ins/built-ins";
import type { Gem } from "../../graph/loading/load-path";
import { entriesOf, isInside, withForwardSlashes } from "../paths";
import type { TextReader } from "../reading";
import { readTextIfAny } from "../reading";
import { gemHomesFor } from "./homes";
import { bundledFeaturesOf, type LockedGem, parseLockFile } from "./lock-file";

/** The gems of a project's lock file, at their exact versions. */
export interface Bundle {
  gems: Gem[];
  /** Each as `name version`. */
  missing: string[];
  bundledFeatures: string[];
  isLocked: boolean;
}

export function findBundle(
  root: string,
  configured: readonly string[],
  rubyVersion: string,
  environment = process.env,
  read: TextReader = readTextIfAny,
): Bundle {
  const [gemfile, lockFile] = existsSync(join(root, "gems.locked")) ? ["gems.rb", "gems.locked"] : ["Gemfile", "Gemfile.lock"];
  const text = read(join(root, lockFile));
  const bundle: Bundle = { gems: [], missing: [], bundledFeatures: [], isLocked: text !== undefined };
  if (text === undefined) return bundle;
  const locked = parseLockFile(text);
  const homes = gemHomesFor(root, configured, rubyVersion, environment).filter((home) => existsSync(home));
  for (const gem of locked.gems) {
    const requirePaths = requirePathsOf(gem, root, homes);
    // A path gem inside the project is the project's own code.
    const isOwn =
      gem.source.kind === "path" && requirePaths?.every((path) => isInside(root, path) && !isInside(join(root, "vendor"), path));
    const app =
      requirePaths
        ?.filter((path) => basename(path) === "lib")
        .map((path) => join(path, "../app"))
        .filter(existsSync) ?? [];
    if (requirePaths && !isOwn)
      bundle.gems.push({
        name: gem.name,
        version: gem.versions.at(-1) ?? "",
        requirePaths: [...requirePaths, ...app].map(withForwardSlashes),
      });
    else if (!requirePaths && !isStandardGem(gem.name)) bundle.missing.push(`${gem.name} ${gem.versions[0]}`);
  }
  bundle.bundledFeatures = bundledFeaturesOf(locked.dependencies, read(join(root, gemfile)) ?? "").filter((feature) =>
    bundle.gems.some(({ requirePaths }) => requirePaths.some((path) => existsSync(join(path, `${feature}.rb`)))),
  );
  return bundle;
}

const MAX_NAMED_GEMS = 5;

export function describeMissing(missing: readonly string[]): string {
  const names = missing.slice(0, MAX_NAMED_GEMS).join(", ") + (missing.length > MAX_NAMED_GEMS ? ", …" : "");
  const subject = missing.length === 1 ? "1 gem of the lock file was" : `${missing.length} gems of the lock file were`;
  return `${subject} not found (${names}), so fewer calls can be checked. Run \`bundle install\`, or set gem_paths.`;
}

function requirePathsOf({ name, versions, source }: LockedGem, root: string, homes: readonly string[]): string[] | undefined {
  if (source.kind === "registry") {
    for (const home of homes) {
      for (const version of versions) {
        const folder = join(home, "gems", `${name}-${version}`);
        const specification = readTextIfAny(join(home, "specifications", `${name}-${version}.gemspec`));
        // The third word of the stub line is the platform, and the rest are the folders, apart by zero bytes.
        const folders = /^# stub: \S+ \S+ \S+ (.+)$/m.exec(specification ?? "")?.[1]?.split("\0") ?? ["lib"];
        if (existsSync(folder)) return folders.map((each) => resolve(folder, each));
      }
    }
    return undefined;
  }
  const checkouts =
    source.kind === "path"
      ? [resolve(root, source.folder)]
      : homes.map((home) => join(home, "bundler/gems", `${source.repository}-${source.revision.slice(0, 12)}`));
  const checkout = checkouts.find((folder) => existsSync(folder));
  if (!checkout) return undefined;
  // One repository may hold several gems, as Rails's does.
  const folder = [checkout, ...entriesOf(checkout)].find(
    (each) =>
      existsSync(join(each, `${name}.gemspec`)) ||
      (each !== checkout && basename(each) === name && existsSync(join(each, "lib"))),
  );
  return [join(folder ?? checkout, "lib")];
}
