import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { isInside } from "../files/paths";
import { readTextIfAny } from "../files/reading";
import { loadYaml } from "../runtime/on-demand";

/** Bundler's settings for one project, and the files that they lead to. */
export interface BundlerConfig {
  gemfile: string;
  lockFile: string;
  /** The Gemfile's folder, from which Bundler's paths start. */
  root: string;
  /** Each value that a key has, the one in force first: the project's, the environment's, the user's. */
  valuesOf(key: string): string[];
}

export function bundlerConfigOf(project: string, environment: NodeJS.ProcessEnv): BundlerConfig {
  const home = environment.HOME ?? homedir();
  const user =
    environment.BUNDLE_CONFIG ||
    environment.BUNDLE_USER_CONFIG ||
    join(environment.BUNDLE_USER_HOME || join(home, ".bundle"), "config");
  const read = (file: string): Record<string, unknown> => (environment.BUNDLE_IGNORE_CONFIG ? {} : settingsIn(file));
  const localIn = (folder: string): Record<string, unknown> =>
    read(join(resolve(folder, environment.BUNDLE_APP_CONFIG ?? ".bundle"), "config"));
  const local = localIn(project);
  const own = ["gems.rb", "Gemfile"]
    .map((name) => join(project, name))
    .find((path) => existsSync(path) || existsSync(lockFileOf(path)));
  const named = environment.BUNDLE_GEMFILE ? resolve(environment.BUNDLE_GEMFILE) : undefined;
  const configured = typeof local.BUNDLE_GEMFILE === "string" ? resolve(project, local.BUNDLE_GEMFILE) : undefined;
  // `bundle exec` names the Gemfile that it ran from, which may be another project's.
  const gemfile =
    (named && (!own || isInside(project, named)) ? named : undefined) ?? configured ?? own ?? join(project, "Gemfile");
  const root = dirname(gemfile);
  const layers = [...(root === project ? [] : [localIn(root)]), local, environment, read(user)];
  const valuesOf = (key: string): string[] =>
    layers.map((layer) => layer[`BUNDLE_${key}`]).filter((value): value is string => typeof value === "string" && value !== "");
  const [lockFile] = gemfile === named || !named ? valuesOf("LOCKFILE") : [];
  return { gemfile, lockFile: lockFile ? resolve(root, lockFile) : lockFileOf(gemfile), root, valuesOf };
}

function lockFileOf(gemfile: string): string {
  return basename(gemfile) === "gems.rb" ? join(dirname(gemfile), "gems.locked") : `${gemfile}.lock`;
}

function settingsIn(file: string): Record<string, unknown> {
  try {
    const text = readTextIfAny(file);
    const settings: unknown = text && loadYaml().parse(text, { logLevel: "silent", uniqueKeys: false });
    return typeof settings === "object" && settings !== null ? (settings as Record<string, unknown>) : {};
  } catch {
    return {};
  }
}
