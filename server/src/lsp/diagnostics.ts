import { type Diagnostic, DiagnosticSeverity } from "vscode-languageserver/node";
import { changeBehind, changesIn } from "../analysis/index";
import type { LiveProject } from "../workspace/project/live-project";
import type { Diagnostic as Finding } from "../workspace/reports/diagnostics";
import { assetPath } from "../workspace/runtime/assets";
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
    ...breakagesIn(workspace, { live, path }),
    ...notices.map(({ line, message }) => wholeLine(line, message, DiagnosticSeverity.Information)),
  ];
}

/** On each line that hides, renames or changes a method: how many calls that breaks, and where they are. */
function breakagesIn(workspace: Workspace, { live, path }: Member): Diagnostic[] {
  const { project } = live;
  const changes = live.isIndexed && project.overlays.has(path) ? changesIn(project.analysis, path) : [];
  return changes.flatMap(({ place, changes: own, paths }) => {
    const broken = paths
      .flatMap((each) => live.report(each))
      .filter(({ finding }) => own.some((each) => each === changeBehind(finding)));
    const location = project.locate(place.node.kind === "module" ? { ...place, node: place.node.path } : place);
    if (!location || broken.length === 0) return [];
    const names = [...new Set(broken.map(({ method }) => `\`${method}\``))].join(", ");
    const unproven = broken.filter(({ severity }) => severity !== "error").length;
    const count = `${broken.length} ${broken.length === 1 ? "caller" : "callers"} of ${names}${unproven > 0 ? ` (${unproven} unproven)` : ""}`;
    return {
      range: { start: location.start, end: location.end },
      severity: DiagnosticSeverity.Information,
      source: SOURCE,
      message: `This change breaks ${count}`,
      relatedInformation: broken.map((each) => ({
        location: { uri: workspace.uriOf({ live, path: each.path }), range: { start: each.start, end: each.end } },
        message: each.code.trim(),
      })),
    };
  });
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
