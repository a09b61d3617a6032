import { existsSync } from "node:fs";
import { join } from "node:path";
import { NEWEST_RUBY } from "../graph/built-ins/built-ins";
import { foldersUpFrom } from "./paths";
import type { TextReader } from "./reading";
import { readTextIfAny } from "./reading";

export interface RubyVersion {
  /** Major and minor. */
  version: string;
  source: string;
}

const PINS: [file: string, pattern: RegExp][] = [
  [".ruby-version", /^\s*(?:ruby-)?(\d+\.\d+)/],
  [".tool-versions", /^ruby[ \t]+(?:ruby-)?(\d+\.\d+)/m],
];

const BUNDLED: [file: string, pattern: RegExp][] = [
  ["Gemfile", /^[ \t]*ruby[ \t(]+["'](?:~>|>=|=)?[ \t]*(\d+\.\d+)/m],
  ["Gemfile.lock", /^RUBY VERSION\s+ruby (\d+\.\d+)/m],
];

export function majorAndMinor(version: string): string {
  return version.split(".").slice(0, 2).join(".");
}

/** As version managers do, it looks for their files in the folders above too, as far as the repository's top. */
export function detectRubyVersion(root: string, read: TextReader = readTextIfAny): RubyVersion {
  const above = foldersUpFrom(root);
  const folders = above.slice(
    0,
    Math.max(
      above.findIndex((folder) => existsSync(join(folder, ".git"))),
      0,
    ) + 1,
  );
  const places = [
    ...folders.flatMap((folder) => PINS.map((pin) => [folder, ...pin] as const)),
    ...BUNDLED.map((pin) => [root, ...pin] as const),
  ];
  for (const [folder, source, pattern] of places) {
    const version = pattern.exec(read(join(folder, source)) ?? "")?.[1];
    if (version) return { version, source };
  }
  return { version: NEWEST_RUBY, source: "the default" };
}
