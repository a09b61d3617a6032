import type { Fixer, Problem } from "./fix";
import { editOfName } from "./renaming";

export const useNewName: Fixer = (problem, context) => {
  const renamed = renamingBehind(problem);
  const edit = renamed && editOfName(context, problem, ...renamed);
  return edit && { title: `Use the new name \`${renamed[1]}\``, edits: [edit], isSafe: false };
};

export const useNewNameEverywhere: Fixer = (problem, context) => {
  const renamed = renamingBehind(problem);
  const change = problem.subject && "change" in problem.subject ? problem.subject.change : undefined;
  const edits =
    renamed && change ? context.placesBrokenBy(change).flatMap((place) => editOfName(context, place, ...renamed) ?? []) : [];
  return renamed && edits.length > 1
    ? { title: `Use the new name \`${renamed[1]}\` in all ${edits.length} places`, edits, isSafe: false }
    : undefined;
};

function renamingBehind({ subject }: Problem): [name: string, newName: string] | undefined {
  const change = subject && "change" in subject ? subject.change : undefined;
  const newName =
    change?.kind === "removed" ? change.renamedTo?.name : change?.kind === "constant" ? change.renamedTo : undefined;
  return change && newName !== undefined ? [change.name, newName] : undefined;
}
