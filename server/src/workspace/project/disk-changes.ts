import { stateOf } from "../cache/file-states";
import { isInside } from "../files/paths";
import type { ReadFile } from "./indexing";
import { Indexing } from "./indexing";
import type { Project } from "./project";

/** What a look at the disk has found: nothing new, files that are now read, or so much that all must be read again. */
export type Found = "nothing" | "files" | "another checkout";

/** Reads a project's files again as they change on the disk. */
export class DiskChanges {
  private readonly states = new Map<string, string>();

  constructor(
    private readonly project: Project,
    private readonly isForEditor: boolean,
    private readonly signal: AbortSignal,
  ) {}

  /** Call it before they are read, so that a write in between shows at the next look. */
  noteAll(own: readonly string[]): void {
    this.states.clear();
    for (const absolute of [...own, ...this.filesOfLocalGems()]) this.states.set(absolute, stateOf(absolute));
  }

  /** Whatever the disk has now differs from what was read. */
  outdate(absolute: string): void {
    this.states.set(absolute, "outdated");
  }

  private filesOfLocalGems(): string[] {
    return this.project.filesOutsideLayer(({ isLocal }) => isLocal).map(({ absolute }) => absolute);
  }

  /** Without `trustsStates`, a file that is named is read even where the clock is too coarse to show its change. */
  async read(absolutes: readonly string[] | undefined, { trustsStates = false } = {}): Promise<Found> {
    const { project, states } = this;

    const isCovered = (absolute: string): boolean =>
      !absolutes || absolutes.some((each) => absolute.startsWith(each) && isInside(each, absolute));
    const isOpen = (absolute: string): boolean => project.texts.overlays.has(project.pathOf(absolute));
    const isInGem = (absolute: string): boolean => project.isInGem(absolute);
    const required = project.isLoose ? project.analysis.paths.map((path) => project.absoluteOf(path)) : [];
    const known = [...new Set([...states.keys(), ...required])].filter(isCovered);
    const leftOut = String([...project.leftOut]);
    const inside = absolutes?.filter((each) => isInside(project.root, each));
    const found = project.isLoose ? [] : (inside?.flatMap((each) => project.discover(each)) ?? project.discover());
    if (leftOut !== String([...project.leftOut])) return "another checkout";
    const present = new Set([
      ...found.filter((absolute) => !isInGem(absolute)),
      ...this.filesOfLocalGems().filter(isCovered),
      // No walk finds these: a file that is required, or one of an installed gem that has been open.
      ...known.filter((absolute) => (project.isLoose || isInGem(absolute)) && stateOf(absolute) !== ""),
    ]);
    const gone = known.filter((absolute) => !present.has(absolute) && !isOpen(absolute));
    const isChanged = (absolute: string): boolean =>
      (!trustsStates && absolutes?.includes(absolute)) || states.get(absolute) !== stateOf(absolute);
    const changed = [...present].filter((absolute) => !isOpen(absolute) && isChanged(absolute));
    for (const absolute of changed) states.set(absolute, stateOf(absolute));
    const indexing = await Indexing.read(
      changed.map((absolute) => ({ absolute, pack: project.packOf(absolute), dialect: project.dialectOf(absolute) })),
      { signal: this.signal },
    );
    await indexing.extract();
    // All at once, so that half a branch switch is never checked.
    for (const absolute of gone.filter((each) => !isOpen(each))) {
      project.remove(project.pathOf(absolute));
      states.delete(absolute);
    }

    project.takeAll(indexing.files.filter((file) => !this.holdsLastGood(file)));

    return gone.length + changed.length > 0 ? "files" : "nothing";
  }

  /** In an editor, a file that stops parsing on the disk, as in a merge, keeps its last good reading too. */
  private holdsLastGood({ absolute, extracted }: ReadFile): boolean {
    const { project } = this;
    const path = project.pathOf(absolute);
    const errorAt = extracted && "facts" in extracted && extracted.facts.unread ? extracted.facts.errorAt : null;
    if (errorAt === null || !this.isForEditor || !project.has(path) || project.isUnread(path) || project.texts.overlays.has(path))
      return false;
    project.texts.forget(path);
    project.digests.delete(path);
    project.texts.outdated.set(path, project.texts.syntaxErrorAt(path, errorAt) ?? { line: 0, message: "it has a syntax error" });
    return true;
  }
}
