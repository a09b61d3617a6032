import type { CodeLens, Location, Position } from "vscode-languageserver/node";
import { referencesNamedBy } from "../analysis";
import type { MethodReferences } from "../analysis/index";
import { inspectionAt } from "./hover";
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
  const declarations = includesDeclaration ? references.definitions.flatMap(({ definedAt }) => definedAt ?? []) : [];
  return [...declarations, ...references.callers].flatMap((place) => lspLocationOf(workspace, member, place) ?? []);
}

export function referencesFor(member: Member, position: Position): MethodReferences | undefined {
  const inspection = inspectionAt(member, position);
  return inspection && referencesNamedBy(member.live.project.analysis, inspection);
}

/** One on each `def`. The callers are looked for only when a lens comes into view. */
export function codeLensesOf(workspace: Workspace, member: Member): CodeLens[] {
  const file = member.live.project.analysis.file(member.path);
  return (file?.origin === "project" ? file.defs : []).flatMap((node) => {
    const location = file && lspLocationOf(workspace, member, { file, node });
    return location ? [{ range: location.range, data: { uri: location.uri } }] : [];
  });
}

export const SHOW_CALLERS = "rubyVisibility.showCallers";

export function resolvedLens(workspace: Workspace, member: Member | undefined, lens: CodeLens): CodeLens {
  const references = member && referencesFor(member, lens.range.start);
  if (!member || !references) return { ...lens, command: { title: "callers unknown", command: "" } };
  const locations = references.callers.flatMap((place) => lspLocationOf(workspace, member, place) ?? []);
  const command = {
    title: describeCallers(references),
    command: SHOW_CALLERS,
    arguments: [lens.data.uri, lens.range.start, locations],
  };
  return { ...lens, command };
}

function describeCallers({ callers, doubts }: MethodReferences): string {
  const unproven = callers.filter(({ certainty }) => certainty !== "proven").length;
  const count = `${callers.length} ${callers.length === 1 ? "caller" : "callers"}${unproven > 0 ? ` (${unproven} unproven)` : ""}`;
  return doubts.length > 0 ? `${count}, maybe more` : count;
}
