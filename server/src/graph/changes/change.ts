import type { MethodEntry, Place, RubyModule } from "../model/modules";
import type { MethodState } from "./method-state";

/** Something that a class could answer before the change under review, and answers differently now. */
export type Change = MethodChange | RemovedConstant;
export type MethodChange = Hiding | Removal | OtherParameters;

interface OfMethod {
  /** It holds for this module, and for those of its descendants that find the same. */
  module: RubyModule;
  name: string;
  before: MethodState;
  /** The line that does it, as near as the new text shows. */
  place: Place | undefined;
}

/** The method is out of its callers' reach. */
export interface Hiding extends OfMethod {
  kind: "hidden";
  /** What the lookup finds now. */
  entry: MethodEntry;
  /** The ancestor whose method stood in front of the entry, and is gone. */
  removedFrom: string | undefined;
}

export interface Removal extends OfMethod {
  kind: "removed";
  /** The label of the ancestor that had it. */
  formerOwner: string;
  renamedTo: MethodEntry | undefined;
  /** As opposed to a gem's, or Ruby's. */
  wasProjects: boolean;
  /** The module is gone too, and `module` only bears its name. No class included it: single objects were extended with it. */
  isOfLostMixin?: boolean;
  /** What the old version said of it, where it was deprecated. */
  advice?: string | undefined;
}

export interface OtherParameters extends OfMethod {
  kind: "parameters";
  entry: MethodEntry;
}

export interface RemovedConstant {
  kind: "constant";
  /** Its last part. */
  name: string;
  /** The name of the module that held it. */
  formerOwner: string;
  renamedTo: string | undefined;
  /** As opposed to a gem's, or Ruby's. */
  wasProjects: boolean;
  /** Then other code that has the name never meant this one. */
  wasOfTests: boolean;
  /** It is no constant, but a library that Ruby has given up to a gem, which the lock file lacks. `name` is that gem's. */
  isLibrary?: boolean;
  /** What the old version said of it, where it was deprecated. */
  advice?: string | undefined;
  place: Place | undefined;
}

export function constantLabel({ formerOwner, name }: RemovedConstant): string {
  return formerOwner === "Object" ? name : `${formerOwner}::${name}`;
}
