import type { Doubt } from "../inference/doubts";
import { doubtOf } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import { isStrongEvidence } from "./evidence";
import type { Handling } from "./expectation";
import type { Outcome, Refusal } from "./outcome";

/** How sure we are that Ruby refuses something: an error, a `likely-` warning, or nothing. */
export type Certainty = "proven" | "likely" | "none";

/** A refusal of a call, of a constant or of a modifier's target, with all that could still let it through. */
export interface Doubted {
  doubts: readonly Doubt[];
  handling: Handling;
}

/** The one place that turns doubts into a certainty. Under a broad `rescue`, what is proven is reported as a warning. */
function certaintyOf({ doubts, handling }: Doubted, isEvidenceStrong: () => boolean, undoes = undoesRefusal): Certainty {
  // `rescue NoMethodError`, `assert_raises(NameError) { … }` or `if respond_to?(:name)`.
  if (handling === "expected") return "none";
  // Every class refuses it, and nothing unseen could change that.
  if (doubts.length === 0) return "proven";
  // `public(name)`, `eval(text)` or a stub: the doubt is about this very object, and not another that may come here too.
  if (doubts.some(undoes)) return "none";
  return isEvidenceStrong() ? "likely" : "none";
}

/** Of a call in standing code, where a guess is wrong far more often than right. */
export function certaintyOfCall(inference: Inference, outcome: Outcome, refusal: Refusal): Certainty {
  return certaintyOf({ doubts: outcome.doubts, handling: refusal.handling }, () => isStrongEvidence(inference, outcome, refusal));
}

/** Of a call that may reach what the change under review hid, removed or gave other parameters. That turns the odds round. */
export function certaintyAfterChange(refusal: Doubted): Certainty {
  return certaintyOf({ ...refusal, doubts: [UNPROVEN_RECEIVER, ...refusal.doubts] }, () => true);
}

/** Of a call or a constant that worked before the change, and that cannot work now for any class that it is known to reach. */
export function certaintyOfBreakage(breakage: Doubted): Certainty {
  return certaintyOf(breakage, () => true);
}

/** Of a private constant, or of a name that `private`, `alias` or `undef` does not find. Neither is ever guessed at. */
export function certaintyOfName(refusal: Doubted): Certainty {
  return certaintyOf(refusal, () => false);
}

/** Of a name that the change has written, or broken, and that nothing answers. */
export function certaintyOfWrongName(absence: Doubted, isEvidenceStrong: () => boolean): Certainty {
  return certaintyOf(absence, isEvidenceStrong, ({ effect }) => effect === "publishes");
}

const UNPROVEN_RECEIVER = doubtOf("untraced-value", "the receiver is not proven");

function undoesRefusal({ cause, effect }: Doubt): boolean {
  switch (cause) {
    // `const_set(name, …)` may mean another class by this name.
    case "computed-constant":
    // `Dropzone.deliver_to(scanner)`: the code may be there for the gem's objects.
    case "absent-caller":
    // `module Airing; def air = itself.open` is refused by one includer, and may be written for another.
    case "unknown-includers":
      return true;
    default:
      return effect === "publishes";
  }
}
