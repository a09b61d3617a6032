import type { BundleSource } from "../../graph/build";
import type { StoredLayer } from "../../graph/bundle/layer";
import type { Facts } from "../../syntax/facts";
import type { Cache } from "../cache/cache";
import { digestOf } from "../cache/cache";
import { collectGarbage } from "../runtime/engine";
import type { GemPack } from "./gem-pack";

/** The files of the gems that stand in the bundle layer, and the layers that are made of them. */
export class BundleFiles implements BundleSource {
  readonly paths: readonly string[];
  private readonly places = new Map<string, [pack: GemPack, index: number]>();
  private readonly identity: string;
  /** Texts of the editor that differ from the disk's. */
  private readonly edited: ReadonlyMap<string, Facts>;
  private last: { key: string; layer: StoredLayer } | undefined;

  /** The packs must be finished. `pathOf` gives the analysis's name for a folder. */
  constructor(
    readonly packs: readonly GemPack[],
    private readonly pathOf: (folder: string) => string,
    private readonly cache: Cache | undefined,
    opened: ReadonlyMap<string, Facts> = new Map(),
  ) {
    for (const pack of packs) {
      const folder = pathOf(pack.folder);
      for (const [path, index] of pack.readableFiles) this.places.set(folder + path, [pack, index]);
    }
    this.paths = [...this.places.keys()].sort();
    const digestOfFacts = ({ code }: Facts): string => digestOf(code.strings, code.bytes);
    this.edited = new Map(
      [...opened].filter(([path, facts]) => this.has(path) && digestOfFacts(facts) !== digestOfFacts(this.onDisk(path))),
    );
    this.identity = digestOf(
      packs.map(({ identity }) => identity).join(),
      ...[...this.edited].map(([path, facts]) => path + digestOfFacts(facts)),
    );
  }

  has(path: string): boolean {
    return this.places.has(path);
  }

  factsOf(path: string): Facts {
    return this.edited.get(path) ?? this.onDisk(path);
  }

  keyFor(inputs: string): string {
    return digestOf(this.identity, inputs);
  }

  layerFor(key: string, make: () => StoredLayer): StoredLayer {
    if (this.last?.key === key) return this.last.layer;
    const cache = this.edited.size === 0 && this.packs.every(({ isRepeatable }) => isRepeatable) ? this.cache : undefined;
    const kept = cache?.read<StoredLayer>(`layer ${key}`);
    const layer = kept ?? make();
    if (!kept) cache?.write(`layer ${key}`, layer);
    this.last = { key, layer };
    // The graph that was replayed is five times the layer's size.
    if (!kept) collectGarbage();
    return layer;
  }

  /** Lets go of the last layer, where the cache has it. */
  release(): void {
    if (this.cache) this.last = undefined;
  }

  /** With the files that an editor has open. It is the same object where they change nothing. */
  withOpened(opened: ReadonlyMap<string, Facts>): BundleFiles {
    const other = new BundleFiles(this.packs, this.pathOf, this.cache, opened);
    return other.identity === this.identity ? this : other;
  }

  private onDisk(path: string): Facts {
    const [pack, index] = this.places.get(path) as [GemPack, number];
    return pack.factsAt(index);
  }
}
