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

type References = CallerList & { isComplete: boolean };

function referencesFor({ live, path }: Member, position: Position): References | undefined {
  const list = callersOfMethod(live.project, { path, position });
  const callers = list?.callers.filter(({ looksLikeAnother }) => !looksLikeAnother) ?? [];
  return list && { ...list, callers, isComplete: list.doubts.length === 0 && callers.length === list.callers.length };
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

function describeCallers({ callers, isComplete }: References): string {
  const unproven = callers.filter(({ certainty }) => certainty !== "proven").length;
  const count = `${callers.length} ${callers.length === 1 ? "caller" : "callers"}${unproven > 0 ? ` (${unproven} unproven)` : ""}`;
  return isComplete ? count : `${count}, maybe more`;
}
