import type { Node } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import { HOLE_MARKS } from "../../syntax/vocabulary";
import type { Place, RubyModule } from "../model/modules";
import type { Stamp, View } from "../model/timeline";
import { BUILT_IN } from "../model/timeline";
import { ANY_NAME } from "../model/values";

export type GapCause =
  | "missing-gem"
  | "unresolved-constant"
  | "unresolved-ancestor"
  | "native-extension"
  | "unread-file"
  | "evaluated-text"
  | "computed-name"
  | "computed-target"
  | "computed-module"
  | "computed-constant"
  | "computed-require"
  | "unknown-macro"
  | "generated-method"
  | "spent-fuel";

/** What the unseen code may have done to a method. */
export type Effect = "defines" | "publishes" | "hides";

/** Something that the replay could not see. Its reach is the module that holds it, its names, and its stamp's file. */
export interface Gap {
  cause: GapCause;
  message: string;
  place: Place | undefined;
  effect: Effect;
  /** A name, with holes where it is computed. */
  names: string;
  stamp: Stamp;
  /** The method that it puts in front passes its arguments on as they are. */
  onlyWraps?: boolean | undefined;
}

/** A gap whose class is unknown: `klass.define_method(:name)`, `def object.name`. */
export interface GapOnUnknownClass extends Gap {
  /** All that is known of the objects that it changes. */
  within: RubyModule | undefined;
  /** It changes one object, which must have been handed to it. */
  isOnOneObject: boolean;
  /** The method that it stands in, so that the callers of that name are in its reach. */
  inMethod: string | undefined;
}

export function gapOf(
  cause: GapCause,
  message: string,
  place: Place | undefined,
  stamp = BUILT_IN,
  effect: Effect = "defines",
  names = ANY_NAME,
): Gap {
  return { cause, message, place, effect, names, stamp };
}

/** For a message: `#{…}_changed?`. */
export function showPattern(names: string): string {
  return names.replace(HOLE_MARKS, "#{…}");
}

/** The code that asks, as far as the reach of a gap depends on it. */
export interface Viewpoint {
  view: View & { file: SourceFile };
  /** The receiver was just made, so that nothing else has had it in hand. */
  isNewObject: boolean;
  /** The call has an argument or a block. */
  passesSomething: boolean;
  /** Whether the file calls a method of that name. */
  calls(name: string): boolean;
  isInSameMethodAs(node: Node): boolean;
  /** Whether the object that a gap changes can be, or can be the class of, such a receiver. */
  mayBeChangedBy(gap: GapOnUnknownClass, receiver: RubyModule): boolean;
  /** Whether the file has that symbol. */
  mentions(name: string): boolean;
}
