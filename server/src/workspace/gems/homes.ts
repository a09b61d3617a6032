import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { loadYaml } from "../on-demand";
import { entriesOf } from "../paths";
import { readTextIfAny } from "../reading";

/** The folders that may hold a `gems` folder, the project's own first. Nothing is run to find them. */
export function gemHomesFor(
  root: string,
  configured: readonly string[],
  rubyVersion: string,
  environment: NodeJS.ProcessEnv,
): string[] {
  const home = environment.HOME ?? homedir();
  const expand = (path: string): string => resolve(root, path.replace(/^~(?=$|[/\\])/, home));
  const dataHome = environment.XDG_DATA_HOME ?? join(home, ".local/share");
  const configs = [join(resolve(root, environment.BUNDLE_APP_CONFIG ?? ".bundle"), "config"), join(home, ".bundle/config")];
  const bundlePaths = [...configured, ...configs.map(bundlePathIn), environment.BUNDLE_PATH, "vendor/bundle", ".bundle"].flatMap(
    (path) => (path ? [expand(path)] : []),
  );

  const rubies = [
    join(environment.RBENV_ROOT ?? join(home, ".rbenv"), "versions"),
    join(environment.ASDF_DATA_DIR ?? join(home, ".asdf"), "installs/ruby"),
    join(environment.MISE_DATA_DIR ?? join(dataHome, "mise"), "installs/ruby"),
    join(home, ".rubies"),
    join(home, ".rvm/rubies"),
    "/opt/rubies",
  ].flatMap(entriesOf);
  const windowsRubies = process.platform === "win32" ? entriesOf("C:\\").filter((path) => /\\Ruby\d/i.test(path)) : [];
  const prefixes = [
    ...rubies,
    ...windowsRubies,
    "/usr/local",
    "/usr",
    "/opt/homebrew",
    "/opt/homebrew/opt/ruby",
    "/usr/local/opt/ruby",
  ];
  const byVersion = [
    ...prefixes.map((prefix) => join(prefix, "lib/ruby/gems")),
    join(environment.rvm_path ?? join(home, ".rvm"), "gems"),
    "/usr/local/rvm/gems",
    join(home, ".gem/ruby"),
    join(dataHome, "gem/ruby"),
    "/var/lib/gems",
    "/usr/share/rubygems-integration",
    "/usr/lib64/ruby/gems",
    "/Library/Ruby/Gems",
  ].flatMap(entriesOf);
  const isOfTarget = (path: string): number => Number(path.includes(`${rubyVersion}.`));

  return [
    ...new Set([
      ...bundlePaths.flatMap((path) => [path, ...entriesOf(join(path, "ruby")).reverse(), ...entriesOf(join(path, "jruby"))]),
      ...[environment.GEM_HOME, ...(environment.GEM_PATH?.split(delimiter) ?? [])].flatMap((path) =>
        path ? [expand(path)] : [],
      ),
      ...byVersion.sort((left, right) => isOfTarget(right) - isOfTarget(left)),
      "/usr/local/bundle",
      "/usr/share/gems",
      "/usr/local/share/gems",
    ]),
  ];
}

function bundlePathIn(config: string): string | undefined {
  try {
    const text = readTextIfAny(config);
    const path: unknown = text && loadYaml().parse(text, { logLevel: "silent" })?.BUNDLE_PATH;
    return typeof path === "string" ? path : undefined;
  } catch {
    return undefined;
  }
}
