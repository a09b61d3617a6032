import { join, relative, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { repositoryOf } from "./paths";
import { readTextIfAny } from "./reading";

interface IgnoreFile {
  /** Its folder's path from the repository's top, with a closing slash. */
  prefix: string;
  patterns: Ignore;
}

/** The `.gitignore` files that bear on one folder. Paths start at the project's root. */
export class Ignores {
  private constructor(
    private readonly root: string,
    /** The way from the repository's top to the root. */
    private readonly way: string,
    private readonly files: readonly IgnoreFile[],
  ) {}

  /** Each link sends a search down from the root again, and patterns are slow to compile. */
  private readonly extensions = new Map<string, Ignores>();

  /** Those above the root. A project that they ignore as a whole is none of that repository's. */
  static above(root: string): Ignores {
    const top = repositoryOf(root) ?? root;
    let ignores = new Ignores(top, "", []).with("", join(top, ".git/info/exclude"));
    let prefix = "";
    for (const name of relative(top, root).split(sep).filter(Boolean)) {
      ignores = ignores.withFileOf(prefix);
      if (ignores.has(`${prefix}${name}/`)) return Ignores.none(root);
      prefix += `${name}/`;
      ignores = ignores.entering(prefix);
    }
    return new Ignores(root, prefix, ignores.files);
  }

  static none(root: string): Ignores {
    return new Ignores(root, "", []);
  }

  withFileOf(folder: string): Ignores {
    const extended = this.extensions.get(folder) ?? this.with(folder, join(this.root, folder, ".gitignore"));
    this.extensions.set(folder, extended);
    return extended;
  }

  /** A folder's path ends with a slash. */
  has(path: string): boolean {
    let isIgnored = false;
    for (const { prefix, patterns } of this.files) {
      const { ignored, unignored } = patterns.test((this.way + path).slice(prefix.length));
      if (ignored || unignored) isIgnored = ignored;
    }
    return isIgnored;
  }

  /** Where an inner file has taken a folder back, an outer one no longer ignores what is in it for the folder's sake. */
  entering(folder: string): Ignores {
    const files = this.files.map((file) => {
      const { prefix, patterns } = file;
      const path = (this.way + folder).slice(prefix.length);
      if (this.files.length === 1 || !patterns.ignores(path)) return file;
      return {
        prefix,
        patterns: newPatterns()
          .add(patterns)
          .add(`!/${path.replace(/[*?[\\]/g, "\\$&")}`),
      };
    });
    return files.every((file, index) => file === this.files[index]) ? this : new Ignores(this.root, this.way, files);
  }

  private with(folder: string, file: string): Ignores {
    const text = readTextIfAny(file);
    if (text === undefined) return this;
    return new Ignores(this.root, this.way, [...this.files, { prefix: this.way + folder, patterns: patternsOf(file, text) }]);
  }
}

/** By file. Each remembers its answers, and a process that stays asks the same at every look at the disk. */
const COMPILED = new Map<string, { text: string; patterns: Ignore }>();

function patternsOf(file: string, text: string): Ignore {
  const known = COMPILED.get(file);
  const patterns = known?.text === text ? known.patterns : newPatterns().add(text);
  COMPILED.set(file, { text, patterns });
  return patterns;
}

function newPatterns(): Ignore {
  return ignore({ ignorecase: false, allowRelativePaths: true });
}
