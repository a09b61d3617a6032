/**
 * One number and one string object for each name, for the life of the process. Strings from a worker or from the
 * cache are compared letter by letter; these are compared by address.
 */
const ids = new Map<string, number>();
const names: string[] = [];

/** Longer strings are seldom names, and each one that an editor types would stay for good. */
const MAX_SHARED_LENGTH = 40;

export function idOfName(name: string): number {
  let id = ids.get(name);
  if (id === undefined) {
    const own = asPropertyKey(name);
    id = names.push(own) - 1;
    ids.set(own, id);
  }
  return id;
}

export function nameWithId(id: number): string {
  return names[id] as string;
}

/** An equal string, which for a name is the shared one. */
export function shared(text: string): string {
  return text.length > MAX_SHARED_LENGTH ? text : nameWithId(idOfName(text));
}

/** The engine keeps one copy of each property key, which is also the one that a literal in our code stands for. */
function asPropertyKey(name: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[name] = true;
  return Object.keys(holder)[0] as string;
}
