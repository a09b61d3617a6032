import { join, resolve } from "node:path";
import picomatch from "picomatch";
import { RULES } from "../../rules";
import type { Cache } from "../cache/cache";
import { SETTINGS_FILE } from "../files/paths";
import type { TextReader } from "../files/reading";
import { readTextIfAny } from "../files/reading";
import { type Bundle, findBundle } from "../gems/bundle";
import { BASELINE_FILE } from "../reports/baseline";
import { detectRubyVersion, majorAndMinor, type RubyVersion } from "./ruby-version";
import { loadSettings, type Settings } from "./settings";

/** What the command line or the editor sets over the settings file. */
export interface Overrides {
  rubyVersion?: string | undefined;
  baseline?: string | undefined;
  gemPaths?: readonly string[] | undefined;
  rules?: Settings["rules"];
  /** The rules to run alone, even those that are off. */
  only?: readonly string[] | undefined;
  checksGems?: boolean | undefined;
  /** Only what is new is reported. */
  isOfChange?: boolean | undefined;
  cache?: Cache | undefined;
}

/** All that a project's own files and the overrides say about how to check it. */
export interface Configuration {
  overrides: Overrides;
  settings: Settings;
  ruby: RubyVersion;
  bundle: Bundle;
  /** The rules that report inside gems. Undefined where gems are not checked. */
  gemRules: readonly string[] | undefined;
  baselineFile: string;
  /** The project's files that it was made from, but for the settings. */
  texts: ReadonlyMap<string, string | undefined>;
  /** These take paths from the root. */
  isReported(path: string): boolean;
  isIncluded(path: string): boolean;
}

export const CONFIGURATION_FILES = [
  ...[SETTINGS_FILE, ".gitignore"],
  ...[".ruby-version", ".tool-versions", "mise.toml", ".mise.toml", "mise.local.toml"],
  ...["Gemfile", "Gemfile.lock", "gems.rb", "gems.locked", ".bundle/config"],
];

export function configure(
  root: string,
  overrides: Overrides,
  written = loadSettings(join(root, SETTINGS_FILE)),
  readText: TextReader = readTextIfAny,
): Configuration {
  const texts = new Map<string, string | undefined>();
  const read: TextReader = (path) => (texts.has(path) ? texts : texts.set(path, readText(path))).get(path);
  const { only, checksGems, isOfChange } = overrides;
  const rules: NonNullable<Settings["rules"]> = {
    ...(isOfChange && { "hides-public-method": "hint" }),
    ...written.rules,
    ...overrides.rules,
  };
  for (const { name, severity } of only ? RULES : [])
    rules[name] = !only?.includes(name) ? "off" : rules[name] === "off" ? severity : (rules[name] ?? severity);
  const settings = { ...written, rules };
  const chosen = overrides.rubyVersion ?? settings.ruby_version?.toString();
  const source = overrides.rubyVersion ? "an option" : SETTINGS_FILE;
  const ruby = chosen ? { version: majorAndMinor(chosen), source } : detectRubyVersion(root, read);
  const isListed = settings.include?.length ? matcherOf(settings.include, settings.include.every(isNegated)) : () => true;
  const isExcluded = matcherOf(settings.exclude ?? []);
  const byKind = settings.include?.filter((glob) => !isNegated(glob) && /(?:\.\w+|[A-Z]\w*file)$/.test(glob)) ?? [];
  return {
    overrides,
    settings,
    ruby,
    bundle: findBundle(
      root,
      [...(overrides.gemPaths ?? []), ...(settings.gem_paths ?? [])],
      ruby.version,
      process.env,
      read,
      overrides.cache,
    ),
    texts,
    gemRules: checksGems ? gemRulesOf(overrides) : undefined,
    baselineFile: resolve(root, overrides.baseline ?? settings.baseline ?? BASELINE_FILE),
    isReported: (path) => isListed(path) && !isExcluded(path),
    isIncluded: byKind.length > 0 ? picomatch(byKind, { dot: true }) : () => false,
  };
}

export function gemRulesOf({ only, checksGems }: Overrides): readonly string[] {
  return (checksGems ? only : undefined) ?? RULES.filter(({ severity }) => severity === "error").map(({ name }) => name);
}

/** `!(a|b)` is a glob of its own. */
function isNegated(glob: string): boolean {
  return glob.startsWith("!") && !glob.startsWith("!(");
}

/** A glob that names a folder covers all that is in it. As in `.gitignore`, a later `!glob` takes files back. */
function matcherOf(globs: readonly string[], byDefault = false): (path: string) => boolean {
  const tests = globs.map((glob) => {
    const bare = glob.slice(Number(isNegated(glob))).replace(/^\.?\/|\/$/g, "") || "**";
    return { matches: picomatch([bare, `${bare}/**`], { dot: true }), holds: !isNegated(glob) };
  });
  return (path) => tests.findLast(({ matches }) => matches(path))?.holds ?? byDefault;
}
