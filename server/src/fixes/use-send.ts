import { hasCoreMethod, routeThrough } from "./call-edits";
import { type Fixer, hiddenCallOf } from "./fix";

export const useSend: Fixer = (problem, context) => {
  const outcome = hiddenCallOf(problem);
  if (!outcome || outcome.cases.some(({ verdict }) => verdict.kind === "refused" && verdict.reason === "undef")) return undefined;
  const sender = ["send", "__send__"].find((name) => hasCoreMethod(context, outcome, name));
  const edits = sender && routeThrough(context, outcome.message, sender);
  return edits ? { title: `Call \`${outcome.message.name}\` with \`${sender}\``, edits, isSafe: false } : undefined;
};
