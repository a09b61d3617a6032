import { type CodeAction, CodeActionKind, type CodeActionParams, type Position } from "vscode-languageserver/node";
import { diagnosticsIn, fixesAtChange, fixesOffered, type Offer, refactoringsOffered, safeEditsIn } from "../workspace/questions";
import { toDiagnostic } from "./diagnostics";
import { changesOf } from "./locations";
import type { Member, Workspace } from "./workspace";

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.rubyVisibility`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, CodeActionKind.SourceFixAll, FIX_ALL];

/** Built from our own findings: some clients echo a diagnostic's range in other units. */
export function codeActionsAt(workspace: Workspace, member: Member, { range, context }: CodeActionParams): CodeAction[] {
  const { live, path } = member;
  const { project } = live;
  if (!project.has(path) || !live.isIndexed || project.texts.overlays.get(path)?.pendingEdit) return [];
  const isAsked = (kind: string): boolean =>
    !context.only?.length || context.only.some((only) => kind === only || kind.startsWith(`${only}.`) || only === "");
  const actionOf = ({ title, edits }: Pick<Offer, "title" | "edits">, kind: string): CodeAction => ({
    title,
    kind,
    edit: { changes: changesOf(workspace, member, edits) },
  });

  const reported = diagnosticsIn(live, path);
  const isBefore = (left: Position, right: Position): boolean =>
    left.line < right.line || (left.line === right.line && left.character < right.character);
  const touched = reported.filter(({ start, end }) => !isBefore(end, range.start) && !isBefore(range.end, start));
  // Editors such as Neovim ask for the cursor's place, and mean its line.
  const asked =
    touched.length > 0 || !context.diagnostics?.length
      ? touched
      : reported.filter(({ start }) => start.line === range.start.line);
  const quickFixes = (isAsked(CodeActionKind.QuickFix) ? asked : []).flatMap((each) =>
    fixesOffered(project, each).map((offer) => ({
      ...actionOf(offer, CodeActionKind.QuickFix),
      diagnostics: [toDiagnostic(workspace, live, each)],
      isPreferred: offer.isPreferred,
    })),
  );
  const refactorings = isAsked(CodeActionKind.RefactorRewrite)
    ? refactoringsOffered(project, { path, position: range.start })
    : [];
  const edits = context.only?.length && isAsked(FIX_ALL) ? safeEditsIn(project, path, reported) : [];
  const actions = [
    ...(isAsked(CodeActionKind.QuickFix) ? fixesAtChange(project, { path, position: range.start }) : []).map((offer) =>
      actionOf(offer, CodeActionKind.QuickFix),
    ),
    ...quickFixes,
    ...refactorings.map((offer) => actionOf(offer, CodeActionKind.RefactorRewrite)),
    ...(edits.length > 0 ? [actionOf({ title: "Apply the safe ruby-visibility fixes", edits }, FIX_ALL)] : []),
  ];
  const keys = actions.map(({ edit }) => JSON.stringify(edit));
  return actions.filter(({ kind }, index) => kind === FIX_ALL || keys.indexOf(keys[index] as string) === index);
}

export const APPLY_EDIT = "rubyVisibility.applyEdit";
