import { cap } from "../../syntax/caps";

/**
 * Steps for all that one load-time call runs. Most code defines nothing, so a call starts with little, and earns more
 * with each change to a table, each item of a literal list, and the length of each body that defines.
 */
export const FUEL = { start: 160, earned: 100, charactersPerStep: 3 };

/** Steps for all the calls and loops of one file, so that a macro that defines without end does end. */
export const FUEL_PER_FILE = 1_000_000;

/** A method that has used up its fuel this often, and defined nothing, is no longer followed. */
export const MAX_FRUITLESS_RUNS = 2;

export const MAX_CALL_DEPTH = cap(16);

/** Calls on plain objects rarely define anything, so they are followed less far. */
export const MAX_OBJECT_CALL_DEPTH = 3;

/** Nesting of the walk across calls and requires, which must fit the stack. */
export const MAX_HEIGHT = 900;

/** Longer lists are taken as unknown. */
export const MAX_LIST_LENGTH = cap(500);

export const MAX_TEXT_LENGTH = 400;

/** Of the receivers or selves of one piece of code, more than this many are taken as unknown. */
export const MAX_RECORDED_VALUES = cap(24);

export const OUT_OF_FUEL = new Error("the replay ran out of fuel");

/** Thrown from a pause, where the work's result is no longer wanted. */
export class Cancelled extends Error {}
