import { hashOf } from "../../syntax/names";
import type { Frozen } from "./format";
import { TAG_BITS } from "./format";

// A map of all the bundle's constants or methods is asked for few of them. It is frozen with a hash table of its keys, so that
// a run need not make a string of each. A slot holds the place of a key among the map's words, plus one.

/** With fewer keys, to thaw them all is as quick. */
export const MIN_INDEXED_KEYS = 400;

/** The power of two that leaves at least half of the slots free. */
function slotCountFor(keyCount: number): number {
  return 2 ** Math.ceil(Math.log2(2 * keyCount));
}

export function indexOfKeys(keys: readonly string[]): Int32Array {
  const slots = new Int32Array(slotCountFor(keys.length));
  const mask = slots.length - 1;
  keys.forEach((key, index) => {
    let slot = hashOf(key, 0, key.length) & mask;
    while (slots[slot] !== 0) slot = (slot + 1) & mask;
    slots[slot] = 2 * index + 1;
  });
  return slots;
}

/** For a map with `length` words of keys and values from `first` on, and its index behind them: where a key's value stands. */
export function searchIn(frozen: Frozen, first: number, length: number): (key: string) => number | undefined {
  const { words } = frozen;
  const mask = slotCountFor(length / 2) - 1;
  return (key) => {
    for (let slot = hashOf(key, 0, key.length) & mask; ; slot = (slot + 1) & mask) {
      const place = words[first + length + slot] as number;
      if (place === 0) return undefined;
      if (isText(frozen, (words[first + place - 1] as number) >> TAG_BITS, key)) return first + place;
    }
  };
}

function isText({ text, textEnds }: Frozen, number: number, key: string): boolean {
  const start = number === 0 ? 0 : (textEnds[number - 1] as number);
  if (textEnds[number] !== start + key.length) return false;
  for (let at = key.length - 1; at >= 0; at--) if (text[start + at] !== key.charCodeAt(at)) return false;
  return true;
}
