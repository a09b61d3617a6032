import { conflictIn } from "../../syntax/syntax-errors";
import type { Notice } from "../reports/comments";

export interface LockedGem {
  name: string;
  version: string;
  /** A lock file may name one gem for several platforms. `ruby` is any. */
  builds: { platform: string; dependencies: string[] }[];
  source: GemSource;
}

export type GemSource =
  | { kind: "registry" }
  | { kind: "path"; folder: string; glob: string }
  | { kind: "git"; repository: string; revision: string; glob: string };

export interface LockFile {
  gems: LockedGem[];
  /** Those that the Gemfile itself names. */
  dependencies: string[];
}

/** Why Bundler would not read it as it was meant. Completes "FILE cannot be read: …". */
export function faultOfLockFile(text: string): Notice | undefined {
  const lines = text.split(/[ \t]*(?:\r\n?|\n)/);
  const conflict = lines.findIndex((line) => conflictIn(line) !== undefined);
  if (conflict !== -1) return { line: conflict, message: `it has a merge conflict at line ${conflict + 1}` };
  let title = "";
  const isMalformed = (line: string): boolean => {
    if (/^[A-Z][A-Z ]*$/.test(line)) title = line;
    else if (/^(?:GEM|GIT|PATH)$/.test(title) && /^ {4}\S/.test(line)) return !/^ {4}[\w.-]+ \([^()\s]+\)$/.test(line);
    else return /^[^\s#]/.test(line) || (title === "" && /^\s+[^\s#]/.test(line));
    return false;
  };
  const malformed = lines.findIndex(isMalformed);
  return malformed === -1 ? undefined : { line: malformed, message: `line ${malformed + 1} is not as Bundler writes it` };
}

/** Of a merge conflict, our own side is read: that is what was last installed. */
export function parseLockFile(written: string): LockFile {
  const text = written.replace(/^<{7}.*\r?\n|^(?:={7}|\|{7})[\s\S]*?^>{7}.*\r?\n?/gm, "");
  const gems = new Map<string, LockedGem>();
  const dependencies: string[] = [];
  for (const section of text.replace(/[ \t]*(?:\r\n?|\n)/g, "\n").split(/^(?=[A-Z])/m)) {
    const title = section.slice(0, section.indexOf("\n"));
    if (title === "DEPENDENCIES") dependencies.push(...(section.match(/(?<=^ {2})[\w.-]+/gm) ?? []));
    const source = sourceOf(title, section);
    if (!source) continue;
    for (const [, name = "", version = "", platform = "ruby", below = ""] of section.matchAll(
      /^ {4}([\w.-]+) \(([\w.]+)(?:-([\w.-]+))?\)$((?:\n {6}.*)*)/gm,
    )) {
      const gem = gems.get(name) ?? { name, version, builds: [], source };
      // Two platforms may be locked at two versions.
      if (gem.version !== version && !isOwnPlatform(platform)) continue;
      if (gem.version !== version) Object.assign(gem, { version, builds: [] });
      gem.builds.push({ platform, dependencies: [...(below.match(/(?<=^ {6})[\w.-]+/gm) ?? [])] });
      gems.set(name, gem);
    }
  }
  return { gems: [...gems.values()], dependencies };
}

function sourceOf(title: string, section: string): GemSource | undefined {
  const field = (name: string): string => new RegExp(`^ {2}${name}: (.*)$`, "m").exec(section)?.[1] ?? "";
  const glob = field("glob") || "{,*/,*/*/}*.gemspec";
  if (title === "GEM") return { kind: "registry" };
  if (title === "PATH") return { kind: "path", folder: field("remote"), glob };
  const repository = field("remote")
    .replace(/(?:\.git)?\/*$/, "")
    .replace(/.*[/:]/, "");
  return title === "GIT" ? { kind: "git", repository, revision: field("revision"), glob } : undefined;
}

const SYSTEM = { darwin: /darwin/, win32: /mingw|mswin/ }[process.platform as string] ?? new RegExp(process.platform);

export function isOwnPlatform(platform: string): boolean {
  return platform === "ruby" || SYSTEM.test(platform);
}
