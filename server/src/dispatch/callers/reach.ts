import { NONE } from "../../graph/model/lists";
import type { MethodEntry, RubyModule } from "../../graph/model/modules";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import type { Inference } from "../../inference/inference";
import type { Arity } from "../../syntax/arity";
import { fitsArity } from "../../syntax/arity";
import { isSentToSelf } from "../../syntax/reading";
import { answers } from "../answering";
import type { Message } from "../messages";
import { argumentsOf } from "../messages";
import type { Case, Outcome } from "../outcome";
import { otherCallsOnLocal } from "../weighing/surroundings";
import { weigh } from "../weighing/weighing";

/** How sure it is that a call runs a method. The words around a `doubtful` call point at another class, and those around an `unlikely` one at Ruby's own. */
export const REACHES = ["proven", "likely", "possible", "doubtful", "unlikely"] as const;
export type Reach = (typeof REACHES)[number];

/** A method whose callers are sought. */
export interface Sought {
  /** A receiver that runs it has this among its ancestors. */
  module: RubyModule;
  arity: Arity | undefined;
  isRunBy(receiver: RubyModule, entries: readonly MethodEntry[]): boolean;
}

/** Undefined where the receiver or the arguments rule the method out. */
export function reachOf(inference: Inference, outcome: Outcome, sought: Sought): Reach | undefined {
  const { cases, isClosed, message } = outcome;
  const answering = cases.filter(({ verdict }) => verdict.kind !== "missing");
  const running = answering.filter(
    ({ receiver, verdict }) => verdict.kind !== "missing" && sought.isRunBy(receiver, verdict.entries),
  );
  if (running.length > 0 && isClosed) return running.length === answering.length ? "proven" : "likely";
  if (sought.arity && !fitsArity(sought.arity, argumentsOf(message))) return undefined;
  if (running.length > 0) return "likely";
  if (isClosed && !cases.some((each) => mayForward(inference, each, message.name))) return undefined;
  if (isClosed && isToSelf(message)) return "unlikely";
  if (lacksOtherCalls(inference, message, sought.module)) return undefined;
  const { suspects, rivals, ruby } = weigh(inference, outcome, [{ module: sought.module, isMeantBy: () => false }]);
  const own = suspects[0]?.weight ?? 0;
  return ruby >= ODDS.ofRuby * own ? "unlikely" : rivals.some((each) => each >= ODDS.ofAnother * own) ? "doubtful" : "possible";
}

/** A call is taken for one of Ruby's own classes, or of another, where that suits its receiver this many times better. */
const ODDS = { ofRuby: 20, ofAnother: 8 };

/** `clock.wind; clock.tick`: the object is of no class of the family, since none has a `wind`. */
function lacksOtherCalls(inference: Inference, message: Message, module: RubyModule): boolean {
  const { graph } = inference;
  const others = message.site.guards ? NONE : otherCallsOnLocal(graph, message);
  const hasNone = (member: RubyModule): boolean =>
    !others.some((other) => answers(graph, member, other) || mayHaveUnseen(inference, member, other));
  return others.length > 0 && !graph.gaps.unknownIncluders.has(module) && graph.familyOf(module)?.every(hasNone) === true;
}

export function isToSelf({ route, sent, site: { node } }: Message): boolean {
  if (sent) return route === "macro";
  return (
    route === "self" ||
    route === "super" ||
    (route !== "symbol" && route !== "delegated" && node.kind === "call" && isSentToSelf(node))
  );
}

/** A proxy, a decorator or a relation hands on a call for which it has no method. */
export function mayForward(inference: Inference, { receiver, verdict }: Case, name: string): boolean {
  return verdict.kind === "intercepted" || (verdict.kind === "missing" && mayHaveUnseen(inference, receiver, name) !== undefined);
}
