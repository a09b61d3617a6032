import { byPath, type SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";

const END = 0;

/**
 * The files that use each key. Most keys are never asked for, so their lists are chains of numbers, which cost the
 * collector nothing.
 */
export class UseIndex {
  private firsts = new Int32Array(1024);
  private readonly nexts: number[] = [END];
  private readonly files: (SourceFile | undefined)[] = [undefined];
  private free = END;

  add(key: UseKey, file: SourceFile): void {
    if (key >= this.firsts.length) {
      const grown = new Int32Array(key * 2);
      grown.set(this.firsts);
      this.firsts = grown;
    }
    const link = this.free === END ? this.nexts.length : this.free;
    this.free = this.free === END ? END : this.after(link);
    this.nexts[link] = this.firstOf(key);
    this.files[link] = file;
    this.firsts[key] = link;
  }

  remove(key: UseKey, file: SourceFile): void {
    let previous = END;
    let link = this.firstOf(key);
    for (; link !== END && this.files[link] !== file; link = this.after(link)) previous = link;
    if (link === END) return;
    if (previous === END) this.firsts[key] = this.after(link);
    else this.nexts[previous] = this.after(link);
    this.files[link] = undefined;
    this.nexts[link] = this.free;
    this.free = link;
  }

  /** In the order of their paths. */
  filesUsing(key: UseKey): SourceFile[] {
    const files: SourceFile[] = [];
    for (let link = this.firstOf(key); link !== END; link = this.after(link)) files.push(this.files[link] as SourceFile);
    return files.sort(byPath);
  }

  /** Whether more files than that use it. */
  exceeds(key: UseKey, count: number): boolean {
    let link = this.firstOf(key);
    for (let passed = 0; passed < count && link !== END; passed++) link = this.after(link);
    return link !== END;
  }

  private firstOf(key: UseKey): number {
    return key < this.firsts.length ? (this.firsts[key] as number) : END;
  }

  private after(link: number): number {
    return this.nexts[link] as number;
  }
}
