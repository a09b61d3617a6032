import type { ConstantBreakage } from "../dispatch/changes/constants";
import type { StaleOverride } from "../dispatch/changes/overrides";
import type { LostTarget } from "../dispatch/changes/removed";
import type { UnsureCalls } from "../dispatch/changes/suspects";
import type { ConstantRefusal } from "../dispatch/constants";
import type { DeprecatedUse } from "../dispatch/deprecated";
import type { Handling } from "../dispatch/expectation";
import type { WrongName } from "../dispatch/names/wrong-name";
import type { Outcome } from "../dispatch/outcome";
import type { MethodEntry, Place } from "../graph/model/modules";
import type { Step } from "../graph/records/steps";
import type { Scope } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Def, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";

export type Severity = "error" | "warning" | "hint";

export interface Rule {
  name: string;
  severity: Severity;
  summary: string;
  /** Markdown, for docs/rules.md. */
  explanation: string;
  /** A test holds that the bad example is reported by this rule, and the good one by none. */
  examples: {
    bad: string;
    good: string;
    /** Of a rule about a change, the program before it. */
    before?: string;
    /** The project's other files, by their paths. */
    beside?: Record<string, string>;
  };
  /** It runs only where the settings or `--only` ask for it. */
  isOff?: boolean;
  isOffInTests?: boolean;
  checkMessage?(outcome: Outcome, where: Where): Report | undefined;
  checkConstant?(refusal: ConstantRefusal): Report | undefined;
  checkRemovedConstant?(breakage: ConstantBreakage): Report | undefined;
  /** The kinds of name that `checkName` reports. */
  nameKinds?: readonly WrongName["kind"][];
  checkName?(wrong: WrongName): Report | undefined;
  checkLostTarget?(lost: LostTarget): Report | undefined;
  checkOverride?(stale: StaleOverride): Report | undefined;
  checkDeprecation?(use: DeprecatedUse): Report | undefined;
  checkUnsureCalls?(unsure: UnsureCalls): Report | undefined;
  checkStep?(step: Step, where: Where): Report | undefined;
  /** Of a `def`, with the last entry that it has under its own name. */
  checkDef?(def: Def, entry: MethodEntry, where: Where): Report | undefined;
  /** Of a `def` inside another. */
  checkNestedDef?(scope: Scope, where: Where): Report | undefined;
}

export interface Where {
  inference: Inference;
  file: SourceFile;
}

export interface Report {
  /** The finding's range is this node's name. */
  node: Node;
  message: string;
  method: string;
  owner: string;
  notes: Note[];
  help: string;
  handling?: Handling;
  /** A finding of an error's rule that is not proven, and so is a warning. */
  isUnproven?: boolean;
}

export interface Note {
  place: Place;
  text: string;
}

export function noteAt(place: Place | undefined, text: string): Note[] {
  return place ? [{ place, text }] : [];
}
