import type { Edit } from "../../fixes/fix";
import type { Position } from "../files/lines";
import type { Project } from "../project/project";

export interface TextEdit {
  path: string;
  start: Position;
  end: Position;
  text: string;
}

/** Undefined where a file to be edited is in the middle of an edit that does not parse. */
export function textEditsOf(project: Project, edits: readonly Edit[]): TextEdit[] | undefined {
  const placed: TextEdit[] = [];
  for (const { file, start, end, text } of edits.toSorted((left, right) => left.start - right.start || left.end - right.end)) {
    const lines = project.texts.linesOf(file.path);
    if (!lines || project.texts.outdated.has(file.path) || project.texts.overlays.get(file.path)?.pendingEdit) return undefined;
    placed.push({ path: file.path, start: lines.positionAt(start), end: lines.positionAt(end), text });
  }
  return placed;
}
