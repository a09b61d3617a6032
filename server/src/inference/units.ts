import type { Def } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import type { Cells, Input } from "./cells";
import type { Flow } from "./flow/flow";
import { flowOf } from "./flow/walk";
import { UseIndex } from "./use-index";

export interface Unit {
  file: SourceFile;
  def: Def | null;
}

interface Users extends Input {
  files: SourceFile[];
  units: Unit[] | undefined;
}

/** The project's code by unit: the flow of each, and who uses which name. It outlives any one graph. */
export class Units {
  private readonly flows = new WeakMap<Def | SourceFile, Flow>();
  private readonly outlines = new WeakMap<SourceFile, Input>();
  private readonly users = new Map<UseKey, Users>();
  private readonly index = new UseIndex();

  constructor(private readonly cells: Cells) {}

  flowOf(file: SourceFile, def: Def | null): Flow {
    let flow = this.flows.get(def ?? file);
    if (!flow) {
      flow = flowOf(file, def);
      this.flows.set(def ?? file, flow);
    }
    this.cells.read(flow);
    return flow;
  }

  /** The flow that holds a method, which may be nested in another. */
  flowAround(file: SourceFile, code: { start: number; end: number }): Flow {
    const { defs } = file;
    let [low, high] = [0, defs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((defs[middle] as Def).start <= code.start) low = middle + 1;
      else high = middle;
    }
    // The methods of an evaluated heredoc can stand out of order.
    const holds = (def: Def | undefined): boolean => def !== undefined && def.start <= code.start && code.end <= def.end;
    return this.flowOf(file, (holds(defs[low - 1]) ? defs[low - 1] : defs.find(holds)) ?? null);
  }

  /** In the order of their paths. */
  using(key: UseKey): readonly Unit[] {
    const users = this.usersOf(key);
    users.units ??= users.files.flatMap((file) => file.unitsUsing(key).map((def) => ({ file, def })));
    return users.units;
  }

  isUsedIn({ file, def }: Unit, key: UseKey): boolean {
    return this.filesUsing(key).length > 0 && file.unitsUsing(key).includes(def);
  }

  filesUsing(key: UseKey): readonly SourceFile[] {
    return this.usersOf(key).files;
  }

  private usersOf(key: UseKey): Users {
    let users = this.users.get(key);
    if (!users) {
      users = { files: this.index.filesUsing(key), units: undefined, isStale: false };
      this.users.set(key, users);
    }
    this.cells.read(users);
    return users;
  }

  add(file: SourceFile, keys = file.uses.keys): void {
    for (const key of keys) {
      this.index.add(key, file);
      this.touch(key);
    }
  }

  remove(file: SourceFile, keys = file.uses.keys): void {
    for (const key of keys) {
      this.index.remove(key, file);
      this.touch(key);
    }
  }

  /** Makes the present answer depend on which constants the file names. */
  readOutline(file: SourceFile): void {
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
    const flow = this.flows.get(def ?? file);
    if (flow) this.cells.invalidate(flow);
    this.flows.delete(def ?? file);
  }
}
