/** Steps for all that one load-time call runs. A macro over a hundred names takes about 10,000. */
export const FUEL = { onModule: 50_000, onObject: 1_500, unplaced: 5_000 };

/** Steps for all the calls and loops of one file, so that many endless macros cost no more than a few. */
export const FUEL_PER_FILE = 500_000;

export const MAX_CALL_DEPTH = 16;

/** Calls on plain objects rarely define anything, so they are followed less far. */
export const MAX_OBJECT_CALL_DEPTH = 3;

/** Nesting of the walk across calls and requires, which must fit the stack. */
export const MAX_HEIGHT = 900;

/** Longer lists are taken as unknown. */
export const MAX_LIST_LENGTH = 2_000;

export const MAX_TEXT_LENGTH = 400;

/** Of the receivers or selves of one piece of code, more than this many are taken as unknown. */
export const MAX_RECORDED_VALUES = 24;

export const OUT_OF_FUEL = new Error("the replay ran out of fuel");
