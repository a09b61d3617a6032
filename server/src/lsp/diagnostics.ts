import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver/node";
import type { LiveProject } from "../workspace/project/live-project";
import { breakagesIn, diagnosticsIn, noticesOn, unreadNoticeOn } from "../workspace/questions";
import type { Diagnostic as Finding } from "../workspace/reports/diagnostics";
import { assetPath } from "../workspace/runtime/assets";
import { lspLocationOf, rangeOf } from "./locations";
import { uriOfPath } from "./uris";
import type { Member, Workspace } from "./workspace";

export const SOURCE = "ruby-visibility";

const SEVERITIES = { error: DiagnosticSeverity.Error, warning: DiagnosticSeverity.Warning, hint: DiagnosticSeverity.Hint };

export function diagnosticsOf(workspace: Workspace, { live, path }: Member): Diagnostic[] {
  const cause = live.project.texts.overlays.has(path) ? live.project.skipped.get(path) : undefined;
  if (cause !== undefined) return [wholeLine(0, `This file is not checked: ${cause}`, DiagnosticSeverity.Information)];
  const unread = unreadNoticeOn(live.project, path);
  if (unread) return [wholeLine(unread.line, `This file is not checked: ${unread.message}`, DiagnosticSeverity.Information)];
  const notices = live.isIndexed && live.project.texts.overlays.has(path) ? noticesOn(live.project, path) : [];
  return [
    ...diagnosticsIn(live, path).map((finding) => toDiagnostic(workspace, live, finding)),
    ...noticesOfBreakage(workspace, { live, path }),
    ...notices.map(({ line, message }) => wholeLine(line, message, DiagnosticSeverity.Information)),
  ];
}

/** On each line that hides, renames or changes a method: how many calls that breaks, and where they are. */
function noticesOfBreakage(workspace: Workspace, { live, path }: Member): Diagnostic[] {
  const breakages = live.isIndexed && live.project.texts.overlays.has(path) ? breakagesIn(live, path) : [];
  return breakages.map(({ location, broken }) => {
    const names = [...new Set(broken.map(({ method }) => `\`${method}\``))].join(", ");
    const unproven = broken.filter(({ severity }) => severity !== "error").length;
    const count = `${broken.length} ${broken.length === 1 ? "caller" : "callers"} of ${names}${unproven > 0 ? ` (${unproven} unproven)` : ""}`;
    return {
      range: rangeOf(location),
      severity: DiagnosticSeverity.Information,
      source: SOURCE,
      message: `This change breaks ${count}`,
      relatedInformation: broken.map((each) => ({
        location: lspLocationOf(workspace, { live }, each),
        message: each.code.trim(),
      })),
    };
  });
}

export function toDiagnostic(
  workspace: Workspace,
  live: LiveProject,
  { start, end, severity, rule, message, notes, help }: Finding,
): Diagnostic {
  const isDeprecation = rule === "deprecated-call";
  return {
    range: { start, end },
    severity: SEVERITIES[severity],
    code: rule,
    codeDescription: { href: uriOfPath(assetPath(`rules/${rule}.md`)) },
    source: SOURCE,
    message: isDeprecation ? `${message}: ${help}` : message,
    ...(isDeprecation && { tags: [DiagnosticTag.Deprecated] }),
    relatedInformation: notes.map((note) => ({
      location: lspLocationOf(workspace, { live }, note),
      message: `${note.text} here`,
    })),
  };
}

export function wholeLine(line: number, message: string, severity: DiagnosticSeverity): Diagnostic {
  return { range: { start: { line, character: 0 }, end: { line: line + 1, character: 0 } }, severity, source: SOURCE, message };
}
