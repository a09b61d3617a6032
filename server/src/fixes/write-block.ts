import { verdictOn } from "../dispatch/verdict";
import { isOpen } from "../inference/types";
import type { Call } from "../syntax/nodes";
import { lineEndAt, lineStartAt } from "../syntax/text-change";
import { TEMPLATE_FILE } from "../syntax/vocabulary";
import { symbolToBlock } from "./call-edits";
import { canEndInComment } from "./disable-rule";
import type { Edit, FixContext, Problem } from "./fix";
import { type Fixer, hiddenCallOf, insert } from "./fix";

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
  if (!edits) return undefined;
  // RuboCop would turn the block back into the symbol. A block of `inject` has two parameters, and is left alone.
  const isUndone = !/^(?:inject|reduce)$/.test((outcome.message.site.node as Call).name);
  const all = isUndone ? [...edits, ...keepBlock(problem, context, (edits.at(-1) as Edit).end)] : edits;
  return { title: `Call \`${attempt.name}\` in a block`, edits: all, isSafe: outcome.certainty === "proven" };
};

const COP = "Style/SymbolProc";

function keepBlock(problem: Problem, context: FixContext, offset: number): Edit[] {
  const { file } = problem;
  const text = context.textOf(file);
  const [from, to] = [lineStartAt(text, offset), lineEndAt(text, offset)];
  const line = text.slice(from, to);
  if (TEMPLATE_FILE.test(file.path) || line.includes(COP) || !canEndInComment(problem, context, from, to)) return [];
  const directive = /#\s*rubocop\s*:\s*disable\s+/.exec(line);
  return [
    directive
      ? insert(file, from + directive.index + directive[0].length, `${COP}, `)
      : insert(file, to, ` # rubocop:disable ${COP}`),
  ];
}
