import type { Fixer } from "./fix";
import { editOfName } from "./renaming/name-edits";

/** It is only a guess at what was meant, and so never safe. */
export const useNearName: Fixer = ({ file, node, subject }, context) => {
  const near = subject && "nearName" in subject ? subject.nearName() : undefined;
  if (near === undefined || !subject || !("nearName" in subject)) return undefined;
  // `be_urgent` spells the predicate `urgent?` in a way of its own, and then there is no edit.
  const edit = editOfName(context, { file, node }, subject.name, near);
  return edit && { title: `Change it to \`${near}\``, edits: [edit], isSafe: false };
};
