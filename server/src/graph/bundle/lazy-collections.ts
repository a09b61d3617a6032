import type { AppendsLazily } from "../model/lists";

/** Fills a collection. */
type Fill<Collection> = (collection: Collection) => void;

/** Makes the object that a number stands for. */
type Revive = (word: number) => unknown;

/** Looks for one key in a frozen map. */
type Find = (key: string) => { held: unknown } | undefined;

const FILL = Symbol("fill");
const REVIVE = Symbol("revive");
const FIND = Symbol("find");
const MISSES = Symbol("misses");

/**
 * A map that is filled when it is first used, and is a plain one from then on. With `revive`, it is filled with numbers, and
 * each gives way to its object when that is asked for.
 */
export function lazyMap(fill: Fill<Map<unknown, unknown>>, revive: Revive | undefined): Map<unknown, unknown> {
  return new LazyMap(fill, revive);
}

/** The same, but that it takes in only the keys that it is asked for, until something needs them all. */
export function indexedMap(fill: Fill<Map<unknown, unknown>>, revive: Revive | undefined, find: Find): Map<unknown, unknown> {
  return new IndexedMap(fill, revive, find);
}

export function lazySet(fill: Fill<Set<unknown>>): Set<unknown> {
  return new LazySet(fill);
}

class LazyMap extends Map<unknown, unknown> {
  [FILL]: Fill<Map<unknown, unknown>>;
  [REVIVE]: Revive | undefined;

  constructor(fill: Fill<Map<unknown, unknown>>, revive: Revive | undefined) {
    super();
    this[FILL] = fill;
    this[REVIVE] = revive;
  }
}

class LazySet extends Set<unknown> {
  [FILL]: Fill<Set<unknown>>;

  constructor(fill: Fill<Set<unknown>>) {
    super();
    this[FILL] = fill;
  }
}

/** A call through `super` takes several times as long. */
const { get: getOfMap, set: setOfMap, has: hasOfMap } = Map.prototype;

/** What a lazy map becomes while some of its values are numbers. A run asks a class for few of its methods. */
class MapOfWords extends Map<unknown, unknown> implements AppendsLazily {
  declare [REVIVE]: Revive;

  override get(key: unknown): unknown {
    const held = getOfMap.call(this, key);
    if (typeof held !== "number" && !(held instanceof FrozenList)) return held;
    const value = this[REVIVE](typeof held === "number" ? held : held.word);
    if (held instanceof FrozenList) for (const item of held.added) (value as unknown[]).push(item);
    setOfMap.call(this, key, value);
    return value;
  }

  appendIfFrozen(key: unknown, item: unknown): boolean {
    const held = getOfMap.call(this, key);
    if (typeof held === "number") setOfMap.call(this, key, new FrozenList(held, [item]));
    else if (held instanceof FrozenList) held.added.push(item);
    else return false;
    return true;
  }
}

const { get: getOfWords, appendIfFrozen } = MapOfWords.prototype;

class IndexedMap extends Map<unknown, unknown> implements AppendsLazily {
  [FILL]: Fill<Map<unknown, unknown>>;
  [REVIVE]: Revive | undefined;
  [FIND]: Find;
  [MISSES] = new Set<unknown>();

  constructor(fill: Fill<Map<unknown, unknown>>, revive: Revive | undefined, find: Find) {
    super();
    this[FILL] = fill;
    this[REVIVE] = revive;
    this[FIND] = find;
  }

  override has(key: unknown): boolean {
    return hasOfMap.call(this, key) || this.takeIn(key);
  }

  private takeIn(key: unknown): boolean {
    if (typeof key !== "string" || this[MISSES].has(key)) return false;
    const found = this[FIND](key);
    if (found) setOfMap.call(this, key, found.held);
    else this[MISSES].add(key);
    return found !== undefined;
  }

  override get(key: unknown): unknown {
    const held = getOfMap.call(this, key);
    if (typeof held === "object" && !(held instanceof FrozenList)) return held;
    return held !== undefined || this.takeIn(key) ? (this[REVIVE] ? getOfWords : getOfMap).call(this, key) : undefined;
  }

  appendIfFrozen(key: unknown, item: unknown): boolean {
    return this[REVIVE] !== undefined && this.has(key) && appendIfFrozen.call(this, key, item);
  }
}

/** Each class of a project adds to the owners of `initialize`, of which a bundle has thousands. */
class FrozenList {
  constructor(
    readonly word: number,
    readonly added: unknown[],
  ) {}
}

interface Unfilled {
  [FILL]: Fill<unknown>;
  [REVIVE]?: Revive;
}

/** Each of those members first has the collection take another class, and is then looked up in that. */
function changeOnFirstUse<Collection>(prototype: object, keys: PropertyKey[], change: (collection: Collection) => void): void {
  for (const key of keys.filter((each) => each !== "constructor" && each !== Symbol.toStringTag)) {
    Object.defineProperty(prototype, key, {
      get(this: Collection) {
        change(this);
        return (this as Record<PropertyKey, unknown>)[key];
      },
    });
  }
}

changeOnFirstUse<Unfilled>(LazyMap.prototype, [...Reflect.ownKeys(Map.prototype), "appendIfFrozen"], (map) => {
  Object.setPrototypeOf(map, map[REVIVE] ? MapOfWords.prototype : Map.prototype);
  map[FILL](map);
});

changeOnFirstUse<Unfilled>(LazySet.prototype, Reflect.ownKeys(Set.prototype), (set) => {
  Object.setPrototypeOf(set, Set.prototype);
  set[FILL](set);
});

changeOnFirstUse<MapOfWords>(MapOfWords.prototype, ["values", "entries", "forEach", Symbol.iterator], (map) => {
  for (const key of map.keys()) map.get(key);
  Object.setPrototypeOf(map, Map.prototype);
});

const NEED_ALL_KEYS = ["size", "keys", "values", "entries", "forEach", "delete", "clear", Symbol.iterator];

// The frozen keys go first, so that the order does not depend on what has been asked for.
changeOnFirstUse<IndexedMap>(IndexedMap.prototype, NEED_ALL_KEYS, (map) => {
  Object.setPrototypeOf(map, Map.prototype);
  const known = [...map];
  map.clear();
  map[FILL](map);
  for (const [key, held] of known) map.set(key, held);
  if (map[REVIVE]) Object.setPrototypeOf(map, MapOfWords.prototype);
});
