export interface LockedGem {
  name: string;
  /** With the platform, as in `1.16.0-x86_64-linux`. A lock file may name one gem for several platforms. */
  versions: string[];
  source: { kind: "registry" } | { kind: "path"; folder: string } | { kind: "git"; repository: string; revision: string };
}

export interface LockFile {
  gems: LockedGem[];
  /** Those that the Gemfile itself names. */
  dependencies: string[];
}

export function parseLockFile(text: string): LockFile {
  const gems = new Map<string, LockedGem>();
  const dependencies: string[] = [];
  for (const section of text.replaceAll("\r", "").split(/^(?=[A-Z])/m)) {
    const title = section.slice(0, section.indexOf("\n"));
    if (title === "DEPENDENCIES")
      dependencies.push(...[...section.matchAll(/^ {2}([\w.-]+)/gm)].map((match) => match[1] as string));
    const field = (name: string): string => new RegExp(`^ {2}${name}: (.*)$`, "m").exec(section)?.[1] ?? "";
    const source: LockedGem["source"] | undefined =
      title === "GEM"
        ? { kind: "registry" }
        : title === "PATH"
          ? { kind: "path", folder: field("remote") }
          : title === "GIT"
            ? {
                kind: "git",
                repository: field("remote")
                  .replace(/(?:\.git)?\/*$/, "")
                  .replace(/.*[/:]/, ""),
                revision: field("revision"),
              }
            : undefined;
    for (const [, name = "", version = ""] of source ? section.matchAll(/^ {4}([\w.-]+) \(([\w.-]+)\)$/gm) : []) {
      const gem = gems.get(name) ?? { name, versions: [], source: source as LockedGem["source"] };
      gem.versions.push(version);
      gems.set(name, gem);
    }
  }
  return { gems: [...gems.values()], dependencies };
}

/** What `Bundler.require` loads for each dependency: its name, unless the Gemfile's `require:` says otherwise. */
export function bundledFeaturesOf(dependencies: readonly string[], gemfile: string): string[] {
  const options = new Map(
    [...gemfile.matchAll(/^[ \t]*gem[ \t(]+["']([\w.-]+)["'][^\n#]*?(?:require:|:require\s*=>)\s*(\[[^\]]*\]|[^\s,]+)/gm)].map(
      (match) => [match[1], match[2]],
    ),
  );
  return dependencies.flatMap((name) => {
    const option = options.get(name);
    if (option === undefined || option === "true") return name.includes("-") ? [name, name.replaceAll("-", "/")] : [name];
    return [...option.matchAll(/["']([^"']+)["']/g)].map((match) => match[1] as string);
  });
}
