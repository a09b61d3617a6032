import type { Fingerprint } from "./new-findings";

export interface FindingsOfFile {
  found: Fingerprint[];
  /** The file had none in an earlier tree, and no change since has reached it. One from further away may have given it some. */
  isHandedOn: boolean;
}

/** A tree's findings, for each file that was judged. */
export type KnownFindings = Map<string, FindingsOfFile>;

/** The findings of a base, file by file. To judge a file there takes a replay of the base, so they are stored, and handed on from run to run. */
export class BaseFindings {
  constructor(
    private readonly known: KnownFindings,
    private readonly store: (known: KnownFindings) => void,
  ) {}

  get fileCount(): number {
    return this.known.size;
  }

  /** `judge` gives the findings of these keys, and maybe of more. It is asked only if one of them is not known. */
  async of(keys: readonly string[], judge: () => Promise<Map<string, Fingerprint[]>>): Promise<Fingerprint[]> {
    const { known } = this;
    if (!keys.every((key) => known.has(key))) {
      for (const [key, found] of await judge()) known.set(key, { found, isHandedOn: false });
      this.store(known);
    }
    return keys.flatMap((key) => known.get(key)?.found ?? []);
  }

  hasAnyIn(path: string): boolean {
    return Boolean(this.known.get(path)?.found.length);
  }

  /** Returns whether there were any in those files. */
  forgetHandedOn(paths: readonly string[]): boolean {
    const handedOn = paths.filter((path) => this.known.get(path)?.isHandedOn);
    for (const path of handedOn) this.known.delete(path);
    return handedOn.length > 0;
  }

  /** For the next tree, the files that had none and that the change has not reached. */
  handOn(isUnreached: (path: string) => boolean): KnownFindings {
    return new Map(
      [...this.known].flatMap(([path, { found }]) =>
        found.length === 0 && isUnreached(path) ? [[path, { found, isHandedOn: true }]] : [],
      ),
    );
  }
}
