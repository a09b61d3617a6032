import type { Recording } from "../analysis/recording";
import { append } from "../graph/model/lists";
import type { Facts } from "../syntax/facts";
import type { Cache } from "./cache";
import type { Diagnostic } from "./diagnostics";
import type { Indexing } from "./indexing";
import type { Project } from "./project";

/** The last check that judged every file. Later ones are held against it, until too much has changed. */
interface Entry {
  inputs: string;
  digests: Map<string, string>;
  diagnostics: Diagnostic[];
  recording: Recording;
}

/** Where more of the files must be judged again, all are, and the ledger starts over. */
const MAX_TOUCHED_SHARE = 0.3;
/** Up to so many files are judged again in any case: a small project has no share to speak of. */
const FEW_FILES = 20;

/** Keeps across runs the findings that an edit cannot have changed. */
export class Ledger {
  /** The files whose findings stand, with those. */
  readonly kept = new Map<string, Diagnostic[]>();
  private readonly name: string;

  /** `inputs` is a digest of all but the files' content. The project must be indexed, and not yet asked anything. */
  constructor(
    private readonly project: Project,
    private readonly cache: Cache,
    run: string,
    private readonly inputs: string,
  ) {
    this.name = `ledger ${run}`;
  }

  /** Finds what stands. If nothing does, this run is recorded. `isKept` may refuse a file. */
  open(indexing: Indexing, isKept: (path: string, diagnostics: readonly Diagnostic[]) => boolean): void {
    const entry = this.cache.read<Entry>(this.name);
    if (entry?.inputs === this.inputs) this.keepFrom(entry, indexing, isKept);
    if (this.kept.size === 0) this.project.analysis.record();
  }

  close(diagnostics: Diagnostic[]): void {
    const { analysis, digests } = this.project;
    const { recording } = analysis;
    if (recording) this.cache.write(this.name, { inputs: this.inputs, digests, diagnostics, recording } satisfies Entry);
  }

  private keepFrom(
    entry: Entry,
    indexing: Indexing,
    isKept: (path: string, diagnostics: readonly Diagnostic[]) => boolean,
  ): void {
    const { analysis, digests, root } = this.project;
    if (digests.size !== entry.digests.size) return;
    const former = new Map<string, Facts>();
    for (const [path, digest] of digests) {
      const old = entry.digests.get(path);
      if (old === digest) continue;
      const facts = old === undefined ? undefined : indexing.formerFacts(root, old);
      if (!facts || !analysis.file(path)) return;
      former.set(path, facts);
    }
    const untouched = analysis.untouchedSince(entry.recording, former);
    const { size } = entry.recording.files;
    if (size - untouched.size > Math.max(FEW_FILES, size * MAX_TOUCHED_SHARE)) return;
    const byPath = new Map<string, Diagnostic[]>();
    for (const each of entry.diagnostics) append(byPath, each.path, each);
    for (const path of untouched) {
      const diagnostics = byPath.get(path) ?? [];
      // A note's line may have moved.
      const pointsAtEdit = diagnostics.some(({ notes }) => notes.some((note) => former.has(note.path)));
      if (!pointsAtEdit && isKept(path, diagnostics)) this.kept.set(path, diagnostics);
    }
  }
}
