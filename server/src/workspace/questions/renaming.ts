import { definitionsNamedBy } from "../../analysis/navigation";
import { obstacleToRenaming, renamingOf } from "../../fixes/renaming";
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
  proven: TextEdit[];
  unproven: TextEdit[];
  /** A place that is left alone, and by which the method may be called too. */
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
  if (unfinished) return { refusal: `${unfinished} has a syntax error` };
  const renaming = renamingOf(fixContextOf(project), named.definitions, newName);
  if ("refusal" in renaming) return renaming;
  const { edits, doubts } = renaming;
  const [proven = [], unproven = []] = [true, false].map((wanted) =>
    textEditsOf(
      project,
      edits.filter(({ isProven }) => isProven === wanted),
    ),
  );
  const isEdited = ({ file, node }: Place): boolean =>
    edits.some((edit) => edit.file === file && node.start <= edit.start && edit.end <= node.end);
  const doubt = doubts.find(({ place }) => place && !isEdited(place));
  return { proven, unproven, doubt: doubt && placedDoubt(project, doubt) };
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
