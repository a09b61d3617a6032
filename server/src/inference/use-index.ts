import { withRoom } from "../graph/model/lists";
import { byPath, type SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";

const END = 0;

/**
 * The files that use each key. Most keys are never asked for, so their lists are chains of numbers, which cost the
 * collector nothing.
 */
export class UseIndex {
  /** For each key, its first link and the length of its chain. */
  private heads: Int32Array = new Int32Array(1024);
  /** For each link, the next one and its file's number. */
  private links: Int32Array = new Int32Array(1024);
  private linkCount = 1;
  private freeLink = END;
  private readonly files: (SourceFile | undefined)[] = [];
  private readonly members = new Map<SourceFile, { number: number; keyCount: number }>();
  private readonly freeNumbers: number[] = [];

  add(file: SourceFile, keys: ArrayLike<UseKey>): void {
    const member = this.members.get(file) ?? { number: this.freeNumbers.pop() ?? this.files.length, keyCount: 0 };
    this.members.set(file, member);
    this.files[member.number] = file;
    member.keyCount += keys.length;
    this.links = withRoom(this.links, 2 * (this.linkCount + keys.length));
    for (let at = 0; at < keys.length; at++) {
      const head = 2 * (keys[at] as UseKey);
      if (head >= this.heads.length) this.heads = withRoom(this.heads, head + 2);
      const { heads, links } = this;
      const link = this.freeLink === END ? 2 * this.linkCount++ : this.freeLink;
      if (this.freeLink !== END) this.freeLink = links[link] as number;
      links[link] = heads[head] as number;
      links[link + 1] = member.number;
      heads[head] = link;
      heads[head + 1] = (heads[head + 1] as number) + 1;
    }
  }

  /** The file must have been added with those keys. */
  remove(file: SourceFile, keys: ArrayLike<UseKey>): void {
    const member = this.members.get(file);
    if (!member) return;
    for (let at = 0; at < keys.length; at++) this.unlink(keys[at] as UseKey, member.number);
    member.keyCount -= keys.length;
    if (member.keyCount > 0) return;
    this.members.delete(file);
    this.files[member.number] = undefined;
    this.freeNumbers.push(member.number);
  }

  /** In the order of their paths. */
  filesUsing(key: UseKey): SourceFile[] {
    const { links } = this;
    const files = new Array<SourceFile>(this.countOf(key));
    for (let at = 0, link = this.heads[2 * key] as number; at < files.length; at++, link = links[link] as number)
      files[at] = this.files[links[link + 1] as number] as SourceFile;
    return files.sort(byPath);
  }

  countOf(key: UseKey): number {
    return 2 * key < this.heads.length ? (this.heads[2 * key + 1] as number) : 0;
  }

  private unlink(key: UseKey, fileNumber: number): void {
    const { heads, links } = this;
    let previous = END;
    let link = heads[2 * key] ?? END;
    for (; link !== END && links[link + 1] !== fileNumber; link = links[link] as number) previous = link;
    if (link === END) return;
    if (previous === END) heads[2 * key] = links[link] as number;
    else links[previous] = links[link] as number;
    heads[2 * key + 1] = this.countOf(key) - 1;
    links[link] = this.freeLink;
    this.freeLink = link;
  }
}
