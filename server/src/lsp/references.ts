import type { CodeLens, Location, Position } from "vscode-languageserver/node";
import { type CallerList, callersOfMethod, methodsDefinedIn } from "../workspace/questions";
import { lspLocationOf } from "./locations";
import type { Member, Workspace } from "./workspace";

export function referencesAt(
  workspace: Workspace,
  member: Member,
  position: Position,
  includesDeclaration: boolean,
): Location[] | null {
  const references = referencesFor(member, position);
  if (!references) return null;
  const declarations = includesDeclaration ? references.definitions : [];
  return [...declarations, ...references.callers].map((each) => lspLocationOf(workspace, member, each));
}

function referencesFor({ live, path }: Member, position: Position): CallerList | undefined {
  return callersOfMethod(live.project, { path, position });
}

/** One on each `def`. The callers are looked for only when a lens comes into view. */
export function codeLensesOf(workspace: Workspace, member: Member): CodeLens[] {
  return methodsDefinedIn(member.live.project, member.path).map((location) => {
    const { uri, range } = lspLocationOf(workspace, member, location);
    return { range, data: { uri } };
  });
}

export const SHOW_CALLERS = "rubyVisibility.showCallers";

export function resolvedLens(workspace: Workspace, member: Member | undefined, lens: CodeLens): CodeLens {
  const references = member && referencesFor(member, lens.range.start);
  if (!member || !references) return { ...lens, command: { title: "callers unknown", command: "" } };
  const locations = references.callers.map((each) => lspLocationOf(workspace, member, each));
  const command = {
    title: describeCallers(references),
    command: SHOW_CALLERS,
    arguments: [lens.data.uri, lens.range.start, locations],
  };
  return { ...lens, command };
}

function describeCallers({ callers, doubts }: CallerList): string {
  const unproven = callers.filter(({ certainty }) => certainty !== "proven").length;
  const count = `${callers.length} ${callers.length === 1 ? "caller" : "callers"}${unproven > 0 ? ` (${unproven} unproven)` : ""}`;
  return doubts.length > 0 ? `${count}, maybe more` : count;
}
