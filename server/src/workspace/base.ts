import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Snapshot } from "../graph/changes/snapshot";
import type { Gem } from "../graph/loading/load-path";
import type { SourceFile } from "../syntax/source-file";
import { digestOf } from "./cache";
import type { Configuration } from "./configuration";
import { configure, gemRulesOf } from "./configuration";
import { Discovery } from "./discovery";
import { decodeText } from "./encoding";
import type { Bundle } from "./gems/bundle";
import { blobIdOf, type Commit } from "./git";
import type { IndexingOptions } from "./indexing";
import { digestOfBlob, Indexing } from "./indexing";
import { Lines } from "./lines";
import type { Project } from "./project";
import { readTextIfAny } from "./reading";

/** A project as it was at a commit, under today's settings. What has not changed since is not read again. */
export class Base {
  /** The gems whose old version is not installed, each as `name version`. Today's version stands in. */
  readonly missingGems: string[] = [];
  /** The rules that report inside gems: today's, or those for an upgrade. */
  readonly gemRules: Configuration["gemRules"];
  /** The paths that have changed or gone since. Known once the project is open. */
  readonly changedPaths = new Set<string>();
  private readonly uncompared: Gem[] = [];
  private readonly configuration: Configuration;
  private opened: Promise<Project> | undefined;

  constructor(
    private readonly now: Project,
    readonly commit: Commit,
    private readonly options: IndexingOptions,
  ) {
    const { root, configuration } = now;
    const old = configure(root, configuration.overrides, configuration.settings, (absolute) => this.textOf(absolute));
    const today = new Map(configuration.bundle.gems.map((gem) => [gem.name, gem]));
    const standInFor = (missing: string): Gem | undefined => today.get(missing.split(" ")[0] as string);
    for (const missing of old.bundle.missing) {
      const gem = standInFor(missing);
      if (gem) this.missingGems.push(missing);
      if (gem) this.uncompared.push(gem);
    }
    const bundle = {
      ...old.bundle,
      gems: [...old.bundle.gems, ...this.uncompared],
      missing: old.bundle.missing.filter((each) => !standInFor(each)),
    };
    const foldersOf = ({ gems }: Bundle): string => String(gems.flatMap(({ requirePaths }) => requirePaths).sort());
    const isLockChanged = this.uncompared.length > 0 || foldersOf(bundle) !== foldersOf(configuration.bundle);
    const isUpgrade = isLockChanged && configuration.overrides.isOfChange;
    this.gemRules = configuration.gemRules ?? (isUpgrade ? gemRulesOf(configuration.overrides) : undefined);
    this.configuration = { ...old, bundle, gemRules: this.gemRules };
  }

  /** Tells this base from any other, given today's files. */
  get identity(): string {
    const {
      ruby,
      bundle: { homes: _, ...bundle },
      tables,
    } = this.configuration;
    return digestOf(JSON.stringify([this.commit.id, ruby.version, bundle, tables, this.configuration.settings.include]));
  }

  /** Whether the file is of a gem whose two versions could not be compared. */
  isUncompared(path: string): boolean {
    return this.uncompared.some(({ name }) => this.now.gemOf(path)?.name === name);
  }

  isAsCommitted(path: string): boolean {
    return this.now.digests.get(path) === digestOfBlob(path, this.commit.blobs.get(path) ?? "");
  }

  /** Ask once today's project is indexed. */
  async snapshot(): Promise<Snapshot> {
    const { cache } = this.options;
    // What git does not hold, such as a gem or a submodule, is taken as it is today.
    const others = [...this.now.digests].filter(([path]) => this.isKept(path) && !this.commit.blobs.has(path));
    const [name, inputs] = [`snapshot ${this.now.root}`, digestOf(this.identity, String(others.sort()))];
    const last = cache?.read<{ inputs: string; snapshot: Snapshot }>(name);
    if (last?.inputs === inputs) return last.snapshot;
    const snapshot = (await this.open()).analysis.snapshot();
    cache?.write(name, { inputs, snapshot });
    return snapshot;
  }

  open(): Promise<Project> {
    this.opened ??= this.index();
    return this.opened;
  }

  private async index(): Promise<Project> {
    const { now, commit, changedPaths } = this;
    const old = now.withConfiguration(this.configuration);
    const shared = now.analysis.paths.filter((path) => {
      if (commit.blobs.has(path)) return this.isAsCommitted(path);
      return this.isKept(path) && (!now.isInGem(path) || old.isInGem(path));
    });
    for (const path of shared) {
      const { origin, facts } = now.analysis.file(path) as SourceFile;
      old.analysis.setFile(path, origin, facts);
    }
    const discovery = new Discovery(now.root, now.configuration);
    const wasRuby = (path: string): boolean =>
      now.analysis.file(path) !== undefined ||
      now.skipped.has(path) ||
      (!now.isLoose && discovery.wouldFind(path) && !existsSync(now.absoluteOf(path)));
    const changed = [...commit.blobs].filter(([path]) => !old.analysis.file(path) && wasRuby(path));
    const contents = commit.read(changed.map(([, id]) => id));
    const own = changed.map(([path], index) => ({
      absolute: now.absoluteOf(path),
      pack: `${now.root} base`,
      bytes: contents[index] as Buffer,
    }));
    const ofGems = old.gemFiles(
      (gem) => !now.configuration.bundle.gems.some(({ requirePaths }) => String(requirePaths) === String(gem.requirePaths)),
    );
    const indexing = await Indexing.read([...own, ...ofGems], this.options);
    await indexing.extract();
    indexing.updateCache();
    for (const { absolute, extracted } of indexing.files) {
      const path = old.pathOf(absolute);
      if (extracted) old.take(path, extracted, old.isInGem(path) ? "gem" : undefined);
    }
    for (const { absolute, bytes } of own) {
      const path = old.pathOf(absolute);
      changedPaths.add(path);
      if (old.analysis.file(path)) old.overlays.set(path, { lines: new Lines(decodeText(bytes).text), pendingEdit: undefined });
    }
    old.analysis.setEnvironment(old.environment);
    return old;
  }

  /** Of a file that the commit lacks: whether that is for git's not holding it, rather than for its being new. */
  private isKept(path: string): boolean {
    return isAbsolute(path) || this.now.isInGem(path) || this.commit.isOpaque(path);
  }

  /** A file that the commit lacks, such as an ignored lock file, is as it is today. */
  private textOf(absolute: string): string | undefined {
    const id = this.commit.blobs.get(this.now.pathOf(absolute));
    const today = readTextIfAny(absolute);
    const isSame = id === undefined || (today !== undefined && blobIdOf(Buffer.from(today)) === id);
    return isSame ? today : this.commit.read([id])[0]?.toString();
  }
}
