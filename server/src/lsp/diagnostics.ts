import { type Diagnostic, DiagnosticSeverity } from "vscode-languageserver/node";
import { assetPath } from "../workspace/assets";
import type { Diagnostic as Finding } from "../workspace/diagnostics";
import type { LiveProject } from "../workspace/live-project";
import { uriOfPath } from "./uris";
import type { Member, Workspace } from "./workspace";

export const SOURCE = "ruby-visibility";

const SEVERITIES = { error: DiagnosticSeverity.Error, warning: DiagnosticSeverity.Warning, hint: DiagnosticSeverity.Hint };

export function diagnosticsOf(workspace: Workspace, { live, path }: Member): Diagnostic[] {
  const cause = live.project.overlays.has(path) ? live.project.skipped.get(path) : undefined;
  if (cause !== undefined) return [wholeLine(0, `This file is not checked: ${cause}`, DiagnosticSeverity.Information)];
  const notices = live.isIndexed && live.project.overlays.has(path) ? live.project.notices(path) : [];
  return [
    ...live.report(path).map((finding) => toDiagnostic(workspace, live, finding)),
    ...notices.map(({ line, message }) => wholeLine(line, message, DiagnosticSeverity.Information)),
  ];
}

export function toDiagnostic(
  workspace: Workspace,
  live: LiveProject,
  { start, end, severity, rule, message, notes }: Finding,
): Diagnostic {
  return {
    range: { start, end },
    severity: SEVERITIES[severity],
    code: rule,
    codeDescription: { href: uriOfPath(assetPath(`rules/${rule}.md`)) },
    source: SOURCE,
    message,
    relatedInformation: notes.map((note) => ({
      location: { uri: workspace.uriOf({ live, path: note.path }), range: { start: note.start, end: note.end } },
      message: `${note.text} here`,
    })),
  };
}

export function wholeLine(line: number, message: string, severity: DiagnosticSeverity): Diagnostic {
  return { range: { start: { line, character: 0 }, end: { line: line + 1, character: 0 } }, severity, source: SOURCE, message };
}
