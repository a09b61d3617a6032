import type { Facts } from "../syntax/facts";
import { fingerprintsOf } from "../syntax/fingerprints";
import type { Def, Node } from "../syntax/nodes";
import { SourceFile } from "../syntax/source-file";
/** What the files that a change has touched were before it: their facts, or null for one that was not there. */
export type FormerFiles = ReadonlyMap<string, Facts | null>;

interface Written {
  nodes: ReadonlySet<Node>;
  units: ReadonlySet<Def | null>;
}

const NOTHING_WRITTEN: Written = { nodes: new Set(), units: new Set() };

/** Says which calls and constants a change has written. */
export class NewCode {
  private former = new Map<string, Facts | null>();
  private readonly fingerprints = new WeakMap<Facts, ReadonlySet<number>>();
  private written = new WeakMap<SourceFile, { facts: Facts; written: Written }>();

  constructor(private readonly exists: (path: string) => boolean) {}

  get formerFiles(): FormerFiles {
    return this.former;
  }

  replace(former: FormerFiles): void {
    this.former = new Map(former);
    this.written = new WeakMap();
  }

  /** Call it before a file changes. Only the first call for a path counts. */
  remember(path: string, facts: Facts | undefined): void {
    if (this.former.has(path)) return;
    this.former.set(path, facts ?? null);
    this.written = new WeakMap();
  }

  forget(path: string): boolean {
    return this.former.delete(path);
  }

  in(file: SourceFile): Written {
    const before = this.former.get(file.path);
    if (before === undefined || before === file.facts) return NOTHING_WRITTEN;
    const known = this.written.get(file);
    if (known?.facts === file.facts) return known.written;
    // A file that is new may be one that has moved.
    const sources = before ? [[file.path, before] as const] : [...this.former].filter(([path]) => !this.exists(path));
    const old = sources.flatMap(([path, facts]) => (facts ? this.fingerprintsBefore(path, facts) : []));
    const fresh = [...fingerprintsOf(file)].filter(([, { fingerprint }]) => !old.some((each) => each.has(fingerprint)));
    const written = { nodes: new Set(fresh.map(([node]) => node)), units: new Set(fresh.map(([, { def }]) => def)) };
    this.written.set(file, { facts: file.facts, written });
    return written;
  }

  private fingerprintsBefore(path: string, facts: Facts): ReadonlySet<number> {
    let all = this.fingerprints.get(facts);
    if (!all) {
      all = new Set([...fingerprintsOf(new SourceFile(path, "project", facts)).values()].map(({ fingerprint }) => fingerprint));
      this.fingerprints.set(facts, all);
    }
    return all;
  }
}
