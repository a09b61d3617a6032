import { LSPErrorCodes, type Position, type Range, ResponseError, type WorkspaceEdit } from "vscode-languageserver/node";
import type { Place } from "../analysis";
import { definitionsNamedBy, type MethodEntry, obstacleToRenaming, type RenameEdit, renamingOf } from "../analysis";
import { workspaceEditOf } from "./code-actions";
import { inspectionAt } from "./hover";
import type { Member, Workspace } from "./workspace";

const UNPROVEN = "unproven";
const MAX_LISTED = 20;

export function prepareRenameAt(member: Member, position: Position): { range: Range; placeholder: string } | null {
  const { project } = member.live;
  const named = methodAt(member, position);
  if (!named) return null;
  const obstacle = obstacleToRenaming(project.fixContext, named.definitions);
  if (obstacle) throw refusal(obstacle);
  return { range: named.range, placeholder: named.placeholder };
}

/** `notice` tells of what the edit leaves alone. Where the client `canConfirm`, unproven callers are among the edits. */
export function renameAt(
  workspace: Workspace,
  member: Member,
  { position, newName }: { position: Position; newName: string },
  canConfirm: boolean,
): { edit: WorkspaceEdit; notice: string | undefined } | null {
  const { project } = member.live;
  const named = methodAt(member, position);
  if (!named) return null;
  const [unfinished] = [...project.overlays].find(([, { pendingEdit }]) => pendingEdit) ?? [];
  const renaming = unfinished
    ? { refusal: `${unfinished} has a syntax error` }
    : renamingOf(project.fixContext, named.definitions, newName.trim());
  if ("refusal" in renaming) throw refusal(renaming.refusal);
  const { edits, doubts } = renaming;
  const changesOf = (some: readonly RenameEdit[]): NonNullable<WorkspaceEdit["changes"]> =>
    workspaceEditOf(workspace, member, some)?.changes ?? {};
  const unproven = edits.filter(({ isProven }) => !isProven);
  const proven = changesOf(edits.filter(({ isProven }) => isProven));
  const lineOf = ({ file, start }: RenameEdit): string =>
    `${file.path}:${(project.linesOf(file.path)?.positionAt(start).line ?? 0) + 1}`;
  const isEdited = ({ file, node }: Place): boolean =>
    edits.some((edit) => edit.file === file && node.start <= edit.start && edit.end <= node.end);
  const doubt = doubts.find(({ place }) => place && !isEdited(place));
  const notices = [
    !canConfirm &&
      unproven.length > 0 &&
      `These may call it too, and were left as they are: ${unproven.slice(0, MAX_LISTED).map(lineOf).join(", ")}${unproven.length > MAX_LISTED ? ` and ${unproven.length - MAX_LISTED} more` : ""}.`,
    doubt?.place &&
      `There may be other callers: ${doubt.message} (${doubt.place.file.path}:${(project.locate(doubt.place)?.start.line ?? 0) + 1}).`,
  ];
  const notice = notices.filter(Boolean).join(" ") || undefined;
  if (!canConfirm || unproven.length === 0) return { edit: { changes: proven }, notice };
  const asked = changesOf(unproven);
  const documentChanges = Object.keys({ ...proven, ...asked }).map((uri) => ({
    textDocument: { uri, version: workspace.documentAt(uri)?.version ?? null },
    edits: [...(proven[uri] ?? []), ...(asked[uri] ?? []).map((each) => ({ ...each, annotationId: UNPROVEN }))],
  }));
  const annotation = {
    label: "Unproven callers",
    description: "They may call another method of that name.",
    needsConfirmation: true,
  };
  return { edit: { documentChanges, changeAnnotations: { [UNPROVEN]: annotation } }, notice };
}

/** Undefined where no method is named, so that another server may answer. */
function methodAt(
  member: Member,
  position: Position,
): { definitions: MethodEntry[]; range: Range; placeholder: string } | undefined {
  const { project } = member.live;
  const inspection = inspectionAt(member, position);
  const [lines, span] = [project.linesOf(member.path), inspection && project.spanNow(member.path, inspection.span)];
  if (!inspection || !lines || !span) return undefined;
  const definitions = definitionsNamedBy(inspection);
  if (definitions.length === 0)
    throw refusal(`the owner of \`${inspection.name}\` is not known here. Rename it where it is defined`);
  const range = { start: lines.positionAt(span.start), end: lines.positionAt(span.end) };
  return { definitions, range, placeholder: inspection.name };
}

function refusal(reason: string): ResponseError {
  return new ResponseError(LSPErrorCodes.RequestFailed, `Cannot rename: ${reason}.`);
}
