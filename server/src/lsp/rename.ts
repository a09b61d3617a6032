import { LSPErrorCodes, type Position, type Range, ResponseError, type WorkspaceEdit } from "vscode-languageserver/node";
import { type Refused, renamableAt, renameEditsAt } from "../workspace/questions";
import { changesOf, rangeOf } from "./locations";
import type { Member, Workspace } from "./workspace";

/** The groups of an editor's preview. What is proven stands in none, and is ticked. */
const ANNOTATIONS = {
  likely: { label: "Probably this method", description: "No other class is known to come here.", needsConfirmation: true },
  shared: {
    label: "This method and another",
    description: "Another class comes here too, and keeps the old name.",
    needsConfirmation: true,
  },
  unknown: { label: "Receiver unknown", description: "It may be another method of that name.", needsConfirmation: true },
  other: {
    label: "Probably another class's",
    description: "The receiver looks like one of another class.",
    needsConfirmation: true,
  },
};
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
  const { edits, doubt } = renaming;
  const editsOf = (ground: string): ReturnType<typeof changesOf> =>
    changesOf(
      workspace,
      member,
      edits.filter((each) => each.ground === ground),
    );
  const [proven, unproven] = [editsOf("proven"), edits.filter(({ ground }) => ground !== "proven")];
  const listed = unproven.slice(0, MAX_LISTED).map(({ path, start }) => `${path}:${start.line + 1}`);
  const more = unproven.length > MAX_LISTED ? ` and ${unproven.length - MAX_LISTED} more` : "";
  const notices = [
    !canConfirm && unproven.length > 0 && `These may call it too, and were left as they are: ${listed.join(", ")}${more}.`,
    doubt && `There may be other callers: ${doubt.message}${doubt.at ? ` (${doubt.at.path}:${doubt.at.line})` : ""}.`,
  ];
  const notice = notices.filter(Boolean).join(" ") || undefined;
  if (!canConfirm || unproven.length === 0) return { edit: { changes: proven }, notice };
  const groups = Object.entries(ANNOTATIONS)
    .map(([id, annotation]) => ({ id, annotation, changes: editsOf(id) }))
    .filter(({ changes }) => Object.keys(changes).length > 0);
  const uris = new Set([proven, ...groups.map(({ changes }) => changes)].flatMap(Object.keys));
  const documentChanges = [...uris].map((uri) => ({
    textDocument: { uri, version: workspace.documentAt(uri)?.version ?? null },
    edits: [
      ...(proven[uri] ?? []),
      ...groups.flatMap(({ id, changes }) => (changes[uri] ?? []).map((each) => ({ ...each, annotationId: id }))),
    ],
  }));
  return {
    edit: { documentChanges, changeAnnotations: Object.fromEntries(groups.map(({ id, annotation }) => [id, annotation])) },
    notice,
  };
}

function unlessRefused<Answer extends object>(answer: Answer | Refused | undefined): Answer | undefined {
  if (answer && "refusal" in answer) throw new ResponseError(LSPErrorCodes.RequestFailed, `Cannot rename: ${answer.refusal}.`);
  return answer;
}
