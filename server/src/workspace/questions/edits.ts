import type { Finding } from "../../analysis/check";
import { changesIn } from "../../analysis/navigation";
import { fixesFor, refactoringsAt, safeEditsFor } from "../../fixes";
import { disableRule } from "../../fixes/disable-rule";
import type { Fix } from "../../fixes/fix";
import { applyEdits } from "../../fixes/fix";
import { useNewNameAfter } from "../../fixes/use-new-name";
import { append } from "../../graph/model/lists";
import type { Project } from "../project/project";
import { fixContextOf, reportOn } from "../project/reporting";
import type { Diagnostic } from "../reports/diagnostics";
import type { Cursor } from "./places";
import { locateName } from "./places";
import { type TextEdit, textEditsOf } from "./text-edits";

export interface Offer {
  title: string;
  /** In the order of their places. */
  edits: TextEdit[];
  isPreferred: boolean;
}

/** Best first, and then the comment that disables its rule. */
export function fixesOffered(project: Project, diagnostic: Diagnostic): Offer[] {
  return findingsBehind(project, diagnostic.path, [diagnostic]).flatMap((finding) => {
    const fixes = fixesFor(finding, fixContextOf(project));
    return [...fixes, disableRule(finding, fixContextOf(project)) ?? []]
      .flat()
      .flatMap((fix) => offerOf(project, fix, fix === fixes[0]));
  });
}

/** At the line that renames a method or a constant. */
export function fixesAtChange(project: Project, { path, position }: Cursor): Offer[] {
  return changesIn(project.analysis, path)
    .filter(({ place }) => locateName(project, place)?.start.line === position.line)
    .flatMap(({ changes }) => changes.flatMap((change) => useNewNameAfter(change, fixContextOf(project)) ?? []))
    .flatMap((fix) => offerOf(project, fix, false));
}

export function refactoringsOffered(project: Project, { path, position }: Cursor): Offer[] {
  const [file, offset] = [project.analysis.file(path), project.texts.offsetOf(path, position)];
  const fixes = file && offset !== undefined ? refactoringsAt(file, offset, fixContextOf(project)) : [];
  return fixes.flatMap((fix) => offerOf(project, fix, false));
}

export function safeEditsIn(project: Project, path: string, diagnostics: readonly Diagnostic[]): TextEdit[] {
  return textEditsOf(project, safeEditsFor(findingsBehind(project, path, diagnostics), fixContextOf(project)).edits) ?? [];
}

/** Each file that has a safe fix, as it is and as it would be. All are worked out from one state of the project. */
export function safelyFixedFiles(
  project: Project,
  diagnostics: readonly Diagnostic[],
): { path: string; text: string; fixed: string; count: number }[] {
  const byFile = new Map<string, Diagnostic[]>();
  for (const each of diagnostics) if (!each.gem) append(byFile, each.path, each);
  return [...byFile].flatMap(([path, own]) => {
    const { edits, count } = safeEditsFor(findingsBehind(project, path, own), fixContextOf(project));
    const text = count > 0 ? project.texts.linesOf(path)?.text : undefined;
    return text === undefined ? [] : [{ path, text, fixed: applyEdits(text, edits), count }];
  });
}

function findingsBehind(project: Project, path: string, diagnostics: readonly Diagnostic[]): Finding[] {
  const keyOf = ({ start, rule, method }: Diagnostic): string => `${start.line} ${start.character} ${rule} ${method}`;
  const keys = new Set(diagnostics.map(keyOf));
  return reportOn(project, path).flatMap((each) => (keys.has(keyOf(each)) ? each.finding : []));
}

function offerOf(project: Project, fix: Fix, isPreferred: boolean): Offer[] {
  const edits = textEditsOf(project, fix.edits);
  return edits ? [{ title: fix.title, edits, isPreferred }] : [];
}
