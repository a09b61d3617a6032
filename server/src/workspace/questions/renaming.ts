import { definitionsNamedBy } from "../../analysis/navigation";
import { obstacleToRenaming } from "../../fixes/renaming/obstacles";
import type { Ground } from "../../fixes/renaming/renaming";
import { renamingOf } from "../../fixes/renaming/renaming";
import type { MethodEntry, Place } from "../../graph/model/modules";
import type { Project } from "../project/project";
import { fixContextOf } from "../project/reporting";
import type { Location } from "../reports/diagnostics";
import type { Cursor, PlacedDoubt } from "./places";
import { inspectionOf, locateInspected, placedDoubt } from "./places";
import { type TextEdit, textEditsOf } from "./text-edits";

export interface Refused {
  refusal: string;
}

export interface RenameEdits {
  edits: (TextEdit & { ground: Ground })[];
  /** Why the method may have callers that these do not reach. */
  doubt: PlacedDoubt | undefined;
}

/** Undefined where no method is named, so that another server may answer. */
export function renamableAt(project: Project, cursor: Cursor): { name: string; location: Location } | Refused | undefined {
  const named = methodAt(project, cursor);
  if (!named || "refusal" in named) return named;
  const refusal = obstacleToRenaming(fixContextOf(project), named.definitions);
  return refusal ? { refusal } : { name: named.name, location: named.location };
}

export function renameEditsAt(project: Project, cursor: Cursor, newName: string): RenameEdits | Refused | undefined {
  const named = methodAt(project, cursor);
  if (!named || "refusal" in named) return named;
  const [unfinished] = [...project.texts.overlays].find(([, { pendingEdit }]) => pendingEdit) ?? [];
  const [outdated] = project.texts.outdated.keys();
  if (unfinished ?? outdated) return { refusal: `${unfinished ?? outdated} has a syntax error` };
  const renaming = renamingOf(fixContextOf(project), named.definitions, newName);
  if ("refusal" in renaming) return renaming;
  const { edits, doubts } = renaming;
  const placed: RenameEdits["edits"] = [];
  for (const edit of edits.toSorted((left, right) => left.start - right.start)) {
    const [text] = textEditsOf(project, [edit]) ?? [];
    if (!text) return { refusal: `${edit.file.path} may call it, and cannot be edited as it stands` };
    placed.push({ ...text, ground: edit.ground });
  }
  const isEdited = ({ file, node }: Place): boolean =>
    edits.some((edit) => edit.file === file && node.start <= edit.start && edit.end <= node.end);
  const left = doubts.filter(({ place }) => !place || !isEdited(place));
  const doubt = left.find(({ place }) => place) ?? left[0];
  return { edits: placed, doubt: doubt && placedDoubt(project, doubt) };
}

function methodAt(
  project: Project,
  cursor: Cursor,
): { name: string; location: Location; definitions: MethodEntry[] } | Refused | undefined {
  const inspection = inspectionOf(project, cursor);
  const location = inspection && locateInspected(project, cursor.path, inspection);
  if (!inspection || !location) return undefined;
  const definitions = definitionsNamedBy(inspection);
  return definitions.length > 0
    ? { name: inspection.name, location, definitions }
    : { refusal: `the owner of \`${inspection.name}\` is not known here. Rename it where it is defined` };
}
