import { dispatch } from "../dispatch/dispatch";
import type { Site } from "../inference/flow/flow";
import type { Call } from "../syntax/nodes";
import { isSentToSelf, literalName, nameSpan } from "../syntax/reading";
import { hasCoreMethod, routeThrough } from "./call-edits";
import { combined, type Fix, type FixContext, type Fixer, hiddenCallOf, outcomeOf, replace } from "./fix";
import { cautionFor, entriesInTheWay, labelOf, openTo } from "./open-method";

/** `public_send` is refused just as a plain call is, so on its own it mends no private call. */

export const usePublicSend: Fixer = (problem, context) => {
  const outcome = outcomeOf(problem);
  const isNeedless = problem.rule.name === "needless-send";
  if (
    !outcome ||
    (!isNeedless && problem.rule.name !== "send-skips-method-missing") ||
    !hasCoreMethod(context, outcome, "public_send")
  )
    return undefined;
  const edits = routeThrough(context, outcome.message, "public_send");
  // These read their caller's frame, which `send` leaves in place and `public_send` does not.
  const needsCaller = /^(?:binding|eval|(?:instance|class|module)_eval|=~|match|sub!?|gsub!?|scan|===|\[\])$/.test(
    outcome.message.name,
  );
  return edits && { title: "Use `public_send`", edits, isSafe: isNeedless && !needsCaller };
};

export const publishAndPublicSend: Fixer = (problem, context) => {
  const outcome = problem.rule.name === "send-bypass" ? outcomeOf(problem) : hiddenCallOf(problem);
  const route = outcome?.message.route;
  if (!outcome || (route !== "receiver" && route !== "send") || !hasCoreMethod(context, outcome, "public_send")) return undefined;
  const edits = combined([openTo(context, outcome, "public"), routeThrough(context, outcome.message, "public_send")]);
  const caution = cautionFor(context, entriesInTheWay(context, outcome));
  return (
    edits && { title: `Make \`${labelOf(outcome)}\` public and call it with \`public_send\`${caution}`, edits, isSafe: false }
  );
};

/** For `object.send(name)`. We can't tell whether the name is public, so it is a refactoring and never automatic. */
export function publicSendForComputedName(context: FixContext, site: Site<Call>): Fix | undefined {
  const { node: call, scope } = site;
  const [name] = call.args;
  if ((call.name !== "send" && call.name !== "__send__") || !name || literalName(name) !== undefined) return undefined;
  const { inference } = context;
  const outcome = dispatch(
    inference,
    { site, name: call.name, route: isSentToSelf(call) ? "self" : "receiver", written: call },
    inference.context(),
    false,
  );
  if (!hasCoreMethod(context, outcome, call.name) || !hasCoreMethod(context, outcome, "public_send")) return undefined;
  return {
    title: "Use `public_send`, which refuses private methods",
    edits: [replace(scope.flow.file, nameSpan(call), "public_send")],
    isSafe: false,
  };
}
