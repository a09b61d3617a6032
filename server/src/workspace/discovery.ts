import { closeSync, type Dirent, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { causeOf } from "./errors";
import { isInside, withForwardSlashes } from "./paths";
import { readTextIfAny } from "./reading";

const RUBY_NAME = /\.(?:rb|rake|gemspec|ru|jbuilder|erb)$|^(?:Rakefile|Gemfile)$/;

const UNREAD =
  /\.(?:haml|slim|liquid|mustache|rabl|prawn|axlsx|builder|rsb|arb)$|(?:^|\/)(?:config\/(?!locales\/)|test\/fixtures\/).*\.ya?ml$/;

/** Never read. Installed gems are found through the lock file instead. */
const SKIPPED = /(?:^|\/)(?:node_modules|tmp|vendor\/(?:bundle|cache|ruby))$/;

export interface Discovered {
  /** Absolute. */
  files: string[];
  /** What could not be entered, with the cause. */
  obstacles: Map<string, string>;
  hasNativeCode: boolean;
  /** Templates and data that may call methods, in a language that is not read. */
  unread: string[];
}

export interface DiscoveryRules {
  /** Other files to take as Ruby, by their path from the root. */
  isIncluded(path: string): boolean;
}

interface IgnoreFile {
  prefix: string;
  patterns: Ignore;
}

/** Finds the Ruby files under a project's root, honouring `.gitignore`. */
export class Discovery {
  private readonly realRoot: string;

  constructor(
    private readonly root: string,
    private readonly rules: DiscoveryRules,
  ) {
    this.realRoot = realpathSync(root);
  }

  /** `isNamed` says that the user named `start`, so that it counts even if it is ignored. */
  find(start = this.root, isNamed = false): Discovered {
    const found: Discovered = { files: [], obstacles: new Map(), hasNativeCode: false, unread: [] };
    const names = relative(this.root, start).split(sep).filter(Boolean);
    let ignores = this.withIgnoreFile([], "", join(this.root, ".git", "info", "exclude"));
    let prefix = "";
    let stats: Stats;
    try {
      stats = statSync(start);
    } catch {
      return found;
    }
    for (const [index, name] of names.entries()) {
      ignores = this.withIgnoreFile(ignores, prefix, join(this.root, prefix, ".gitignore"));
      if (this.isLeftOut(prefix + name, index < names.length - 1 || stats.isDirectory(), ignores)) {
        if (!isNamed) return found;
        ignores = [];
      }
      prefix += `${name}/`;
    }
    if (stats.isDirectory()) this.walk(start, prefix, ignores, new Set([this.realRoot]), found);
    else if (isNamed || this.isRuby(start, prefix.slice(0, -1))) found.files.push(start);
    return found;
  }

  /** Of a file that is not on the disk. */
  wouldFind(path: string): boolean {
    const folders = path.split("/").slice(0, -1);
    const isReached = folders.every((_, index) => !this.isLeftOut(folders.slice(0, index + 1).join("/"), true, []));
    return isReached && (RUBY_NAME.test(basename(path)) || this.rules.isIncluded(path));
  }

  private walk(folder: string, prefix: string, outer: readonly IgnoreFile[], linked: Set<string>, found: Discovered): void {
    let entries: Dirent[];
    try {
      entries = readdirSync(folder, { withFileTypes: true }).sort((left, right) => (left.name < right.name ? -1 : 1));
    } catch (error) {
      return void found.obstacles.set(folder, causeOf(error));
    }
    const ignores = entries.some(({ name }) => name === ".gitignore")
      ? this.withIgnoreFile(outer, prefix, join(folder, ".gitignore"))
      : outer;
    for (const entry of entries) {
      const [absolute, path] = [folder + sep + entry.name, prefix + entry.name];
      const kind = entry.isSymbolicLink() ? this.followLink(absolute, path, ignores, linked, found) : entry;
      if (!kind || this.isLeftOut(path, kind.isDirectory(), ignores)) continue;
      if (kind.isDirectory()) this.walk(absolute, `${path}/`, ignores, linked, found);
      else if (kind.isFile() && this.isRuby(absolute, path)) found.files.push(absolute);
      else if (UNREAD.test(path)) found.unread.push(absolute);
      if (entry.name === "extconf.rb" && !path.startsWith("vendor/")) found.hasNativeCode = true;
    }
  }

  /** What a link inside the project leads to is found under its own name, so only links that leave it are followed. */
  private followLink(
    absolute: string,
    path: string,
    ignores: readonly IgnoreFile[],
    linked: Set<string>,
    found: Discovered,
  ): Stats | undefined {
    try {
      const real = realpathSync(absolute);
      if ([...linked].some((each) => isInside(each, real) || isInside(real, each))) return undefined;
      linked.add(real);
      return statSync(real);
    } catch (error) {
      const isWorthTelling = RUBY_NAME.test(basename(path)) || (error as NodeJS.ErrnoException).code === "ELOOP";
      if (isWorthTelling && !this.isLeftOut(path, false, ignores)) found.obstacles.set(absolute, causeOf(error));
      return undefined;
    }
  }

  private isLeftOut(path: string, isFolder: boolean, ignores: readonly IgnoreFile[]): boolean {
    if (isFolder && (SKIPPED.test(path) || basename(path).startsWith("."))) return true;
    let isIgnored = false;
    for (const { prefix, patterns } of ignores) {
      const { ignored, unignored } = patterns.test(path.slice(prefix.length) + (isFolder ? "/" : ""));
      if (ignored || unignored) isIgnored = ignored;
    }
    return isIgnored;
  }

  private withIgnoreFile(outer: readonly IgnoreFile[], prefix: string, file: string): readonly IgnoreFile[] {
    const text = readTextIfAny(file);
    return text === undefined
      ? outer
      : [...outer, { prefix, patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(text) }];
  }

  private isRuby(absolute: string, path: string): boolean {
    const name = basename(path);
    return (
      RUBY_NAME.test(name) || this.rules.isIncluded(withForwardSlashes(path)) || (!name.includes(".") && hasRubyShebang(absolute))
    );
  }
}

function hasRubyShebang(path: string): boolean {
  try {
    const descriptor = openSync(path, "r");
    const head = Buffer.alloc(120);
    const length = readSync(descriptor, head);
    closeSync(descriptor);
    return /^\ufeff?#![^\n]*\bj?ruby[\d.]*\b/.test(head.toString("utf8", 0, length));
  } catch {
    return false;
  }
}

/** The `.rb` files under a gem's folder. */
export function rubyFilesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = folder + sep + entry.name;
      return entry.isDirectory() ? rubyFilesUnder(path) : entry.name.endsWith(".rb") ? [path] : [];
    });
  } catch {
    return [];
  }
}
