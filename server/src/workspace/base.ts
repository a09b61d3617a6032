import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Snapshot } from "../graph/changes/snapshot";
import type { SourceFile } from "../syntax/source-file";
import { digestOf } from "./cache";
import { CommittedFiles } from "./committed-files";
import type { Configuration } from "./configuration";
import { configure, gemRulesOf } from "./configuration";
import { Discovery, hasRubyShebang } from "./discovery";
import { decodeText } from "./encoding";
import type { Bundle, InstalledGem } from "./gems/bundle";
import { bundlerConfigOf } from "./gems/bundler-config";
import { blobIdOf, type Commit } from "./git";
import type { IndexingOptions, WantedFile } from "./indexing";
import { digestOfBlob, Indexing } from "./indexing";
import { Lines } from "./lines";
import { isAtOrUnder } from "./paths";
import type { Project } from "./project";
import { readTextIfAny } from "./reading";

/** A gem's old version, as `name version`, that is not installed; or a path that the commit does not hold, with what it is. */
export type UncomparedPart = { gem: string } | { path: string; what: string };

export function describeUncompared(part: UncomparedPart, show: (path: string) => string): string {
  return "gem" in part
    ? `${part.gem} is not installed, so its upgrade is not compared: only proven calls are reported. Run \`gem install ${part.gem.replace(" ", " -v ")}\`.`
    : `${show(part.path)} is ${part.what}, so a change there is not compared`;
}

/** A project as it was at a commit, under today's settings. What has not changed since is not read again. */
export class Base {
  /** The gems whose old version is not installed, each as `name version`. Today's version stands in. */
  private readonly missingGems: string[] = [];
  /** The rules that report inside gems: today's, or those for an upgrade. */
  readonly gemRules: Configuration["gemRules"];
  /** The paths that have changed or gone since. Known once the project is open. */
  readonly changedPaths = new Set<string>();
  private readonly uncompared: InstalledGem[] = [];
  private readonly configuration: Configuration;
  private readonly files: CommittedFiles;
  private opened: Promise<Project> | undefined;

  constructor(
    private readonly now: Project,
    readonly commit: Commit,
    private readonly options: IndexingOptions,
  ) {
    const { root, configuration } = now;
    this.files = new CommittedFiles(now, commit);
    const old = configure(root, configuration.overrides, configuration.settings, (absolute) => this.textOf(absolute));
    const today = new Map(configuration.bundle.gems.map((gem) => [gem.name, gem]));
    const standInFor = (missing: string): InstalledGem | undefined => today.get(missing.split(" ")[0] as string);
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
    return this.now.digests.get(path) === digestOfBlob(path, this.files.blobs.get(path) ?? "");
  }

  /** What is taken as it is today, and so cannot show a change. Ask once today's project is indexed. */
  get uncomparedParts(): UncomparedPart[] {
    const { now, files } = this;
    const { lockFile } = bundlerConfigOf(now.root, process.env);
    const unheld = [...files.unheld].filter(([folder]) => now.analysis.paths.some((path) => isAtOrUnder(folder, path)));
    if (now.configuration.bundle.gems.length > 0 && files.blobOf(lockFile) === undefined)
      unheld.push([now.pathOf(lockFile), "a lock file that the commit lacks"]);
    return [...this.missingGems.map((gem) => ({ gem })), ...unheld.map(([path, what]) => ({ path, what }))];
  }

  /** Ask once today's project is indexed. */
  async snapshot(): Promise<Snapshot> {
    const { cache } = this.options;
    // What git does not hold, such as a gem or a submodule, is taken as it is today.
    const others = [...this.now.digests].filter(([path]) => this.files.isKept(path));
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
    const { now, files, changedPaths } = this;
    const old = now.withConfiguration(this.configuration);
    const shared = now.analysis.paths.filter((path) => {
      const isInBundle = now.analysis.file(path)?.origin !== "gem" || !now.isInGem(path) || old.isInGem(path);
      return isInBundle && (this.isAsCommitted(path) || files.isKept(path));
    });
    for (const path of shared) {
      const { origin, facts } = now.analysis.file(path) as SourceFile;
      old.analysis.setFile(path, origin, facts);
    }
    const own = this.changedFiles(old);
    const ofGems = old.gemFiles(
      (gem) => !now.configuration.bundle.gems.some(({ requirePaths }) => String(requirePaths) === String(gem.requirePaths)),
    );
    const indexing = await Indexing.read([...ofGems, ...own], this.options);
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

  /** The Ruby files of the commit that `old` does not have yet, with their content there. */
  private changedFiles(old: Project): (WantedFile & { bytes: Buffer })[] {
    const { now, commit, files } = this;
    const discovery = new Discovery(now.root, now.configuration);
    const isGone = (path: string): boolean => !now.isLoose && !existsSync(now.absoluteOf(path));
    const isKnown = (path: string): boolean => now.analysis.file(path) !== undefined || now.skipped.has(path);
    const mayHaveBeenRuby = (path: string): boolean =>
      isAbsolute(path) ? path.endsWith(".rb") && old.isInGem(path) : isKnown(path) || (discovery.mayFind(path) && isGone(path));
    const changed = [...files.blobs].filter(([path]) => !old.analysis.file(path) && mayHaveBeenRuby(path));
    const contents = commit.read(changed.map(([, id]) => id));
    return changed.flatMap(([path], index) => {
      const bytes = contents[index] as Buffer;
      const isRuby = isKnown(path) || discovery.isRubyByName(path) || hasRubyShebang(bytes);
      return isRuby ? [{ absolute: now.absoluteOf(path), pack: `${now.root} base`, bytes }] : [];
    });
  }

  /** A file that the commit lacks, such as an ignored lock file, is as it is today. */
  private textOf(absolute: string): string | undefined {
    const id = this.files.blobOf(absolute);
    const today = readTextIfAny(absolute);
    const isSame = id === undefined || (today !== undefined && blobIdOf(Buffer.from(today)) === id);
    return isSame ? today : this.commit.read([id])[0]?.toString();
  }
}
