import { closeSync, type Dirent, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { EVALUATED_FILE } from "../../syntax/vocabulary";
import type { Bundle } from "../gems/bundle";
import { causeOf } from "../runtime/errors";
import { Ignores } from "./ignores";
import { DUMPED_SCHEMA, isInside, withForwardSlashes } from "./paths";

const RUBY_NAME = new RegExp(
  `\\.(?:rb|rbw|rake|thor)$|structure\\.sql$|^(?:Rake|Thor)file$|^\\.(?:irbrc|pryrc|simplecov)$|${EVALUATED_FILE.source}`,
);
const UNREAD =
  /\.(?:liquid|mustache|tt|rhtml|eruby|erubis)$|(?:^|\/)(?:config\/(?!locales\/)|test\/fixtures\/).*\.ya?ml$|(?:^|\/)app\/views\/.*\.\w+$/;
/** Never walked. Installed gems are found through the lock file instead. */
const SKIPPED = /(?:^|\/)(?:node_modules|tmp)$|^(?!(?:.*\/)?app\/)(?:.*\/)?vendor\/(?:bundle|cache|ruby)$/;

const INSTALLED = /(?:^|\/)(?:node_modules|\.bundle|vendor\/(?:bundle|cache|ruby))\//;
const LOCK_FILE = /^(?:Gemfile\.lock|gems\.locked)$/;
const NO_PROJECT = /(?:^|\/)(?:vendor|tests?|spec|features|fixtures|templates|examples?|docs?)\//;

export interface Discovered {
  /** Absolute. */
  files: string[];
  /** What could not be entered, with the cause. */
  obstacles: Map<string, string>;
  hasNativeCode: boolean;
  /** Templates and data that may call methods, in a language that is not read. */
  unread: string[];
  /** The folders below the root that have a lock file. */
  innerProjects: string[];
  /** The links that were followed. */
  links: string[];
}

export interface DiscoveryRules {
  /** Other files to take as Ruby, by their path from the root. */
  isIncluded(path: string): boolean;
  bundle: Pick<Bundle, "homes">;
}

/** Finds the Ruby files under a project's root, honouring `.gitignore`. */
export class Discovery {
  private readonly realRoot: string;
  private readonly ignoresAbove: Ignores;

  constructor(
    private readonly root: string,
    private readonly rules: DiscoveryRules,
  ) {
    this.realRoot = realpathSync(root);
    this.ignoresAbove = Ignores.above(root);
  }

  /** `isNamed` says that the user named `start`, so that it counts even if it is ignored. */
  find(start = this.root, isNamed = false): Discovered {
    const found: Discovered = { files: [], obstacles: new Map(), hasNativeCode: false, unread: [], innerProjects: [], links: [] };
    const names = relative(this.root, start).split(sep).filter(Boolean);
    let ignores = this.ignoresAbove;
    let prefix = "";
    let stats: Stats;
    try {
      stats = statSync(start);
    } catch {
      return found;
    }
    for (const [index, name] of names.entries()) {
      ignores = ignores.withFileOf(prefix);
      if (this.isLeftOut(prefix + name, index < names.length - 1 || stats.isDirectory(), ignores)) {
        if (!isNamed) return found;
        ignores = Ignores.none(this.root);
      }
      prefix += `${name}/`;
      ignores = ignores.entering(prefix);
    }
    if (stats.isDirectory()) this.walk(start, prefix, ignores, new Set([this.realRoot]), found);
    else if (isNamed || this.isRuby(start, prefix.slice(0, -1))) found.files.push(start);
    return found;
  }

  /** Those of git's files that the walk passes over, as in an ignored folder or in `lib/tmp`. Other people's code stays out. */
  passedOver(tracked: Iterable<string>, found: ReadonlySet<string>): string[] {
    const { root, rules } = this;
    return [...tracked].flatMap((path) => {
      const absolute = root + sep + (sep === "/" ? path : path.replaceAll("/", sep));
      const isOwn = !found.has(absolute) && this.isRubyByName(path) && !INSTALLED.test(path);
      return isOwn && !rules.bundle.homes.some((home) => isInside(home, absolute)) ? absolute : [];
    });
  }

  /** Of a file that is not on the disk. With no extension, it is found only if it has a shebang. */
  mayFind(path: string): boolean {
    const folders = path.split("/").slice(0, -1);
    const isReached = folders.every(
      (_, index) => !this.isLeftOut(folders.slice(0, index + 1).join("/"), true, Ignores.none(this.root)),
    );
    return isReached && (this.isRubyByName(path) || !basename(path).includes("."));
  }

  isRubyByName(path: string): boolean {
    return RUBY_NAME.test(basename(path)) || this.rules.isIncluded(withForwardSlashes(path));
  }

  private walk(folder: string, prefix: string, outer: Ignores, linked: Set<string>, found: Discovered): void {
    let entries: Dirent[];
    try {
      entries = readdirSync(folder, { withFileTypes: true }).sort((left, right) => (left.name < right.name ? -1 : 1));
    } catch (error) {
      return void found.obstacles.set(folder, causeOf(error));
    }
    const ignores = entries.some(({ name }) => name === ".gitignore") ? outer.withFileOf(prefix) : outer;
    for (const entry of entries) {
      const [absolute, path] = [folder + sep + entry.name, prefix + entry.name];
      const kind = entry.isSymbolicLink() ? this.followLink(absolute, path, ignores, linked, found) : entry;
      if (!kind || (kind.isFile() && !this.mayMatter(path, entry.name)) || this.isLeftOut(path, kind.isDirectory(), ignores))
        continue;
      if (kind.isDirectory()) this.walk(absolute, `${path}/`, ignores.entering(`${path}/`), linked, found);
      else if (kind.isFile() && this.isRuby(absolute, path)) found.files.push(absolute);
      else if (UNREAD.test(path)) found.unread.push(absolute);
      if (prefix !== "" && LOCK_FILE.test(entry.name) && !NO_PROJECT.test(path)) found.innerProjects.push(folder);
      if (entry.name === "extconf.rb" && !path.startsWith("vendor/")) found.hasNativeCode = true;
    }
  }

  /** Most files are pictures, scripts and fixtures, and their names are quicker to test than `.gitignore`. */
  private mayMatter(path: string, name: string): boolean {
    return (
      !name.includes(".") || RUBY_NAME.test(name) || LOCK_FILE.test(name) || UNREAD.test(path) || this.rules.isIncluded(path)
    );
  }

  /** A link is followed unless what it leads to is found under its own name. */
  private followLink(
    absolute: string,
    path: string,
    ignores: Ignores,
    linked: Set<string>,
    found: Discovered,
  ): Stats | undefined {
    try {
      const real = realpathSync(absolute);
      const isFoundAnyway = (each: string): boolean => isInside(each, real) && (each !== this.realRoot || this.isFound(real));
      if ([...linked].some((each) => isFoundAnyway(each) || isInside(real, each))) return undefined;
      linked.add(real);
      found.links.push(absolute);
      return statSync(real);
    } catch (error) {
      const isWorthTelling = RUBY_NAME.test(basename(path)) || (error as NodeJS.ErrnoException).code === "ELOOP";
      if (isWorthTelling && !this.isLeftOut(path, false, ignores)) found.obstacles.set(absolute, causeOf(error));
      return undefined;
    }
  }

  private isFound(real: string): boolean {
    const names = relative(this.realRoot, real).split(sep).filter(Boolean);
    const isFolder = statSync(real).isDirectory();
    let [ignores, prefix] = [this.ignoresAbove, ""];
    for (const [index, name] of names.entries()) {
      ignores = ignores.withFileOf(prefix);
      if (this.isLeftOut(prefix + name, isFolder || index < names.length - 1, ignores)) return false;
      prefix += `${name}/`;
      ignores = ignores.entering(prefix);
    }
    return isFolder || this.isRuby(real, prefix.slice(0, -1));
  }

  private isLeftOut(path: string, isFolder: boolean, ignores: Ignores): boolean {
    if (!isFolder) return ignores.has(path) && !DUMPED_SCHEMA.test(path);
    const isGemHome = this.rules.bundle.homes.includes(join(this.root, path));
    return SKIPPED.test(path) || basename(path).startsWith(".") || isGemHome || ignores.has(`${path}/`);
  }

  private isRuby(absolute: string, path: string): boolean {
    return this.isRubyByName(path) || (!basename(path).includes(".") && hasRubyShebang(headOf(absolute)));
  }
}

const SHEBANG_BYTES = 120;

export function hasRubyShebang(bytes: Buffer): boolean {
  return /^\ufeff?#![^\n]*\bj?ruby[\d.]*\b/.test(bytes.toString("utf8", 0, SHEBANG_BYTES));
}

function headOf(path: string): Buffer {
  const head = Buffer.alloc(SHEBANG_BYTES);
  try {
    const descriptor = openSync(path, "r");
    readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    // What cannot be read has no shebang.
  }
  return head;
}
