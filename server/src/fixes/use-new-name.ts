import { answers } from "../dispatch/answering";
import type { Change } from "../graph/changes/change";
import { comesFromOutside } from "../inference/doubts";
import type { Edit, Fix, FixContext, Fixer, Problem } from "./fix";
import { outcomeOf } from "./fix";
import { editOfName, wouldReadLocal } from "./renaming/name-edits";

export const useNewName: Fixer = (problem, context) => {
  const renamed = renamingOf(changeOf(problem));
  const edit = renamed && !goesToAnother(problem, renamed[1], context) ? editAt(problem, renamed, context) : undefined;
  return renamed && edit && { title: `Use the new name \`${renamed[1]}\``, edits: [edit], isSafe: false };
};

export const useNewNameEverywhere: Fixer = (problem, context) => {
  const change = changeOf(problem);
  const fix = change && useNewNameAfter(change, context);
  return fix && fix.edits.length > 1 ? fix : undefined;
};

/** A call that may as well be of another class's method is left alone, and keeps its warning. */
export function useNewNameAfter(change: Change, context: FixContext): Fix | undefined {
  const renamed = renamingOf(change);
  if (!renamed) return undefined;
  const broken = context.problemsOf(change);
  const sure = broken.filter((problem) => !mayBeOfNamesake(problem, context));
  const edits = sure.flatMap((problem) => editAt(problem, renamed, context) ?? []);
  const places =
    edits.length < broken.length
      ? `${edits.length} of ${broken.length} places, where it is sure`
      : edits.length > 1
        ? `all ${edits.length} places`
        : "its one caller";
  return edits.length > 0 ? { title: `Use the new name \`${renamed[1]}\` in ${places}`, edits, isSafe: false } : undefined;
}

type Renamed = [name: string, newName: string];

function changeOf({ subject }: Problem): Change | undefined {
  return subject && "change" in subject ? subject.change : undefined;
}

function renamingOf(change: Change | undefined): Renamed | undefined {
  const newName =
    change?.kind === "removed" ? change.renamedTo?.name : change?.kind === "constant" ? change.renamedTo : undefined;
  return change && newName !== undefined ? [change.name, newName] : undefined;
}

function editAt(problem: Problem, [name, newName]: Renamed, context: FixContext): Edit | undefined {
  const site = outcomeOf(problem)?.message.site;
  const readsLocal = site?.node === problem.node && wouldReadLocal(context, site, newName) === true;
  return readsLocal || problem.file.origin !== "project" ? undefined : editOfName(context, problem, name, newName);
}

/** A class that is known to come here too answers the old name, and not the new. */
function goesToAnother(problem: Problem, newName: string, { inference: { graph } }: FixContext): boolean {
  return (
    outcomeOf(problem)?.cases.some(
      ({ receiver, verdict }) => verdict.kind !== "missing" && !answers(graph, receiver, newName),
    ) === true
  );
}

function mayBeOfNamesake(problem: Problem, { inference: { graph } }: FixContext): boolean {
  const outcome = outcomeOf(problem);
  if (!outcome) return false;
  const {
    cases,
    isClosed,
    message: { name },
  } = outcome;
  if (cases.some(({ verdict }) => verdict.kind !== "missing")) return true;
  // Where no class has the old name any more, the call is broken whatever its receiver is.
  return (
    !isClosed &&
    (graph.owners.has(name) ||
      graph.builtIns.hasPublicMethod(name) ||
      (cases.length === 0 && outcome.doubts.some(comesFromOutside)))
  );
}
