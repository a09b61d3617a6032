/** The one empty list, for the many that stay so. */
export const NONE: readonly never[] = [];

/** The list with one more item, which may be the same list. A first `push` would reserve room for seventeen. */
export function extended<Item>(list: readonly Item[], item: Item): Item[] {
  if (list.length === 0) return [item];
  if (list.length === 1) return [list[0] as Item, item];
  (list as Item[]).push(item);
  return list as Item[];
}

/** A map of the bundle layer can add to a list without thawing it. It says whether it did. */
export interface AppendsLazily {
  appendIfFrozen?(key: unknown, item: unknown): boolean;
}

export function append<Key, Item>(lists: Map<Key, Item[]> & AppendsLazily, key: Key, item: Item): void {
  if (lists.appendIfFrozen?.(key, item)) return;
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function replaceList<Key, Item>(lists: Map<Key, Item[]>, key: Key, list: Item[]): void {
  if (list.length > 0) lists.set(key, list);
  else lists.delete(key);
}

/** The numbers with room for so many, which may be the same array. */
export function withRoom(numbers: Int32Array, length: number): Int32Array {
  if (length <= numbers.length) return numbers;
  const grown = new Int32Array(length * 2);
  grown.set(numbers);
  return grown;
}
