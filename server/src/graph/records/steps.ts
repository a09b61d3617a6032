import type { Node } from "../../syntax/nodes";
import type { MethodEntry, Place, RubyModule } from "../model/modules";
import type { Value } from "../model/values";

/** When the replay ran a piece of load-time code, and with what. */
export interface Moment {
  from: number;
  to: number;
  /** Of a call, each receiver that it had; of a body or a block, each `self`. */
  values: Value[];
}

/** A load-time step that a rule may have something to say about. */
export type Step = MissingTarget | IgnoredSection | IdleModifier | MixinStep | UndefStep;

/** A modifier, an alias or a removal named something that was not there at that time. */
export interface MissingTarget {
  kind: "missing-target";
  node: Node;
  verb: string;
  module: RubyModule;
  name: string;
  /** Where Ruby looks for the name. */
  among: "ancestors" | "own methods" | "own constants";
  time: number;
}

/** A definition stands under a bare modifier that does not apply to it. */
export interface IgnoredSection {
  kind: "ignored-section";
  node: Node;
  modifier: Place;
  entry: MethodEntry;
}

/** A modifier that has no section form was called without a name. */
export interface IdleModifier {
  kind: "idle-modifier";
  node: Node;
  verb: string;
}

export interface MixinStep {
  kind: "mixin";
  node: Node;
  target: RubyModule;
  mixin: RubyModule;
  time: number;
}

export interface UndefStep {
  kind: "undef";
  node: Node;
  entry: MethodEntry;
  hidden: readonly MethodEntry[];
}
