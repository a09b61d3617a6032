import type { Block, Def } from "../../syntax/nodes";
import type { Value } from "../model/values";
import type { Exit } from "./frame";
import { FUEL_PER_FILE } from "./limits";

/** The state of the walk, which each file's loading begins afresh. */
export interface Run {
  /** A `return`, `next` or `break` on its way out. */
  jump: { exit: Exit; value: Value } | undefined;
  /** The methods that are running, outermost first. */
  stack: (Def | Block)[];
  fuel: number;
  fuelOfFile: number;
}

/** The fuel of a file's own steps, which are not counted. */
export const UNLIMITED = 0x3fff_ffff;

export function newRun(): Run {
  return { jump: undefined, stack: [], fuel: UNLIMITED, fuelOfFile: FUEL_PER_FILE };
}

/** Ruby calls these itself, at steps that the replay has seen. */
export const HOOKS = new Set([
  "included",
  "extended",
  "prepended",
  "inherited",
  "append_features",
  "prepend_features",
  "extend_object",
  "method_added",
  "singleton_method_added",
]);
