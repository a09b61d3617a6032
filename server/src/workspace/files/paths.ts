import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Facts } from "../../syntax/facts";
import { splitWords } from "../../syntax/facts";

export const SETTINGS_FILE = ".ruby-visibility.yml";

export function withForwardSlashes(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
}

/** Where the usual file systems take a name in any case, and in either Unicode form. */
const IGNORES_SPELLING = process.platform === "win32" || process.platform === "darwin";

/**
 * The one spelling of a file: that of its folders' listings, with a capital drive letter. Links stay as they are, since an
 * editor knows the file by them. A part that is not on the disk stays too.
 */
export function spelledAsOnDisk(absolute: string): string {
  if (!IGNORES_SPELLING) return absolute;
  const parent = dirname(absolute);
  if (parent === absolute) return resolve(absolute).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
  const [folder, name] = [spelledAsOnDisk(parent), basename(absolute)];
  const names = existsSync(absolute) ? namesIn(folder) : [];
  const folded = (each: string): string => each.normalize("NFC").toLowerCase();
  return join(folder, names.includes(name) ? name : (names.find((each) => folded(each) === folded(name)) ?? name));
}

/** A file whose name has only changed its case is not there under the old one. */
export function isOnDiskAsSpelled(absolute: string): boolean {
  return existsSync(absolute) && spelledAsOnDisk(absolute) === absolute;
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The folder and those above it, nearest first, as far as `top`. */
export function foldersUpFrom(folder: string, top?: string): string[] {
  const parent = dirname(folder);
  return parent === folder || folder === top ? [folder] : [folder, ...foldersUpFrom(parent, top)];
}

/** The project that holds a folder: the nearest with a settings file, else with a Gemfile, within one repository. */
export function findRoot(folder: string): string | undefined {
  const repository = repositoryOf(folder);
  const folders = foldersUpFrom(folder, repository);
  const holding = (...names: string[]): string | undefined =>
    folders.find((each) => names.some((name) => existsSync(join(each, name))));
  return holding(SETTINGS_FILE) ?? holding("Gemfile", "gems.rb") ?? repository;
}

/** The full paths of a folder's entries, in order; none if it can't be read. */
export function entriesOf(folder: string): string[] {
  return namesIn(folder).map((name) => join(folder, name));
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The top of the git repository that holds a folder. */
export function repositoryOf(folder: string): string | undefined {
  return foldersUpFrom(folder).find((each) => existsSync(join(each, ".git")));
}

/** Whether a path from the root is of other people's code. `app/models/vendor` holds the project's own `Vendor::` classes. */
export function isInVendor(path: string, facts?: Pick<Facts, "declarations" | "constantPaths">): boolean {
  const [, above] = /^((?:[^/]+\/)*?)vendor\//.exec(path) ?? [];
  if (above === undefined || above === "") return above === "";
  const names = facts ? [...facts.declarations.map(({ name }) => name), ...splitWords(facts.constantPaths)] : [];
  return !/(?:^|\/)app\//.test(above) && !names.some((name) => /(?:^|::)Vendor(?:::|$)/.test(name));
}

/** For paths with forward slashes. The empty folder holds every path. */
export function isAtOrUnder(folder: string, path: string): boolean {
  return path.startsWith(folder) && (folder === "" || path.length === folder.length || path[folder.length] === "/");
}

/** Some teams keep it out of git, and each has what their own migrations made. It is read all the same. */
export const DUMPED_SCHEMA = /^db\/(?:schema\.rb|structure\.sql)$/;
