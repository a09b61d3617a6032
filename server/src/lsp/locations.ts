import type { Location } from "vscode-languageserver/node";
import type { Place } from "../analysis/index";
import type { Member, Workspace } from "./workspace";
export function lspLocationOf(workspace: Workspace, { live }: Member, place: Place): Location | undefined {
  const location = live.project.locate(place);
  return location && { uri: workspace.uriOf({ live, path: location.path }), range: { start: location.start, end: location.end } };
}
