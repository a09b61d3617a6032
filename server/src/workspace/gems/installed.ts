import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import picomatch from "picomatch";
import { entriesOf, namesIn, withForwardSlashes } from "../files/paths";
import { readTextIfAny } from "../files/reading";
import type { BundlerConfig } from "./bundler-config";
import type { LockedGem } from "./lock-file";
import { isOwnPlatform } from "./lock-file";

/** A `**` in a source's glob is followed this far. */
const MAX_GLOB_DEPTH = 5;

/** Finds the folders of locked gems. */
export class Installed {
  /** The gems whose specification names an extension. Known once their folders have been asked for. */
  readonly withExtensions = new Set<string>();
  private readonly listings = new Map<string, string[]>();

  constructor(
    private readonly config: BundlerConfig,
    private readonly homes: readonly string[],
  ) {}

  requirePathsOf(gem: LockedGem): string[] | undefined {
    const { name, source } = gem;
    if (source.kind === "registry") return this.ofRegistry(gem);
    const { root } = this.config;
    const cache = resolve(root, this.config.valuesOf("CACHE_PATH")[0] ?? "vendor/cache");
    const folder = source.kind === "git" ? `${source.repository}-${source.revision.slice(0, 12)}` : basename(source.folder);
    const local = this.localCheckoutsOf(name);
    const installed =
      source.kind === "path" ? [source.folder] : [...local, ...this.homes.map((home) => join(home, "bundler/gems", folder))];
    // A bare clone in the cache holds no files.
    const checkout = [...installed.map((each) => resolve(root, each)), join(cache, folder)].find(
      (each) => existsSync(each) && !existsSync(join(each, "packed-refs")),
    );
    if (!checkout) return undefined;
    const gemspec = gemspecOf(name, checkout, source.glob);
    const home = gemspec ? dirname(gemspec) : existsSync(join(checkout, name, "lib")) ? join(checkout, name) : checkout;
    return foldersIn(gemspec && readTextIfAny(gemspec)).map((each) => resolve(home, each));
  }

  /** `bundle config local.NAME`, which stands in for a git gem's repository. */
  localCheckoutsOf(name: string): string[] {
    return this.config.valuesOf(`LOCAL__${name.replaceAll("-", "___").replaceAll(".", "__").toUpperCase()}`);
  }

  /** Bundler is content with it, though its files lie elsewhere, as a Debian package's or a default gem's do. */
  isRegistered({ name, version }: LockedGem): boolean {
    const file = `${name}-${version}.gemspec`;
    return this.homes.some((home) =>
      ["specifications", "specifications/default"].some((folder) => existsSync(join(home, folder, file))),
    );
  }

  private ofRegistry({ name, version }: LockedGem): string[] | undefined {
    const plain = `${name}-${version}`;
    for (const home of this.homes) {
      const listing = this.listings.get(home) ?? namesIn(join(home, "gems"));
      this.listings.set(home, listing);
      const builds = listing.filter((each) => each.startsWith(plain) && (each === plain || each[plain.length] === "-"));
      // Bundler takes a native build where there is one, whichever platform is locked.
      const build = builds.findLast((each) => isOwnPlatform(each.slice(plain.length + 1) || "ruby")) ?? builds[0];
      const specification = build && readTextIfAny(join(home, "specifications", `${build}.gemspec`));
      if (specification?.includes(".extensions = ")) this.withExtensions.add(name);
      if (build) return foldersIn(specification).map((each) => resolve(home, "gems", build, each));
    }
    return undefined;
  }
}

/** One repository may hold several gems, as Rails's does. */
function gemspecOf(name: string, checkout: string, glob: string): string | undefined {
  const matches = picomatch(glob.replace(/^\.\//, ""));
  const deepest = glob.includes("**") ? MAX_GLOB_DEPTH : glob.split("/").length - 1;
  let folders = [checkout];
  for (let depth = 0; depth <= deepest; depth++) {
    const entries = folders.flatMap(entriesOf).filter((path) => !/[/\\](?:\.git|node_modules)$/.test(path));
    const gemspecs = entries.filter((path) => path.endsWith(".gemspec") && matches(withForwardSlashes(relative(checkout, path))));
    const namesIt = (path: string): boolean => /\.name\s*=\s*["']([\w.-]+)/.exec(readTextIfAny(path) ?? "")?.[1] === name;
    const found = gemspecs.find((path) => basename(path) === `${name}.gemspec`) ?? gemspecs.find(namesIt);
    if (found) return found;
    folders = entries.filter((path) => !/\.(?:rb|md|yml|gemspec)$/.test(path));
  }
  return undefined;
}

function foldersIn(gemspec = ""): string[] {
  // The third word of the stub line is the platform, and the rest are the folders, apart by zero bytes.
  const stubbed = /^# stub: \S+ \S+ \S+ (.+)$/m.exec(gemspec)?.[1]?.split("\0");
  const [, operator, value = ""] = /^[^#\n]*\.require_paths?\s*(=|<<|\+=)\s*(%w.[^\])}]*|\[[^\]]*|.*)/m.exec(gemspec) ?? [];
  const written = value.startsWith("%w")
    ? value.slice(3).trim().split(/\s+/)
    : [...value.matchAll(/["']([^"']+)["']/g)].map((match) => match[1] as string);
  return stubbed ?? (operator === "=" && written.length > 0 ? written : ["lib", ...written]);
}

/** Of a gem's `lib`. An extension's source stands in `ext`, and a gem that comes built has a platform in its folder's name. */
export function hasNativeCode(requirePath: string): boolean {
  const top = dirname(requirePath);
  const isBuilt = namesIn(requirePath).some((name) => /\.(?:so|bundle|dll|jar)$/.test(name));

  return (
    isBuilt || existsSync(join(top, "ext")) || /-[\d.]+\w*-(?:java|\w+-(?:linux|darwin|mingw|mswin|freebsd)[\w-]*)$/.test(top)
  );
}
