import type { Change, MethodChange } from "../graph/changes/change";
import { append, NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { placedAt } from "../inference/doubts";
import type { Basis } from "../inference/types";
import type { Node } from "../syntax/nodes";
import type { Certainty } from "./certainty";
import type { Handling } from "./expectation";
import type { Message } from "./messages";
import type { Attempt, Reason, Verdict } from "./verdict";

/** What Ruby does with a message, for every class that its receiver can be. */
export interface Outcome {
  message: Message;
  attempt: Attempt | undefined;
  cases: Case[];
  /** The receiver can be nothing but those. */
  isClosed: boolean;
  /** It can also be nil or false, which are no cases. */
  falsy: readonly RubyModule[];
  /** Why we believe in the class that refuses. */
  basis: Basis;
  /** Where no case lets the call through, and one refuses it. */
  refusal: Refusal | undefined;
  doubts: readonly Doubt[];
  certainty: Certainty;
  /** What the change under review did, that the call is refused for. */
  change?: Change;
  /** A change that the call may reach, where too little speaks for that to warn of it. */
  unsureOf?: MethodChange;
  /** Where the call fails for a method that is gone, or for its arguments. */
  breakage?: Breakage;
}

export interface Case {
  receiver: RubyModule;
  basis: Basis;
  verdict: Verdict;
}

export interface Refusal {
  reason: Reason;
  receiver: RubyModule;
  entry: MethodEntry;
  /** What speaks for that class, where the receiver is not proven. */
  evidence: string | undefined;
  handling: Handling;
}

export function unjudged(message: Message, doubts: readonly Doubt[] = NONE, attempt?: Attempt): Outcome {
  return {
    message,
    attempt,
    cases: [],
    isClosed: false,
    falsy: NONE,
    basis: "code",
    refusal: undefined,
    doubts,
    certainty: "none",
  };
}

export function addDoubts(outcome: Outcome, doubts: readonly Doubt[]): void {
  if (doubts.length === 0) return;
  const { site, written } = outcome.message;
  const placed = doubts.every(({ place }) => place) ? doubts : placedAt(doubts, { file: site.scope.flow.file, node: written });
  if (outcome.doubts.length === 0 && placed.length === 1) outcome.doubts = placed;
  else {
    const byNode = new Map<Node | undefined, Doubt[]>();
    const isNew = (doubt: Doubt): boolean => {
      const isKnown = byNode
        .get(doubt.place?.node)
        ?.some(({ cause, effect }) => cause === doubt.cause && effect === doubt.effect);
      if (!isKnown) append(byNode, doubt.place?.node, doubt);
      return !isKnown;
    };
    outcome.doubts = [...outcome.doubts, ...placed].filter(isNew);
  }
}

export interface Breakage {
  kind: "removed" | "arguments";
  receiver: RubyModule;
  certainty: Exclude<Certainty, "none">;
  /** What speaks for it, where it is not proven. */
  evidence: string | undefined;
  handling: Handling;
  /** The method whose parameters the arguments do not fit, with what Ruby says of them. */
  misfit?: { entry: MethodEntry; error: string };
}
