import {
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  type Position,
  type TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver/node";
import type { Edit, Fix } from "../analysis";
import { disableRule, fixesFor, refactoringsAt, safeEditsFor } from "../analysis";
import { toDiagnostic } from "./diagnostics";
import type { Member, Workspace } from "./workspace";

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.rubyVisibility`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, CodeActionKind.SourceFixAll, FIX_ALL];

/** Built from our own findings: some clients echo a diagnostic's range in other units. */
export function codeActionsAt(workspace: Workspace, member: Member, { range, context }: CodeActionParams): CodeAction[] {
  const { live, path } = member;
  const { project } = live;
  const { fixContext } = project;
  const [file, lines] = [project.analysis.file(path), project.linesOf(path)];
  if (!file || !lines || !live.isIndexed || project.overlays.get(path)?.pendingEdit) return [];
  const isAsked = (kind: string): boolean =>
    !context.only?.length || context.only.some((only) => kind === only || kind.startsWith(`${only}.`) || only === "");
  const actionOf = ({ title, edits }: Fix, kind: string): CodeAction[] => {
    const edit = workspaceEditOf(workspace, member, edits);
    return edit ? [{ title, kind, edit }] : [];
  };

  const reported = live.report(path);
  const isBefore = (left: Position, right: Position): boolean =>
    left.line < right.line || (left.line === right.line && left.character < right.character);
  const touched = reported.filter(({ start, end }) => !isBefore(end, range.start) && !isBefore(range.end, start));
  // Editors such as Neovim ask for the cursor's place, and mean its line.
  const asked =
    touched.length > 0 || !context.diagnostics?.length
      ? touched
      : reported.filter(({ start }) => start.line === range.start.line);
  const quickFixes = (isAsked(CodeActionKind.QuickFix) ? asked : []).flatMap((each) => {
    const fixes = fixesFor(each.finding, fixContext);
    const diagnostics = [toDiagnostic(workspace, live, each)];
    return [...fixes, disableRule(each.finding, fixContext) ?? []]
      .flat()
      .flatMap((fix) =>
        actionOf(fix, CodeActionKind.QuickFix).map((action) => ({ ...action, diagnostics, isPreferred: fix === fixes[0] })),
      );
  });
  const refactorings = isAsked(CodeActionKind.RefactorRewrite)
    ? refactoringsAt(file, lines.offsetAt(range.start), fixContext)
    : [];
  const { edits } =
    context.only?.length && isAsked(FIX_ALL)
      ? safeEditsFor(
          reported.map(({ finding }) => finding),
          fixContext,
        )
      : { edits: [] };
  const actions = [
    ...quickFixes,
    ...refactorings.flatMap((fix) => actionOf(fix, CodeActionKind.RefactorRewrite)),
    ...(edits.length > 0 ? actionOf({ title: "Apply the safe ruby-visibility fixes", edits, isSafe: true }, FIX_ALL) : []),
  ];
  const keys = actions.map(({ edit }) => JSON.stringify(edit));
  return actions.filter(({ kind }, index) => kind === FIX_ALL || keys.indexOf(keys[index] as string) === index);
}

/** Undefined where a file to be edited is in the middle of an edit that does not parse. */
export function workspaceEditOf(workspace: Workspace, { live }: Member, edits: readonly Edit[]): WorkspaceEdit | undefined {
  const changes: Record<string, TextEdit[]> = {};
  for (const { file, start, end, text } of edits.toSorted((left, right) => left.start - right.start || left.end - right.end)) {
    const lines = live.project.linesOf(file.path);
    if (!lines || live.project.overlays.get(file.path)?.pendingEdit) return undefined;
    const uri = workspace.uriOf({ live, path: file.path });
    changes[uri] = [
      ...(changes[uri] ?? []),
      { range: { start: lines.positionAt(start), end: lines.positionAt(end) }, newText: text },
    ];
  }
  return { changes };
}

export const APPLY_EDIT = "rubyVisibility.applyEdit";
