import type { RubyModule } from "../../graph/model/modules";
import type { GivenName } from "../../inference/conventions";
import type { Doubt } from "../../inference/doubts";
import type { Node } from "../../syntax/nodes";
import type { Certainty } from "../certainty";
import type { Handling } from "../expectation";
import type { Message } from "../messages";
/** A name that nothing answers. */
export interface WrongName {
  kind: "method" | "constant" | GivenName["kind"];
  node: Node;
  name: string;
  /** The class that lacks it. Undefined where the receiver is unknown, or the name needs none. */
  holder: RubyModule | undefined;
  /** How the method is reached. */
  call?: Message;
  /** Where a template was looked for, or the template that refuses a local. */
  template?: string | undefined;
  certainty: Certainty;
  /** With no certainty, why the name could not be checked. */
  doubts: readonly Doubt[];
  handling: Handling;
  /** What was most likely meant, as it would be written in the name's place. */
  nearName(): string | undefined;
}
