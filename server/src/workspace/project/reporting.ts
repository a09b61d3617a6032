import type { Finding } from "../../analysis/check";
import { brokenBy } from "../../analysis/navigation";
import type { FixContext } from "../../fixes/fix";
import { type Notice, noticesOnComments } from "../reports/comments";
import { byPosition, type Diagnostic, diagnosticOf, severityOf } from "../reports/diagnostics";
import type { Project } from "./project";

export interface Reported extends Diagnostic {
  finding: Finding;
}

/** A file's findings as the settings and its comments leave them, in order. */
export function reportOn(project: Project, path: string): Reported[] {
  return project.isReported(path) ? diagnosticsOf(project, path) : [];
}

export function noticesOn({ analysis, texts, configuration }: Project, path: string): Notice[] {
  const file = analysis.file(path);
  const hasComments = file?.origin === "project" && file.facts.suppressions.length > 0 && !file.facts.isUnparsable;
  if (!hasComments || texts.overlays.get(path)?.pendingEdit || !configuration.isReported(path)) return [];
  const lines = texts.linesOf(path);
  return lines ? noticesOnComments(file.facts.suppressions, analysis.findings(path), lines) : [];
}

/** Of a file that has stopped parsing on the disk, or that is open and has no good reading at all. */
export function unreadNoticeOn(project: Project, path: string): Notice | undefined {
  const { texts, analysis } = project;
  const isUnparsable = texts.overlays.has(path) && analysis.file(path)?.facts.isUnparsable;
  return texts.outdated.get(path) ?? (isUnparsable ? project.syntaxErrorIn(path) : undefined);
}

export function fixContextOf(project: Project): FixContext {
  const { analysis, texts } = project;
  return {
    get inference() {
      return analysis.inference;
    },
    textOf: ({ path }) => texts.linesOf(path)?.text ?? "",
    problemsOf: (change) => brokenBy(analysis, [change]).filter(({ file }) => project.isReported(file.path)),
    countBroken: (entry, visibility) =>
      analysis.conclusions.findingsWere(entry, visibility).filter((finding) => {
        const severity = severityOf(finding, project.configuration.settings);
        return project.isReported(finding.file.path) && (severity === "error" || severity === "warning");
      }).length,
  };
}

export function diagnosticsOf(
  { analysis, texts, configuration }: Project,
  path: string,
  findings = analysis.findings(path),
): Reported[] {
  const reported = findings.flatMap((finding) => {
    const severity = severityOf(finding, configuration.settings);
    const diagnostic = severity && diagnosticOf(finding, severity, texts.locate);
    return diagnostic ? [{ ...diagnostic, finding }] : [];
  });
  return reported.sort(byPosition);
}
