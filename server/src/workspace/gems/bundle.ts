import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { isStandardGem } from "../../graph/built-ins/built-ins";
import { isFormerLibrary } from "../../graph/built-ins/former-libraries";
import type { Gem } from "../../graph/loading/load-path";
import type { Cache } from "../cache/cache";
import { isInside, withForwardSlashes } from "../files/paths";
import type { TextReader } from "../files/reading";
import { readText, readTextIfAny } from "../files/reading";
import type { Notice } from "../reports/comments";
import { causeOf } from "../runtime/errors";
import type { BundlerConfig } from "./bundler-config";
import { bundlerConfigOf } from "./bundler-config";
import type { Dependency } from "./gemfile";
import { featuresOf, rememberedDependenciesIn } from "./gemfile";
import { gemHomesFor } from "./homes";
import { hasNativeCode, Installed } from "./installed";
import type { LockFile } from "./lock-file";
import { faultOfLockFile, isOwnPlatform, parseLockFile } from "./lock-file";

export interface InstalledGem extends Gem {
  /** A path gem, or a git gem's local checkout: code that is worked on. */
  isLocal: boolean;
  /** It is replayed apart from the project: neither it nor a gem that it needs is local. */
  isInLayer: boolean;
  /** The gems that it names itself. */
  dependencies: string[];
}

/** The gems of a project's lock file, at their exact versions. */
export interface Bundle {
  gems: InstalledGem[];
  /** The gems for this platform that were not found, each as `name version`. */
  missing: string[];
  /** Those of them that come from a git repository. */
  missingFromGit: string[];
  /** Those of them that `bundle install` would bring. */
  uninstalled: string[];
  bundledFeatures: string[];
  /** The locked gems that once came with Ruby. Undefined with no lock file. */
  lockedLibraries: string[] | undefined;
  isLocked: boolean;
  /** The Gemfile names gems, and this lock file is not there. */
  absentLockFile: string | undefined;
  /** The lock file is there, and cannot be read, or not whole. */
  unreadLockFile: (Notice & { file: string }) | undefined;
  /** The folders in which gems are installed. */
  homes: string[];
}

export function findBundle(
  root: string,
  configured: readonly string[],
  rubyVersion: string,
  environment = process.env,
  read: TextReader = readTextIfAny,
  cache?: Cache,
): Bundle {
  const config = bundlerConfigOf(root, environment);
  const text = read(config.lockFile);
  const homes = gemHomesFor(root, config, configured, rubyVersion, environment);
  const bundle: Bundle = {
    gems: [],
    missing: [],
    missingFromGit: [],
    uninstalled: [],
    bundledFeatures: [],
    lockedLibraries: undefined,
    isLocked: text !== undefined,
    absentLockFile: undefined,
    unreadLockFile: undefined,
    homes,
  };
  const fault = text === undefined ? whyUnreadable(config.lockFile) : faultOfLockFile(text);
  if (fault) bundle.unreadLockFile = { ...fault, file: config.lockFile };
  if (text === undefined) {
    const namesGems = /^\s*gem(?:spec)?\b/m.test(read(config.gemfile) ?? "");
    return { ...bundle, absentLockFile: namesGems ? config.lockFile : undefined };
  }
  const locked = parseLockFile(text);
  if (!fault) bundle.lockedLibraries = locked.gems.map(({ name }) => name).filter(isFormerLibrary);
  const dependencies = rememberedDependenciesIn(config.gemfile, rubyVersion, read, cache);
  const foreign = neededOnlyBy(locked, dependencies, ({ isForeign }) => isForeign);
  const leftOut = neededOnlyBy(locked, dependencies, (each) => each.isForeign || isLeftOut(each, config));
  const installed = new Installed(config, homes);
  for (const gem of locked.gems) {
    const { name, version, source } = gem;
    const requirePaths = installed.requirePathsOf(gem);
    if (requirePaths) {
      // A path gem inside the project is the project's own code.
      const isOwn =
        source.kind === "path" && requirePaths.every((path) => isInside(root, path) && !isInside(join(root, "vendor"), path));
      const app = requirePaths.flatMap((path) => (basename(path) === "lib" ? [join(path, "../app")] : [])).filter(existsSync);
      const isLocal = source.kind === "path" || (source.kind === "git" && installed.localCheckoutsOf(name).length > 0);
      if (!isOwn)
        bundle.gems.push({
          name,
          version,
          isLocal,
          isInLayer: true,
          dependencies: gem.builds.flatMap((build) => build.dependencies),
          isNative: installed.withExtensions.has(name) || requirePaths.some(hasNativeCode),
          requirePaths: [...requirePaths, ...app].map(withForwardSlashes),
        });
    } else if (!isStandardGem(name) && !foreign.has(name)) {
      bundle.missing.push(`${name} ${version}`);
      if (source.kind === "git") bundle.missingFromGit.push(`${name} ${version}`);
      if (!leftOut.has(name) && !installed.isRegistered(gem)) bundle.uninstalled.push(`${name} ${version}`);
    }
  }
  const onLocal = gemsNeeding(
    locked,
    bundle.gems.flatMap(({ name, isLocal }) => (isLocal ? name : [])),
  );
  for (const gem of bundle.gems) gem.isInLayer = !onLocal.has(gem.name);
  const gems = new Map(bundle.gems.map((gem) => [gem.name, gem]));
  const holds = (gem: InstalledGem | undefined, feature: string): boolean =>
    gem?.requirePaths.some((path) => existsSync(`${path}/${feature}.rb`)) === true;
  bundle.bundledFeatures = locked.dependencies.flatMap((name) => {
    const features = featuresOf(name, dependencies).map((feature) => feature.replace(/\.rb$/, ""));
    const own = features.filter((feature) => holds(gems.get(name), feature));
    // Bundler tries `rack/test` only where there is no `rack-test`.
    const isFound = (feature: string): boolean =>
      own.includes(feature) ||
      (!(own.length > 0 && feature.replaceAll("/", "-") === name) && bundle.gems.some((gem) => holds(gem, feature)));
    return features.filter(isFound);
  });
  return bundle;
}

function whyUnreadable(file: string): Notice | undefined {
  try {
    return void readText(file);
  } catch (error) {
    return existsSync(file) ? { line: 0, message: causeOf(error) } : undefined;
  }
}

/** Those gems, and all that depend on one of them. */
function gemsNeeding({ gems }: LockFile, names: readonly string[]): Set<string> {
  const found = new Set(names);
  for (const needed of found)
    for (const { name, builds } of gems) if (builds.some(({ dependencies }) => dependencies.includes(needed))) found.add(name);
  return found;
}

/** Whether one gem needs another, itself or through others. */
export function dependsOn({ gems }: Bundle, gem: InstalledGem, other: InstalledGem): boolean {
  const needed = new Set(gem.dependencies);
  for (const name of needed) for (const next of gems.find((each) => each.name === name)?.dependencies ?? []) needed.add(next);
  return needed.has(other.name);
}

const BY_FOLDER = new WeakMap<Bundle, Map<string, InstalledGem>>();

export function gemsByFolder(bundle: Bundle): ReadonlyMap<string, InstalledGem> {
  const gems = BY_FOLDER.get(bundle) ?? new Map(bundle.gems.flatMap((gem) => gem.requirePaths.map((folder) => [folder, gem])));
  BY_FOLDER.set(bundle, gems);
  return gems;
}

function isLeftOut({ groups, isOptional }: Dependency, config: BundlerConfig): boolean {
  const [without = [], only = [], asked = []] = ["WITHOUT", "ONLY", "WITH"].map((key) => config.valuesOf(key)[0]?.split(/[: ]+/));
  const own = groups.length > 0 ? groups : ["default"];
  if (only.length > 0) return !own.some((group) => only.includes(group));
  return own.every((group) => without.includes(group)) || (isOptional && !own.some((group) => asked.includes(group)));
}

/** The gems that this machine needs for no other lines of the Gemfile than those. */
function neededOnlyBy(
  locked: LockFile,
  dependencies: readonly Dependency[],
  isOfThem: (line: Dependency) => boolean,
): Set<string> {
  const gems = new Map(locked.gems.map((gem) => [gem.name, gem]));
  const isDropped = (name: string): boolean => {
    const lines = dependencies.filter((each) => each.name === name);
    return lines.length > 0 && lines.every(isOfThem);
  };
  const neededByGems = new Set(locked.gems.flatMap(({ builds }) => builds.flatMap((build) => build.dependencies)));
  // What nothing is known to need is taken as needed.
  const roots = [...gems.keys()].filter((name) =>
    locked.dependencies.includes(name) ? !isDropped(name) : !neededByGems.has(name),
  );
  const needed = new Set(roots);
  for (const name of needed) {
    const build = gems.get(name)?.builds.findLast(({ platform }) => isOwnPlatform(platform));
    if (!build) gems.delete(name);
    for (const each of build?.dependencies ?? []) needed.add(each);
  }
  return new Set(locked.gems.flatMap(({ name }) => (needed.has(name) && gems.has(name) ? [] : name)));
}

const MAX_NAMED_GEMS = 5;

/** What the user can do so that more calls are checked. */
export function adviceOn({ uninstalled, absentLockFile, unreadLockFile }: Bundle): string | undefined {
  if (unreadLockFile) return `${basename(unreadLockFile.file)} cannot be read: ${unreadLockFile.message}`;
  if (absentLockFile)
    return `there is no lock file (${basename(absentLockFile)}), so no gem is read, and fewer calls can be checked. Run \`bundle install\`.`;
  if (uninstalled.length === 0) return undefined;
  const names = uninstalled.slice(0, MAX_NAMED_GEMS).join(", ") + (uninstalled.length > MAX_NAMED_GEMS ? ", …" : "");
  const subject = uninstalled.length === 1 ? "1 gem of the lock file was" : `${uninstalled.length} gems of the lock file were`;
  return `${subject} not found (${names}), so fewer calls can be checked. Run \`bundle install\`, or set gem_paths.`;
}
