import { basename, dirname, join } from "node:path";
import { NEWEST_RUBY } from "../../graph/built-ins/built-ins";
import { foldersUpFrom, repositoryOf } from "../files/paths";
import type { TextReader } from "../files/reading";
import { readTextIfAny } from "../files/reading";
import { bundlerConfigOf } from "../gems/bundler-config";

export interface RubyVersion {
  /** Major and minor. */
  version: string;
  source: string;
}

/** The source of a version that nothing names. */
export const ASSUMED = "the default";

const IN_MISE = /^\s*(?:tools\.)?"?ruby"?\s*=\s*(?:\[\s*)?(?:\{[^}]*?version\s*=\s*)?["'](?:prefix:)?(\d+\.\d+)/m;
const PINS: [file: string, pattern: RegExp][] = [
  [".ruby-version", /^\s*(?:ruby-)?(\d+\.\d+)/],
  [".tool-versions", /^ruby[ \t]+(?:ruby-)?(\d+\.\d+)/m],
  ...["mise.local.toml", "mise.toml", ".mise.toml", ".config/mise.toml", ".config/mise/config.toml"].map(
    (file): [string, RegExp] => [file, IN_MISE],
  ),
];
const IN_GEMFILE = /^[ \t]*ruby[ \t(]+["'](?:~>|=)?[ \t]*(\d+\.\d+)/m;
/** `ruby ">= 3.2"` allows any later one, and the lock file says which is in use. */
const LEAST_IN_GEMFILE = /^[ \t]*ruby[ \t(]+["']>=[ \t]*(\d+\.\d+)/m;
const IN_LOCK_FILE = /^RUBY VERSION\s+ruby (\d+\.\d+)/m;

export function majorAndMinor(version: string): string {
  return version.split(".").slice(0, 2).join(".");
}

/** As version managers do, it looks for their files in the folders above too, as far as the repository's top. */
export function detectRubyVersion(root: string, read: TextReader = readTextIfAny): RubyVersion {
  const folders = foldersUpFrom(root, repositoryOf(root) ?? root);
  const { gemfile, lockFile } = bundlerConfigOf(root, process.env);
  const places = [
    ...folders.flatMap((folder) => PINS.map((pin) => [folder, ...pin] as const)),
    [dirname(gemfile), basename(gemfile), IN_GEMFILE] as const,
    [dirname(lockFile), basename(lockFile), IN_LOCK_FILE] as const,
    [dirname(gemfile), basename(gemfile), LEAST_IN_GEMFILE] as const,
  ];
  for (const [folder, source, pattern] of places) {
    const version = pattern.exec(read(join(folder, source)) ?? "")?.[1];
    if (version) return { version, source };
  }
  return { version: NEWEST_RUBY, source: ASSUMED };
}
