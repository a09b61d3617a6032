import { posix } from "node:path";
import { interned } from "../../syntax/names";
import type { SourceFile } from "../../syntax/source-file";
import { append } from "../model/lists";
import { ANY_NAME, matchesPattern } from "../model/values";

/** A gem that the lock file names and that we found. */
export interface Gem {
  name: string;
  version: string;
  /** It has an extension in C or Java, whose methods and classes we cannot read. */
  isNative?: boolean;
  /** The folders that it adds to the load path, and an engine's `app`. */
  requirePaths: string[];
}

/** How a constant is declared. */
export interface Declared {
  /** Some file looks like its own definition, rather than a reopening. */
  isOwn: boolean;
  isOnlyInTests: boolean;
  isOnlyInGems: boolean;
}

/** A bundle declares tens of thousands, which share these. */
const WAYS_TO_DECLARE = [false, true].flatMap((isOwn) =>
  [0, 1, 2].map((where): Declared => ({ isOwn, isOnlyInTests: where === 1, isOnlyInGems: where === 2 })),
);

/** Paths that the replay computes start from this stand-in for the project's root. */
export const PROJECT_ROOT = "/\0";

const NO_SCOPES: ReadonlySet<string> = new Set();

/** Finds the file behind a `require`, or behind a constant that an autoloader would load. */
export class LoadPath {
  private readonly byPath = new Map<string, SourceFile>();
  private readonly byBasename = new Map<string, SourceFile[]>();
  private readonly declarers = new Map<string, { file: SourceFile; score: number }[]>();
  private readonly scopesByName: ScopesByName = new Map();
  private readonly homes = new Map<string, SourceFile | undefined>();
  private readonly scopes = new Map<string, ReadonlySet<string>>();
  private readonly gemFolders: Set<string>;
  readonly nativeGems: readonly Gem[];
  private readonly features = new Map<SourceFile, Map<string, SourceFile | undefined>>();

  /** That of the bundle layer. */
  private below: LoadPath | undefined;

  /** `files` are sorted by path. Those of the layer below are not among them. */
  constructor(
    readonly files: readonly SourceFile[],
    private readonly gems: readonly Gem[],
  ) {
    this.gemFolders = new Set(gems.flatMap((gem) => gem.requirePaths));
    this.nativeGems = gems.filter(({ isNative }) => isNative);
    for (const file of files) {
      this.byPath.set(file.path, file);
      append(this.byBasename, basenameOf(file.path), file);
      for (const { name, weight } of file.facts.declarations) append(this.declarers, name, { file, score: weight });
    }
    for (const name of this.declarers.keys()) addScope(this.scopesByName, name);
  }

  restOn(below: LoadPath | undefined): void {
    this.below = below;
    this.forgetAnswers();
  }

  forgetAnswers(): void {
    this.features.clear();
    this.homes.clear();
    this.scopes.clear();
  }

  /** With those of the layer below. */
  get allFiles(): readonly SourceFile[] {
    return this.below ? [...this.below.files, ...this.files] : this.files;
  }

  /** An edit that changes what a file declares makes it another object. */
  isOf(files: readonly SourceFile[], gems: readonly Gem[]): boolean {
    return gems === this.gems && files.length === this.files.length && files.every((file, index) => file === this.files[index]);
  }

  get gemCount(): number {
    return this.gems.length;
  }

  gemOf({ path }: SourceFile): Gem | undefined {
    return gemHolding(this.gems, path);
  }

  nativeGemOf({ origin, path }: SourceFile): Gem | undefined {
    return origin === "gem" ? gemHolding(this.nativeGems, path) : undefined;
  }

  /** Whether a `require` of a path with holes may load a file that we have. */
  hasFileLike(pattern: string): boolean {
    const tail = `${ANY_NAME}${pattern.replace(/^\/\0\/|\.rb$/g, "")}.rb`;
    return this.allFiles.some(({ path }) => matchesPattern(tail, path));
  }

  relative(from: SourceFile, path: string): SourceFile | undefined {
    return this.at(posix.join(posix.dirname(from.path), path));
  }

  at(path: string): SourceFile | undefined {
    const normal = posix.normalize(path);
    return this.exactly(`${normal}.rb`) ?? this.exactly(normal);
  }

  exactly(path: string): SourceFile | undefined {
    return this.byPath.get(path) ?? this.below?.byPath.get(path);
  }

  /** We don't know `$LOAD_PATH`, so the usual folders stand for it. */
  feature(from: SourceFile, feature: string): SourceFile | undefined {
    if (feature.startsWith(".") || feature.startsWith("/")) return this.at(feature);
    const known = this.features.get(from) ?? new Map<string, SourceFile | undefined>();
    if (!known.has(feature)) this.features.set(from, known.set(feature, this.findFeature(from, feature)));
    return known.get(feature);
  }

  private findFeature(from: SourceFile, feature: string): SourceFile | undefined {
    const tail = feature.endsWith(".rb") ? feature : `${feature}.rb`;
    let best: SourceFile | undefined;
    let bestRank = 0;
    const basename = basenameOf(tail);
    for (const file of joined(this.below?.byBasename.get(basename), this.byBasename.get(basename)) ?? []) {
      if (file.path !== tail && !file.path.endsWith(`/${tail}`)) continue;
      const rank = this.rankOf(file, file.path.slice(0, -tail.length), from);
      if (rank > bestRank) [best, bestRank] = [file, rank];
    }
    return best;
  }

  private rankOf(file: SourceFile, folder: string, from: SourceFile): number {
    // A copy in the project's `vendor` may be put on the load path at any of its folders.
    const isVendored =
      !file.path.startsWith("/") &&
      /^(?!\/)(?!.*\/gems\/)(?:.*\/)?vendor\//.test(file.path) &&
      (!/vendor\/./.test(folder) || folder.endsWith("/lib/"));
    if (file.origin === "gem") return this.gemFolders.has(folder.slice(0, -1)) || isVendored ? 1 : 0;
    if (from.origin === "gem" || !/(?:^|(?:^|\/)(?:lib|test|spec|src)\/)$/.test(folder)) return 0;
    const project = folder.replace(/(?:lib|test|spec|src)\/$/, "");
    return 2 + (from.path.startsWith(project) ? project.length + 1 : 0);
  }

  /** The modules that some file gives a constant of that name. */
  scopesDeclaring(name: string): ReadonlySet<string> {
    let scopes = this.scopes.get(name);
    if (!scopes) {
      const all = joined(this.below?.scopesByName.get(name), this.scopesByName.get(name));
      scopes = all ? new Set(all) : NO_SCOPES;
      this.scopes.set(name, scopes);
    }
    return scopes;
  }

  declaredNames({ withLayer }: { withLayer: boolean }): Map<string, Declared> {
    const names = withLayer && this.below ? this.below.declaredNames({ withLayer }) : new Map<string, Declared>();
    for (const [name, declarers] of this.declarers) {
      const below = names.get(name);
      const isOnlyInTests = !below && declarers.every(({ file }) => file.isTest);
      const isOwn = below?.isOwn === true || declarers.some(({ file, score }) => score === 2 || isAtHome(file, name));
      const isOnlyInGems = declarers.every(({ file }) => file.origin === "gem");
      names.set(name, WAYS_TO_DECLARE[3 * Number(isOwn) + (isOnlyInGems ? 2 : Number(isOnlyInTests))] as Declared);
    }
    return names;
  }

  filesDeclaring(name: string): SourceFile[] {
    return (joined(this.below?.declarers.get(name), this.declarers.get(name)) ?? []).map(({ file }) => file);
  }

  isDeclaredIn(scope: string, name: string): boolean {
    return this.scopesDeclaring(name).has(scope);
  }

  /** The file that most looks like the constant's own. A gem's code does not depend on the project's. */
  homeOf(name: string): SourceFile | undefined {
    const declarers = joined(this.below?.declarers.get(name), this.declarers.get(name));
    if (!declarers || declarers.length === 1) return declarers?.[0]?.file;
    if (this.homes.has(name)) return this.homes.get(name);
    let best: SourceFile | undefined;
    let bestScore = -1;
    for (const { file, score: weight } of declarers) {
      const isNamed = isNamedAfter(file, name);
      const score =
        (file.isTest || file.isTooling ? 0 : 16) + (isNamed ? 8 : 0) + (isNamed && file.origin === "gem" ? 4 : 0) + weight;
      if (score > bestScore || (score === bestScore && isNamed && file.path.length < (best?.path.length ?? 0))) {
        [best, bestScore] = [file, score];
      }
    }
    this.homes.set(name, best);
    return best;
  }
}

function gemHolding(gems: readonly Gem[], path: string): Gem | undefined {
  return gems.find(({ requirePaths }) => requirePaths.some((folder) => path[folder.length] === "/" && path.startsWith(folder)));
}

function joined<Item>(first: readonly Item[] | undefined, second: readonly Item[] | undefined): readonly Item[] | undefined {
  return first && second ? [...first, ...second] : (first ?? second);
}

/** `billing/line_item.rb` is named after `Billing::LineItem`, and `core_ext/string.rb` is not the home of String. */
export function isNamedAfter(file: SourceFile, constant: string): boolean {
  const name = constant.slice(constant.lastIndexOf(":") + 1).toLowerCase();
  const stem = basenameOf(file.path).slice(0, -".rb".length);
  return stem.replace(/[_-]/g, "") === name.replaceAll("_", "") && !isPatchFile(file);
}

const PATCHES = /(?:core_ext|initializers|patch(?:es)?)\/.*/;

export function isPatchFile({ path }: SourceFile): boolean {
  return PATCHES.test(path);
}

/** The file is where the constant, or its outermost namespace, would be looked for. */
export function isAtHome(file: SourceFile, constant: string): boolean {
  return isNamedAfter(file, constant) || isInFolderOfNamespace(file, constant);
}

export function isInFolderOfNamespace(file: SourceFile, constant: string): boolean {
  const namespace = constant.replace(/::.*/, "").toLowerCase();
  // Below `patches/`, a name is that of the class which is patched.
  const folders = file.path
    .replace(PATCHES, "")
    .replace(/[_-]|\.rb$/g, "")
    .split("/");
  return folders.includes(namespace);
}

/** For the last part of each constant's name, the modules that hold one. Most lookups miss, and this tells so cheaply. */
export type ScopesByName = Map<string, string[]>;

export function addScope(scopes: ScopesByName, qualified: string): void {
  const split = qualified.lastIndexOf("::");
  const name = split === -1 ? qualified : qualified.slice(split + 2);
  append(scopes, name, split === -1 ? "Object" : interned(qualified.slice(0, split)));
}

function basenameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
