import type { Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { DEPTH } from "../inference/inference";
import { argumentsFor, isReadOnce, parameterReadBy } from "../inference/parameters";
import { referencesTo } from "../inference/references";
import { entriesOf } from "../inference/scopes";
import type { Call } from "../syntax/nodes";
import { literalName, withoutParentheses } from "../syntax/reading";
import type { Message } from "./messages";

/**
 * `def change(field, value) = public_send("#{field}=", value)`: a message for each caller that spells the name out. Where the
 * method does anything else with the parameter, that may be a test of it.
 */
export function messagesNamedByCallers(inference: Inference, site: Site<Call>): Message[] {
  const { node, scope } = site;
  const [written] = node.args;
  const parts = written?.kind === "interpolation" ? written.parts : [written];
  const [hole, ...others] = parts.filter((part) => literalName(part) === undefined);
  const read = hole && others.length === 0 ? parameterReadBy(withoutParentheses(hole)) : undefined;
  if (!written || read?.scope !== scope || scope.node.kind !== "def" || !isReadOnce(read.parameter, scope)) return [];
  const def = scope.node;
  return referencesTo(inference, entriesOf(scope), DEPTH).callers.flatMap((caller) => {
    const given = caller.args && !caller.doubt ? argumentsFor(def, read.parameter, caller.args) : undefined;
    const word = Array.isArray(given) ? literalName(given[0]) : undefined;
    const name = parts.map((part) => literalName(part) ?? word).join("");
    const isHidden = word !== undefined && inference.graph.hiddenNames.get(name) === "in source";
    return isHidden && !caller.scope.flow.file.isTest
      ? [{ site, name, route: "public_send" as const, written, namedBy: caller }]
      : [];
  });
}
