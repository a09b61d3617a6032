import type { MethodChange } from "../../graph/changes/change";
import { inherits, inheritsFrom } from "../../graph/lookup/ancestry";
import type { Place, RubyModule } from "../../graph/model/modules";
import type { Inference } from "../../inference/inference";
import { isOfAbsentClass } from "../../inference/references";
import { fitsArity } from "../../syntax/arity";
import { isToSelf, mayForward } from "../callers/reach";
import type { Message } from "../messages";
import { argumentsOf } from "../messages";
import type { Case, Outcome } from "../outcome";
import type { Suspect, Weighed } from "../weighing/weighing";
import { sumOf, weigh } from "../weighing/weighing";

/** A change turns the odds round: its method counts for this many classes that it has left alone. */
const ODDS_OF_THE_CHANGED = 2.75;
/** Whoever took calls of the name out has seen the others too, and those that are left are most likely a namesake's. */
const ODDS_AFTER_A_SEARCH = 0.3;
/** With more other classes that have the method, it takes a clue to speak for the changed one. */
const MAX_RIVALS_WITHOUT_CLUE = 1;

export interface ChangedSuspect<Each extends MethodChange> extends Suspect {
  change: Each;
}

export interface Suspicion<Each extends MethodChange> {
  change: Each;
  /** A class that is known to come here, or else the changed one. */
  receiver: RubyModule;
  isKnown: boolean;
  /** Undefined where the call may reach the method, and too little speaks for that to warn of it. */
  evidence: string | undefined;
}

/** The changed method that a call most likely means, be it hidden, removed or given other parameters. Undefined where it can mean none. */
export function suspicionOf<Each extends MethodChange>(
  inference: Inference,
  outcome: Outcome,
  all: readonly ChangedSuspect<Each>[],
  { hasLostCallers = false } = {},
): Suspicion<Each> | undefined {
  const possible = all.filter(
    (suspect) => outcome.cases.some((each) => suspect.isMeantBy(each)) || mayReachUnseen(inference, outcome, suspect.change),
  );
  if (possible.length === 0) return undefined;
  const { suspects, rivals, unread } = weigh(inference, outcome, possible);
  const { suspect, evidence: clue } = suspects[0] as Weighed<ChangedSuspect<Each>>;
  const { change, module } = suspect;
  const known = outcome.cases.filter((each) => suspect.isMeantBy(each));
  const comer = (known.find(({ verdict }) => verdict.kind === "refused") ?? known[0])?.receiver;
  const odds = hasLostCallers && !comer && rivals.length > 0 ? ODDS_AFTER_A_SEARCH : ODDS_OF_THE_CHANGED;
  const isLikelier = odds * sumOf(suspects.map(({ weight }) => weight)) >= sumOf(rivals) + unread;
  const few =
    rivals.length === 0
      ? "no other class has it"
      : rivals.length <= MAX_RIVALS_WITHOUT_CLUE
        ? "only one other class has it"
        : undefined;
  const evidence = !isLikelier ? undefined : comer || rivals.length > 0 ? (clue ?? few) : few;
  return { change, receiver: comer && inherits(comer, module) ? comer : module, isKnown: comer !== undefined, evidence };
}

/** Of a method whose class is not known to come here. */
function mayReachUnseen(inference: Inference, outcome: Outcome, { before: { arity } }: MethodChange): boolean {
  const { message, cases, isClosed, doubts } = outcome;
  if (arity && !fitsArity(arity, argumentsOf(message))) return false;
  if (isToSelf(message) || (doubts.length > 0 && isOfAbsentClass({ doubts }))) return false;
  // An OpenStruct answers by its own keys, where a proxy hands the call on.
  const handsOn = (each: Case): boolean =>
    mayForward(inference, each, message.name) &&
    !inheritsFrom(each.receiver, "OpenStruct") &&
    !inheritsFrom(each.receiver, "Hash");
  return !isClosed || cases.some(handsOn);
}

/** The calls that may reach a changed method, and for which too little speaks to warn of each. */
export interface UnsureCalls {
  change: MethodChange;
  place: Place;
  calls: readonly Message[];
}
