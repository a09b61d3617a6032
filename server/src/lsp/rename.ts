import { LSPErrorCodes, type Position, type Range, ResponseError, type WorkspaceEdit } from "vscode-languageserver/node";
import { type Refused, renamableAt, renameEditsAt } from "../workspace/questions";
import { changesOf, rangeOf } from "./locations";
import type { Member, Workspace } from "./workspace";

const UNPROVEN = "unproven";
const MAX_LISTED = 20;

export function prepareRenameAt({ live, path }: Member, position: Position): { range: Range; placeholder: string } | null {
  const named = unlessRefused(renamableAt(live.project, { path, position }));
  return named ? { range: rangeOf(named.location), placeholder: named.name } : null;
}

/** `notice` tells of what the edit leaves alone. Where the client `canConfirm`, unproven callers are among the edits. */
export function renameAt(
  workspace: Workspace,
  member: Member,
  { position, newName }: { position: Position; newName: string },
  canConfirm: boolean,
): { edit: WorkspaceEdit; notice: string | undefined } | null {
  const renaming = unlessRefused(renameEditsAt(member.live.project, { path: member.path, position }, newName.trim()));
  if (!renaming) return null;
  const { unproven, doubt } = renaming;
  const proven = changesOf(workspace, member, renaming.proven);
  const listed = unproven.slice(0, MAX_LISTED).map(({ path, start }) => `${path}:${start.line + 1}`);
  const more = unproven.length > MAX_LISTED ? ` and ${unproven.length - MAX_LISTED} more` : "";
  const notices = [
    !canConfirm && unproven.length > 0 && `These may call it too, and were left as they are: ${listed.join(", ")}${more}.`,
    doubt?.at && `There may be other callers: ${doubt.message} (${doubt.at.path}:${doubt.at.line}).`,
  ];
  const notice = notices.filter(Boolean).join(" ") || undefined;
  if (!canConfirm || unproven.length === 0) return { edit: { changes: proven }, notice };
  const asked = changesOf(workspace, member, unproven);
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

function unlessRefused<Answer extends object>(answer: Answer | Refused | undefined): Answer | undefined {
  if (answer && "refusal" in answer) throw new ResponseError(LSPErrorCodes.RequestFailed, `Cannot rename: ${answer.refusal}.`);
  return answer;
}
