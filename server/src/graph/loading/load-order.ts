import type { SourceFile } from "../../syntax/source-file";
import { append } from "../model/lists";

/** A helper of the tests, as opposed to a file of examples. */
export function isTestSupport({ isTest, path }: SourceFile): boolean {
  return isTest && !/_(?:spec|test)\.rb$|(?:^|\/)(?:test|spec)_(?!helper)[^/]*$/.test(path);
}

/** What the requires that surely run say about which files are loaded together. */
export class LoadOrder {
  /** The replay is over, so that every require is known. Nothing else may be asked before. */
  isComplete = false;
  private readonly requirers = new Map<SourceFile, SourceFile[]>();
  private readonly loaders = new Map<SourceFile, Set<SourceFile>>();
  private readonly maybeRequired = new Set<SourceFile>();
  private readonly possibleRequires = new Map<SourceFile, SourceFile[]>();
  /** Files that load others by a computed path, as in `Dir["plugins/*.rb"].each { |path| require path }`. */
  private readonly loadersOfAnything = new Set<SourceFile>();
  private hasComputedRequire = false;
  private readonly programs = new Map<SourceFile, ReadonlySet<SourceFile> | "anything" | "no program">();

  addRequire(from: SourceFile, required: SourceFile, isSure: boolean): void {
    this.maybeRequired.add(required);
    append(this.possibleRequires, from, required);
    if (isSure) append(this.requirers, required, from);
  }

  addComputedRequire(from: SourceFile): void {
    this.loadersOfAnything.add(from);
    this.hasComputedRequire ||= from.origin === "project" && !from.isTest && !from.isTooling;
  }

  isRequired(file: SourceFile): boolean {
    return this.maybeRequired.has(file);
  }

  /** By some file, under no condition. */
  isSurelyRequired(file: SourceFile): boolean {
    return this.requirers.has(file);
  }

  /** Whether what `file` does can be in force for the code of `other`. A test or a script reaches no further than itself. */
  mayRunWith(file: SourceFile, other: SourceFile): boolean {
    if (file === other) return true;
    if (file.isTest) return other.isTest;
    const program = this.programOf(file);
    return typeof program === "string" || program.has(other);
  }

  /** For a script that nothing loads, the files that it may load. */
  private programOf(file: SourceFile): ReadonlySet<SourceFile> | "anything" | "no program" {
    let program = this.programs.get(file);
    if (!program) {
      const isAlone =
        this.isScript(file) && (file.isTooling || (!this.hasComputedRequire && !/(?:^|\/)init\.rb$/.test(file.path)));
      const files = new Set(isAlone ? [file] : []);
      for (const each of files) for (const required of this.possibleRequires.get(each) ?? []) files.add(required);
      program = !isAlone ? "no program" : this.loadersOfAnything.has(file) && !file.isTooling ? "anything" : files;
      this.programs.set(file, program);
    }
    return program;
  }

  /** Loading `file` loads `other`. */
  loads(file: SourceFile, other: SourceFile): boolean {
    return file === other || this.loadersOf(other).has(file);
  }

  /** Whichever entry point leads to `file` loads `other` too. */
  comesWith(file: SourceFile, other: SourceFile): boolean {
    if (this.loads(file, other)) return true;
    const loaders = this.loadersOf(other);
    const entries = [...this.loadersOf(file)].filter((loader) => !this.requirers.has(loader));
    return entries.length > 0 && entries.every((entry) => loaders.has(entry));
  }

  /** Some file loads both, so the order of the replay is a real one. */
  areOrdered(first: SourceFile, second: SourceFile): boolean {
    if (first === second) return true;
    const loaders = this.loadersOf(second);
    for (const loader of this.loadersOf(first)) if (loaders.has(loader)) return true;
    return false;
  }

  /** Nothing requires it, and no framework loads its folder. */
  isScript(file: SourceFile): boolean {
    return file.origin === "project" && !this.maybeRequired.has(file) && !/(?:^|\/)(?:app|lib|config|support)\//.test(file.path);
  }

  /** The file itself, and all whose sure requires lead to it. */
  loadersOf(file: SourceFile): Set<SourceFile> {
    let loaders = this.loaders.get(file);
    if (!loaders) {
      loaders = new Set([file]);
      for (const loader of loaders) for (const requirer of this.requirers.get(loader) ?? []) loaders.add(requirer);
      this.loaders.set(file, loaders);
    }
    return loaders;
  }
}
