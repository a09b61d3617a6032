import { inherits } from "../lookup/ancestry";
import type { RubyModule } from "../model/modules";

/** In place of a name: the replay asked whether unknown macros were called. */
export const UNKNOWN_MACROS = " macros";

/** What the replay read of the method tables. A change to what it never read cannot have changed its course. */
export class TableReads {
  private readonly starts = new Map<string, Set<RubyModule>>();
  private readonly listed = new Set<RubyModule>();
  /** Each `def` of a class asks for the same hook. */
  private readonly last: { start: RubyModule | undefined; name: string } = { start: undefined, name: "" };

  /** It looked for the name in that module, and perhaps in its ancestors. */
  note(start: RubyModule, name: string): void {
    if (start === this.last.start && name === this.last.name) return;
    [this.last.start, this.last.name] = [start, name];
    const starts = this.starts.get(name);
    if (starts) starts.add(start);
    else this.starts.set(name, new Set<RubyModule>().add(start));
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
