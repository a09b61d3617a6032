import { verdictOn } from "../dispatch/verdict";
import { isOpen } from "../inference/types";
import { symbolToBlock } from "./call-edits";
import { type Fixer, hiddenCallOf } from "./fix";

/** `&:name` calls from nowhere, while a block calls from the `self` around it, which may be a peer. */
export const writeBlock: Fixer = (problem, context) => {
  const outcome = hiddenCallOf(problem);
  const attempt = outcome?.attempt;
  if (!outcome || attempt?.route !== "symbol" || isOpen(attempt.sender())) return undefined;
  if (
    !outcome.cases.every(
      ({ receiver }) => verdictOn(context.inference, receiver, { ...attempt, route: "receiver" }).kind === "allowed",
    )
  )
    return undefined;
  const edits = symbolToBlock(context, outcome.message, (args) => attempt.name + (args.length > 0 ? `(${args.join(", ")})` : ""));
  return edits && { title: `Call \`${attempt.name}\` in a block`, edits, isSafe: outcome.certainty === "proven" };
};
