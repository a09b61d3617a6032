import type { MethodEntry, RubyModule } from "../../graph/model/modules";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import type { Inference } from "../../inference/inference";
import type { Arity } from "../../syntax/arity";
import { fitsArity } from "../../syntax/arity";
import { isSentToSelf } from "../../syntax/reading";
import type { Message } from "../messages";
import { argumentsOf } from "../messages";
import type { Case, Outcome } from "../outcome";
import { cluesAbout } from "./clues";

/** How sure it is that a call runs a method. Only the words around an `unlikely` call speak against it. */
export const REACHES = ["proven", "likely", "possible", "unlikely"] as const;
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
  const isCoreWord = inference.graph.builtIns.hasPublicMethod(message.name);
  if (isClosed) {
    if (!cases.some((each) => mayForward(inference, each, message.name))) return undefined;
    return isCoreWord || isToSelf(message) ? "unlikely" : "possible";
  }
  const clues = cluesAbout(inference, message, sought.module);
  if (clues.lacksOtherMethod) return undefined;
  const isOfClass = sought.module.attached !== undefined;
  if (clues.isNamedAfterIt) return "possible";
  if (isOfClass && answering.length > 0) return "unlikely";
  const hasNamesakes = isCoreWord || inference.graph.owners.get(message.name)?.some(({ attached }) => !attached);
  // A module with a `call` is handed around as a lambda is.
  if (isOfClass && hasNamesakes && !clues.mayBeClass && message.name !== "call") return "unlikely";
  return isCoreWord && (clues.use === "other" || clues.isNamedAfterAnother) ? "unlikely" : "possible";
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
function mayForward(inference: Inference, { receiver, verdict }: Case, name: string): boolean {
  return verdict.kind === "intercepted" || (verdict.kind === "missing" && mayHaveUnseen(inference, receiver, name) !== undefined);
}
