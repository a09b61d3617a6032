/**
 * One number and one string object for each name, until the table is cleared. Strings from a worker or from the
 * cache are compared letter by letter; these are compared by address. The table is made of typed arrays, so that a name
 * is numbered where it stands in a longer text, and becomes a string only once it is asked for.
 */

/** Enough for a monolith. The system lends the memory only as it is touched. */
const FIRST_SLOTS = 2 ** 18;

/** Pairs of a hash and an id plus one, with open addressing. */
let slots = new Int32Array(FIRST_SLOTS);
/** The letters of all names in a row, and where each name's begin. */
let letters = new Uint16Array(16_384);
const starts: number[] = [0];
const strings: (string | undefined)[] = [];

export function countOfNames(): number {
  return strings.length;
}

/** No id may be in use any more. The strings stay good, since the engine keeps one of each. */
export function clearNames(): void {
  slots = new Int32Array(FIRST_SLOTS);
  letters = new Uint16Array(16_384);
  [starts.length, strings.length] = [1, 0];
}

export function idOfName(name: string): number {
  return idOfSlice(name, 0, name.length);
}

export function idOfSlice(text: string, start: number, end: number): number {
  const hash = hashOf(text, start, end);
  const mask = slots.length - 2;
  let slot = hash & mask;
  for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
    const id = (slots[slot + 1] as number) - 1;
    if (slots[slot] === hash && isSpelled(id, text, start, end)) return id;
  }
  slots[slot] = hash;
  slots[slot + 1] = strings.push(undefined);
  keepLetters(text, start, end);
  if (strings.length * 4 > slots.length) growSlots();
  return strings.length - 1;
}

export function nameWithId(id: number): string {
  return strings[id] ?? spell(id);
}

const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

/** FNV-1a, cut to fit a small integer. */
export function hashOf(text: string, start: number, end: number): number {
  let hash = FNV_OFFSET;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), FNV_PRIME);
  return hash >>> 3;
}

/** The same of a name, which need not become a string for it. */
export function hashOfNameWithId(id: number): number {
  let hash = FNV_OFFSET;
  for (let at = starts[id] as number; at < (starts[id + 1] as number); at++)
    hash = Math.imul(hash ^ (letters[at] as number), FNV_PRIME);
  return hash >>> 3;
}

function isSpelled(id: number, text: string, start: number, end: number): boolean {
  const offset = (starts[id] as number) - start;
  if (starts[id + 1] !== offset + end) return false;
  for (let at = start; at < end; at++) if (letters[offset + at] !== text.charCodeAt(at)) return false;
  return true;
}

function keepLetters(text: string, start: number, end: number): void {
  const offset = (starts[starts.length - 1] as number) - start;
  if (offset + end > letters.length) {
    const grown = new Uint16Array(2 * (offset + end));
    grown.set(letters);
    letters = grown;
  }
  for (let at = start; at < end; at++) letters[offset + at] = text.charCodeAt(at);
  starts.push(offset + end);
}

function growSlots(): void {
  const old = slots;
  slots = new Int32Array(old.length * 4);
  const mask = slots.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let slot = (old[from] as number) & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = old[from] as number;
    slots[slot + 1] = old[from + 1] as number;
  }
}

const LETTERS_PER_CALL = 1024;

function spell(id: number): string {
  const first = starts[id] as number;
  const length = (starts[id + 1] as number) - first;
  let text = "";
  for (let done = 0; done < length; done += LETTERS_PER_CALL) {
    const codes = new Array<number>(Math.min(length - done, LETTERS_PER_CALL));
    for (let at = 0; at < codes.length; at++) codes[at] = letters[first + done + at] as number;
    text += String.fromCharCode(...codes);
  }
  strings[id] = interned(text);
  return strings[id];
}

const OWN_KEYS = new Proxy<Record<string, string>>({}, { get: (_, key) => key });

/** The engine keeps one copy of each property key, which is also the one that a literal in our code stands for. */
export function interned(text: string): string {
  return OWN_KEYS[text] as string;
}
