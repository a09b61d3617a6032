import { inherits } from "../lookup/ancestry";
import type { RubyModule } from "../model/modules";

/** In place of a name: the replay asked whether unknown macros were called. */
export const UNKNOWN_MACROS = " macros";

/** What the replay read of the method tables. A change to what it never read cannot have changed its course. */
export class TableReads {
  private readonly starts = new Map<string, RubyModule[]>();
  private readonly listed = new Set<RubyModule>();

  /** It looked for the name in that module, and perhaps in its ancestors. */
  note(start: RubyModule, name: string): void {
    const starts = this.starts.get(name);
    // A list with some repeats is far cheaper to keep than a set, and is seldom read.
    if (!starts) this.starts.set(name, [start]);
    else if (starts[starts.length - 1] !== start) starts.push(start);
  }

  noteListing(module: RubyModule): void {
    this.listed.add(module);
  }

  wasListed(module: RubyModule): boolean {
    return this.listed.has(module);
  }

  mayHaveRead(owner: RubyModule, name: string): boolean {
    for (const start of this.starts.get(name) ?? []) if (inherits(start, owner)) return true;
    return false;
  }
}
