import type { Graph } from "../../graph/graph";
import { lookUp } from "../../graph/lookup/methods";
import type { RubyModule } from "../../graph/model/modules";
import { bitsOfName, isCallable } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import type { Doubt } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { words } from "../../syntax/vocabulary";
import type { Message } from "../messages";

export type GuessName = "only-name" | "use" | "variable-name";

/** For a receiver that inference knows nothing of: one way to pick its class from the words around it. */
export interface Guess {
  name: GuessName;
  /** Whether the guess still says something of a receiver that is unknown for this reason. */
  survives(doubt: Doubt): boolean;
  make(clues: Clues): { classes: readonly RubyModule[]; evidence: string } | undefined;
}

export interface Clues {
  inference: Inference;
  message: Message;
  /** The modules that define the method. */
  owners: readonly RubyModule[];
  /** What the receiver is called, if it is a variable or a reader. */
  variable: string | undefined;
  /** The other methods that the same object is sent, but for those of every object. */
  otherCalls: readonly string[];
  /** Those sent to any variable of that name in the file. */
  otherCallsInFile(): readonly string[];
  isPublicIn(module: RubyModule): boolean;
  /** Whether nothing but such a call would use the class's hidden method. */
  isOnlyUseIn(module: RubyModule): boolean;
}

/** A name with more owners than this is too common to reason about. */
export const MAX_OWNERS = 80;

export function answers(graph: Graph, module: RubyModule, name: string): boolean {
  const owners = graph.owners.get(name) ?? [];
  const ancestors = graph.ancestorsOf(module);
  if (owners.length < ancestors.size && !graph.builtIns.hasPublicMethod(name))
    return owners.some((owner) => ancestors.has(owner));
  const bits = bitsOfName(name);
  for (const ancestor of ancestors) if (ancestor.historyOf(name, bits)) return true;
  return false;
}

export function isPublic(graph: Graph, module: RubyModule, name: string): boolean {
  return lookUp(graph, module, name, FINAL_VIEW).entries.some(
    (entry) => isCallable(entry) && entry.visibility !== "private" && entry.visibility !== "protected",
  );
}

/** The owner, if it has all those methods; or else its descendants that do. */
export function membersAnswering(graph: Graph, owner: RubyModule, names: readonly string[]): RubyModule[] {
  const answersAll = (module: RubyModule): boolean => names.every((name) => answers(graph, module, name));
  if (answersAll(owner)) return [owner];
  return names.every((name) => graph.owners.has(name))
    ? (graph.familyOf(owner) ?? []).slice(0, MAX_OWNERS).filter(answersAll)
    : [];
}

/** Beside Kernel's own, names that often come from a `method_missing`, a column, a Struct or an unread gem. */
export const COMMON_NAMES = words(
  `id name type key value data path url uri body text title status state code message options config params request response
   headers env call run log logger user size count length file line date time host port method action content label version
   error errors result source target parent context session connection client close read write get post put delete`,
);
