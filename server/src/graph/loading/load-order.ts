import type { SourceFile } from "../../syntax/source-file";
import { append } from "../model/lists";

/** What the requires that surely run say about which files are loaded together. */
export class LoadOrder {
  /** The replay is over, so that every require is known. Nothing else may be asked before. */
  isComplete = false;
  private readonly requirers = new Map<SourceFile, SourceFile[]>();
  private readonly loaders = new Map<SourceFile, Set<SourceFile>>();
  private readonly maybeRequired = new Set<SourceFile>();

  addRequire(from: SourceFile, required: SourceFile, isSure: boolean): void {
    this.maybeRequired.add(required);
    if (isSure) append(this.requirers, required, from);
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

  private loadersOf(file: SourceFile): Set<SourceFile> {
    let loaders = this.loaders.get(file);
    if (!loaders) {
      loaders = new Set([file]);
      for (const loader of loaders) for (const requirer of this.requirers.get(loader) ?? []) loaders.add(requirer);
      this.loaders.set(file, loaders);
    }
    return loaders;
  }
}
