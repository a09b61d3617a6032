/** Fills a collection. */
type Fill<Collection> = (collection: Collection) => void;

const FILL = Symbol("fill");

/** A map that is filled when it is first used, and is a plain one from then on. */
export function lazyMap(fill: Fill<Map<unknown, unknown>>): Map<unknown, unknown> {
  return new LazyMap(fill);
}

export function lazySet(fill: Fill<Set<unknown>>): Set<unknown> {
  return new LazySet(fill);
}

class LazyMap extends Map<unknown, unknown> {
  [FILL]: Fill<Map<unknown, unknown>>;

  constructor(fill: Fill<Map<unknown, unknown>>) {
    super();
    this[FILL] = fill;
  }
}

class LazySet extends Set<unknown> {
  [FILL]: Fill<Set<unknown>>;

  constructor(fill: Fill<Set<unknown>>) {
    super();
    this[FILL] = fill;
  }
}

interface Unfilled {
  [FILL]: Fill<unknown>;
}

function fillOnFirstUse(lazy: object, plain: object): void {
  const filled = (collection: Unfilled): Record<PropertyKey, unknown> => {
    Object.setPrototypeOf(collection, plain);
    collection[FILL](collection);
    return collection as object as Record<PropertyKey, unknown>;
  };
  for (const key of Reflect.ownKeys(plain)) {
    if (key === "constructor" || key === Symbol.toStringTag) continue;
    Object.defineProperty(lazy, key, {
      get(this: Unfilled) {
        return filled(this)[key];
      },
    });
  }
}

fillOnFirstUse(LazyMap.prototype, Map.prototype);
fillOnFirstUse(LazySet.prototype, Set.prototype);
