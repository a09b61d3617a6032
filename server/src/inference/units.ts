import { NONE } from "../graph/model/lists";
import type { Def, Span } from "../syntax/nodes";
import { lastStartingBy } from "../syntax/reading";
import { byPath, type SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import type { Cells, Input } from "./cells";
import type { Flow, Scope } from "./flow/flow";
import { flowOf } from "./flow/walk";
import { UseIndex } from "./use-index";

export interface Unit {
  file: SourceFile;
  def: Def | null;
}

/** What can be asked of the files that have no facts. */
export interface UnreadCode {
  /** A file of the project that has the word, and whose code is not read: a Liquid template, say. */
  findUnread?(word: string): string | undefined;
  /** Whether a template that is not read, of the project or of a gem, has a path that ends so, less its extensions. */
  hasUnreadTemplate?(ending: string): boolean;
  /** Whether the routes that some gem adds to the application's have all these words. */
  mayBeRoutedByGem?(words: readonly string[]): boolean;
}

/** A name that more files than this call is a common word, such as `name`, `each` or `size`. */
const MAX_FILES_OF_RARE_NAME = 12;

type Keys = Int32Array | readonly UseKey[];

interface Users extends Input {
  files: SourceFile[] | undefined;
  fileSet: Set<SourceFile> | undefined;
  units: Unit[] | undefined;
}

/** The project's code by unit: the flow of each, and who uses which name. It outlives any one graph. */
export class Units {
  private readonly loadTimeFlows = new WeakMap<SourceFile, Flow>();
  private readonly outlines = new WeakMap<SourceFile, Input>();
  private readonly users = new Map<UseKey, Users>();
  private readonly index = new UseIndex();

  private everything: Input = { isStale: false };
  private constantPaths: Input = { isStale: false };

  constructor(
    private readonly cells: Cells,
    private readonly unread: UnreadCode,
  ) {}

  unreadFileNaming(name: string): string | undefined {
    this.readAll();
    return this.unread.findUnread?.(name.replace(/[?!=]$/, ""));
  }

  hasUnreadTemplate(ending: string): boolean {
    this.readAll();
    return this.unread.hasUnreadTemplate?.(ending) === true;
  }

  mayBeRoutedByGem(words: readonly string[]): boolean {
    return this.unread.mayBeRoutedByGem?.(words) === true;
  }

  /** Makes the present answer depend on every edit. */
  readAll(): void {
    this.cells.read(this.everything);
  }

  touchAll(): void {
    this.cells.invalidate(this.everything);
    this.everything = { isStale: false };
  }

  /** Makes the present answer depend on which constants the project names. */
  readConstantPaths(): void {
    this.cells.read(this.constantPaths);
  }

  touchConstantPaths(): void {
    this.cells.invalidate(this.constantPaths);
    this.constantPaths = { isStale: false };
  }

  flowOf(file: SourceFile, def: Def | null): Flow {
    let flow = this.knownFlow(file, def);
    if (!flow) {
      flow = flowOf(file, def);
      if (!def) this.loadTimeFlows.set(file, flow);
    }
    this.cells.read(flow);
    return flow;
  }

  /** The flow that holds a method, which may be nested in another. */
  flowAround(file: SourceFile, code: Span): Flow {
    const { defs } = file;
    // The methods of an evaluated heredoc can stand out of order.
    const nearest = lastStartingBy(defs, code.start);
    return this.flowOf(file, nearest && code.end <= nearest.end ? nearest : defAround(defs, code));
  }

  /** In the order of their paths. */
  using(key: UseKey): readonly Unit[] {
    const users = this.usersOf(key);
    if (!users.units) {
      users.units = [];
      for (const file of this.filesUsing(key)) for (const def of file.unitsUsing(key)) users.units.push({ file, def });
    }
    return users.units;
  }

  usingIn(file: SourceFile, key: UseKey): readonly (Def | null)[] {
    return file.origin === "gem" || this.isUsed(key) ? file.unitsUsing(key) : NONE;
  }

  /** In more files than that. */
  isUsed(key: UseKey, files = 0): boolean {
    if (this.cells.tracks) this.usersOf(key);
    return this.countOf(key) > files;
  }

  isCommon(key: UseKey): boolean {
    return this.isUsed(key, MAX_FILES_OF_RARE_NAME);
  }

  /** Of the files that use the key. No answer may depend on it. */
  countOf(key: UseKey): number {
    return this.index.countOf(key);
  }

  isUsedIn({ file, def }: Unit, key: UseKey): boolean {
    return this.isUsed(key) && file.unitsUsing(key).includes(def);
  }

  filesUsing(key: UseKey): readonly SourceFile[] {
    const users = this.usersOf(key);
    users.files ??= this.index.filesUsing(key);
    return users.files;
  }

  /** In the order of their paths. It is for a key that far more files use than these. */
  usersAmong(files: Iterable<SourceFile>, key: UseKey): SourceFile[] {
    const users = this.usersOf(key);
    users.fileSet ??= new Set(this.filesUsing(key));
    const found: SourceFile[] = [];
    for (const file of files) if (users.fileSet.has(file)) found.push(file);
    return found.sort(byPath);
  }

  private usersOf(key: UseKey): Users {
    let users = this.users.get(key);
    if (!users) {
      users = { files: undefined, fileSet: undefined, units: undefined, isStale: false };
      this.users.set(key, users);
    }
    this.cells.read(users);
    return users;
  }

  add(file: SourceFile, keys: Keys = file.uses.keys): void {
    this.index.add(file, keys);
    if (this.users.size > 0) for (const key of keys) this.touch(key);
  }

  remove(file: SourceFile, keys: Keys = file.uses.keys): void {
    this.index.remove(file, keys);
    for (const key of keys) this.touch(key);
  }

  /** Makes the present answer depend on which constants the file names. */
  readOutline(file: SourceFile): void {
    if (!this.cells.tracks) return;
    const outline = this.outlines.get(file) ?? { isStale: false };
    this.outlines.set(file, outline);
    this.cells.read(outline);
  }

  touchOutline(file: SourceFile): void {
    const outline = this.outlines.get(file);
    if (outline) this.cells.invalidate(outline);
    this.outlines.delete(file);
  }

  /** The units of a file that use the key are others than before. */
  touch(key: UseKey): void {
    const users = this.users.get(key);
    if (!users) return;
    this.cells.invalidate(users);
    this.users.delete(key);
  }

  forgetFlow(file: SourceFile, def: Def | null): void {
    const flow = this.knownFlow(file, def);
    if (flow) this.cells.invalidate(flow);
    if (def) def.flow = undefined;
    else this.loadTimeFlows.delete(file);
  }

  private knownFlow(file: SourceFile, def: Def | null): Flow | undefined {
    return def ? (def.flow as Scope | undefined)?.flow : this.loadTimeFlows.get(file);
  }
}

function defAround(defs: readonly Def[], { start, end }: Span): Def | null {
  return defs.find((def) => def.start <= start && end <= def.end) ?? null;
}
