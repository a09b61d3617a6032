import type { Location, TextEdit as ProtocolEdit, Range } from "vscode-languageserver/node";
import type { TextEdit } from "../workspace/questions";
import type { Member, Workspace } from "./workspace";

export function rangeOf({ start, end }: Range): Range {
  return { start, end };
}

export function lspLocationOf(
  workspace: Workspace,
  { live }: Pick<Member, "live">,
  location: Range & { path: string },
): Location {
  return { uri: workspace.uriOf({ live, path: location.path }), range: rangeOf(location) };
}

/** By the URI of each file. */
export function changesOf(workspace: Workspace, member: Member, edits: readonly TextEdit[]): Record<string, ProtocolEdit[]> {
  const changes: Record<string, ProtocolEdit[]> = {};
  for (const edit of edits) {
    const { uri, range } = lspLocationOf(workspace, member, edit);
    changes[uri] = [...(changes[uri] ?? []), { range, newText: edit.text }];
  }
  return changes;
}
