import { splitWords } from "../../syntax/facts";
import { hashOf, hashOfNameWithId } from "../../syntax/names";
import type { SourceFile } from "../../syntax/source-file";
import type { UseKind } from "../../syntax/uses";
import { KeySet, kindOfUse, nameIdOfUse, USE } from "../../syntax/uses";

/** The sorted hashes of names, each with a kind of use. About one absent name in 20,000 passes for present. */
export type NameFilter = Int32Array;

export const CALLING_USES = [USE.sent, USE.sentToSelf, USE.mentioned] as const;

/** Of the names that those files call, or hold as a symbol. */
export function filterOfCalls(files: Iterable<SourceFile>): NameFilter {
  const seen = new KeySet();
  const hashes: number[] = [];
  for (const { uses } of files) {
    for (const key of uses.keys) {
      if (kindOfUse(key) > USE.mentioned || seen.has(key)) continue;
      seen.add(key);
      hashes.push(withKind(hashOfNameWithId(nameIdOfUse(key)), kindOfUse(key)));
    }
  }
  return Int32Array.from(hashes).sort();
}

/** Of the methods that those files may define. */
export function filterOfMethods(files: readonly SourceFile[]): NameFilter {
  return Int32Array.from(
    new Set(files.flatMap(({ facts }) => splitWords(facts.methodNames).map((name) => hashFor(name, USE.sent)))),
  ).sort();
}

export function mayHold(filter: NameFilter, name: string, kind: UseKind = USE.sent): boolean {
  const hash = hashFor(name, kind);
  let [low, high] = [0, filter.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((filter[middle] as number) < hash) low = middle + 1;
    else high = middle;
  }
  return filter[low] === hash;
}

function hashFor(name: string, kind: UseKind): number {
  return withKind(hashOf(name, 0, name.length), kind);
}

function withKind(hash: number, kind: UseKind): number {
  return (hash << 2) | kind;
}
