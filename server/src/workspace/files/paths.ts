import { existsSync, readdirSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import type { Facts } from "../../syntax/facts";
import { splitWords } from "../../syntax/facts";

export const SETTINGS_FILE = ".ruby-visibility.yml";

export function withForwardSlashes(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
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
