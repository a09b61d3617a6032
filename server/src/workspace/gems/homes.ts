import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { entriesOf, spelledAsOnDisk } from "../files/paths";
import type { BundlerConfig } from "./bundler-config";

/** The folders that may hold a `gems` folder, the project's own first. Nothing is run to find them. */
export function gemHomesFor(
  root: string,
  config: BundlerConfig,
  configured: readonly string[],
  rubyVersion: string,
  environment: NodeJS.ProcessEnv,
): string[] {
  const home = environment.HOME ?? homedir();
  const expand = (path: string, from = root): string => resolve(from, path.replace(/^~(?=$|[/\\])/, home));
  const dataHome = environment.XDG_DATA_HOME ?? join(home, ".local/share");
  const ofBundler = [...config.valuesOf("PATH"), "vendor/bundle", ".bundle"];
  const bundlePaths = [
    ...configured.map((path) => expand(path)),
    ...ofBundler.flatMap((path) => [expand(path, config.root), expand(path)]),
  ];
  const rubies = [
    join(environment.RBENV_ROOT ?? join(home, ".rbenv"), "versions"),
    join(environment.ASDF_DATA_DIR ?? join(home, ".asdf"), "installs/ruby"),
    join(environment.MISE_DATA_DIR ?? join(dataHome, "mise"), "installs/ruby"),
    join(environment.LOCALAPPDATA ?? join(home, "AppData/Local"), "mise/installs/ruby"),
    join(home, ".rubies"),
    join(home, ".rvm/rubies"),
    "/opt/rubies",
  ].flatMap(entriesOf);
  const drive = `${environment.SystemDrive ?? "C:"}\\`;
  const besideRubyInstaller = process.platform === "win32" ? [drive, join(drive, "tools")] : [];
  const homebrews = [environment.HOMEBREW_PREFIX ?? [], "/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"].flat();
  const installed = [...besideRubyInstaller, ...homebrews.map((prefix) => join(prefix, "opt"))]
    .flatMap(entriesOf)
    .filter((path) => /^ruby(?:$|@?\d)/i.test(basename(path)));
  const prefixes = [...rubies, ...homebrews, "/usr", ...installed];
  const byVersion = [
    ...prefixes.map((prefix) => join(prefix, "lib/ruby/gems")),
    join(environment.rvm_path ?? join(home, ".rvm"), "gems"),
    "/usr/local/rvm/gems",
    join(home, ".gem/ruby"),
    join(dataHome, "gem/ruby"),
    "/var/lib/gems",
    "/usr/share/rubygems-integration",
    ...entriesOf("/usr/lib")
      .filter((path) => path.includes("-linux-"))
      .flatMap((path) => [join(path, "rubygems-integration"), join(path, "ruby/gems")]),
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
      ...homesOfRubyOnPath(environment),
      ...byVersion.sort((left, right) => isOfTarget(right) - isOfTarget(left)),
      "/usr/local/bundle",
      "/usr/share/gems",
      "/usr/local/share/gems",
    ]),
  ]
    .filter((each) => ["gems", "bundler/gems", "specifications"].some((folder) => existsSync(join(each, folder))))
    .map(spelledAsOnDisk);
}

/** A Ruby keeps its gems beside its `bin`. A version manager's shim leads nowhere, and its Rubies are listed above. */
function homesOfRubyOnPath({ PATH = "" }: NodeJS.ProcessEnv): string[] {
  const name = process.platform === "win32" ? "ruby.exe" : "ruby";
  const ruby = PATH.split(delimiter)
    .map((folder) => resolve(folder, name))
    .find((path) => existsSync(path));
  const prefixes = ruby ? [dirname(dirname(realpathSync(ruby))), dirname(dirname(ruby))] : [];
  return prefixes.flatMap((prefix) => [...entriesOf(join(prefix, "lib/ruby/gems")).reverse(), join(prefix, "share/rubygems")]);
}
