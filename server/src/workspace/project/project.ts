import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { Analysis } from "../../analysis/analysis";
import type { Environment } from "../../analysis/environment";
import type { FormerFiles } from "../../analysis/new-code";
import type { Snapshot } from "../../graph/changes/snapshot";
import { RULES } from "../../rules";
import { type Dialect, dialectOf } from "../../syntax/extract";
import type { Facts } from "../../syntax/facts";
import type { Origin } from "../../syntax/source-file";
import type { UnreadOutline } from "../../syntax/unread";
import { outlineOfUnread } from "../../syntax/unread";
import { TEMPLATE_FILE } from "../../syntax/vocabulary";
import { Discovery } from "../files/discovery";
import { isAtOrUnder, isInside, isInVendor, isOnDiskAsSpelled, withForwardSlashes } from "../files/paths";
import { readRoughly } from "../files/reading";
import { UnreadWords } from "../files/unread-words";
import type { InstalledGem } from "../gems/bundle";
import { gemsByFolder } from "../gems/bundle";
import { BundleFiles } from "../gems/bundle-files";
import { engineFilesOf } from "../gems/engine-files";
import { type GemPack, listingOf } from "../gems/gem-pack";
import { Commit } from "../git/git";
import { TrackedFiles } from "../git/tracked-files";
import type { Notice } from "../reports/comments";
import { collectGarbage } from "../runtime/engine";
import { causeOf } from "../runtime/errors";
import type { Extracted } from "../runtime/extraction";
import type { Configuration } from "../settings/configuration";
import { ASSUMED } from "../settings/ruby-version";
import type { WantedFile } from "./indexing";
import { Indexing, type IndexingOptions, type ReadFile } from "./indexing";
import { Texts } from "./texts";

export interface ProjectOptions {
  expectsEdits: boolean;
  /** Files and folders that the user named, which count even if they are ignored. */
  named?: readonly string[];
  /** Only the named files, and those that they require, belong to it. */
  isLoose?: boolean;
  log?(line: string): void;
  isForEditor?: boolean;
  onPause?: (() => void) | undefined;
}

/** A folder of Ruby with its gems: the files on disk on one side, one analysis on the other. */
export class Project {
  readonly analysis: Analysis;
  /** Files that could not be checked, with the cause. */
  readonly skipped = new Map<string, string>();
  readonly texts: Texts;
  /** Of the files whose facts are those of the disk. */
  readonly digests = new Map<string, string>();
  /** The files in a language that is not read. */
  unread: readonly string[] = [];
  /** The folders inside it that have a lock file of their own. */
  innerProjects: readonly string[] = [];
  /** The links in it that lead to files which are not found under their own names. Absolute. */
  links: ReadonlySet<string> = new Set();
  readonly unreadWords = new UnreadWords(() => {
    const own = this.ownPaths;
    const broken = own.filter((path) => this.hasSyntaxError(path));
    const absolutes = (paths: readonly string[]): string[] => paths.map((path) => this.absoluteOf(path));
    return {
      whole: [...this.unread, ...absolutes([...broken, ...this.skipped.keys()])],
      ruby: absolutes(own.filter((path) => dialectOf(path) === "ruby")),
    };
  });
  /** The files that a sparse checkout leaves out, with git's ids. They are read through git, and not reported on. */
  leftOut: ReadonlyMap<string, string> = new Map();
  private readonly tracked: TrackedFiles;
  private hasNativeCode = false;
  private bundleFiles: BundleFiles | undefined;
  /** The files of the bundle layer that an editor has, or had, open. */
  private readonly openedInLayer = new Map<string, Facts>();

  constructor(
    readonly root: string,
    public configuration: Configuration,
    private readonly options: ProjectOptions,
  ) {
    this.tracked = new TrackedFiles(root);
    this.analysis = new Analysis({
      expectsEdits: options.expectsEdits,
      onRebuild: (reason) => options.log?.(`rebuilding the class graph: ${reason}`),
      ...(options.onPause && { onPause: options.onPause }),
      findUnread: (word) => {
        const absolute = this.unreadWords.fileWith(word);
        return absolute && this.pathOf(absolute);
      },
      hasUnreadTemplate: (ending) =>
        [...this.unread, ...this.skipped.keys(), ...engineFilesOf(this.configuration.bundle).templates].some((path) =>
          withForwardSlashes(path).includes(`/${ending}.`),
        ),
      // A plural may end otherwise than its singular.
      mayBeRoutedByGem: (words) =>
        engineFilesOf(this.configuration.bundle).routes.some((text) =>
          words.every((word) => text.includes(word.replace(/y$/, ""))),
        ),
      onFault: (path, error) => {
        this.skipped.set(path, `ruby-visibility failed on it: ${causeOf(error)}`);
        options.log?.(`${path}: ${error instanceof Error ? error.stack : error}`);
      },
    });
    this.analysis.setEnvironment(this.environment);
    this.texts = new Texts(this.analysis, (path) => this.absoluteOf(path), options.isForEditor);
  }

  /** The same folder, with no files yet. */
  withConfiguration(configuration: Configuration): Project {
    const project = new Project(this.root, configuration, { ...this.options, expectsEdits: false });
    project.hasNativeCode = this.hasNativeCode;
    project.unread = this.unread;
    return project;
  }

  /** The files that are the project's own, and no gem's. */
  get ownPaths(): string[] {
    return this.analysis.paths.filter((path) => this.analysis.file(path)?.origin === "project");
  }

  /** Those of the bundle layer are not counted. */
  get fileCount(): number {
    return this.analysis.paths.length;
  }

  has(path: string): boolean {
    return this.analysis.file(path) !== undefined;
  }

  isReported(path: string): boolean {
    const isScratch = /(?:^|\/)(?:tmp|node_modules)\//.test(path) && !this.options.named?.length;
    return !isScratch && !this.leftOut.has(path) && !this.texts.outdated.has(path) && this.configuration.isReported(path);
  }

  hasSyntaxError(path: string): boolean {
    return this.analysis.file(path)?.facts.errorAt !== null;
  }

  /** Some of its definitions are missing, or all of them. */
  isUnread(path: string): boolean {
    return this.skipped.has(path) || Boolean(this.analysis.file(path)?.facts.unread);
  }

  get unreadPaths(): string[] {
    return [...new Set([...this.skipped.keys(), ...this.analysis.paths])].filter((path) => this.isUnread(path)).sort();
  }

  syntaxErrorIn(path: string): Notice | undefined {
    const errorAt = this.analysis.file(path)?.facts.errorAt ?? null;
    return errorAt === null ? undefined : this.texts.syntaxErrorAt(path, errorAt);
  }

  /** Makes what differs from that base the change under review. */
  async compareWith(base: { snapshot(): Promise<Snapshot>; formerFiles(): Promise<FormerFiles> } | undefined): Promise<void> {
    this.analysis.setBase(await base?.snapshot(), await base?.formerFiles());
  }

  get expectsEdits(): boolean {
    return this.options.expectsEdits;
  }

  get isLoose(): boolean {
    return this.options.isLoose === true;
  }

  get environment(): Environment {
    const { ruby, bundle, gemRules, settings, overrides } = this.configuration;
    const gems = bundle.gems.map(({ name, version, isNative, requirePaths }) => ({
      name,
      version,
      isNative,
      requirePaths: requirePaths.map((path) => this.pathOf(path)),
    }));
    return {
      rubyVersion: ruby.version,
      isRubyAssumed: ruby.source === ASSUMED,
      gems,
      bundledFeatures: bundle.bundledFeatures,
      missingGems: bundle.missing,
      isLocked: bundle.isLocked,
      lockedLibraries: bundle.lockedLibraries,
      hasNativeCode: this.hasNativeCode,
      isFragment: this.isLoose,
      checksGems: gemRules !== undefined,
      rulesSwitchedOn: RULES.flatMap(({ name, isOff }) =>
        (isOff && (settings.rules?.[name] ?? "off") !== "off") || overrides.only?.includes(name) ? name : [],
      ),
    };
  }

  /** The analysis's name for a file: its path from the root, or its full path if it lies outside. */
  pathOf(absolute: string): string {
    if (absolute.startsWith(`${this.root}/`)) return absolute.slice(this.root.length + 1);
    if (sep === "/" && !absolute.startsWith(this.root)) return absolute;
    return withForwardSlashes(isInside(this.root, absolute) ? relative(this.root, absolute) : absolute);
  }

  absoluteOf(path: string): string {
    return resolve(this.root, path);
  }

  /** The project's files at or under a path, as a walk of the whole would find them. */
  discover(start?: string): string[] {
    const discovery = new Discovery(this.root, this.configuration);
    const named = start ? [] : (this.options.named ?? []).filter((path) => path !== this.root);
    const all = [...(this.options.isLoose ? [] : [discovery.find(start)]), ...named.map((path) => discovery.find(path, true))];
    for (const { obstacles } of all) for (const [absolute, cause] of obstacles) this.skipped.set(this.pathOf(absolute), cause);
    if (!start) this.hasNativeCode = all.some((each) => each.hasNativeCode);
    this.unread = [...new Set([...(start ? this.unread : []), ...all.flatMap(({ unread }) => unread)])];
    this.unreadWords.forget();
    this.links = new Set([...(start ? this.links : []), ...all.flatMap(({ links }) => links)]);
    if (!start) this.innerProjects = all.flatMap(({ innerProjects }) => innerProjects);
    const found = new Set(all.flatMap(({ files }) => files));
    if (this.isLoose) return [...found];
    const { paths, leftOut } = this.tracked.now;
    const within = start ? paths.filter((path) => isAtOrUnder(start === this.root ? "" : this.pathOf(start), path)) : paths;
    const wanted = discovery.passedOver(leftOut.keys(), new Set()).map((absolute) => this.pathOf(absolute));
    this.leftOut = new Map(wanted.map((path) => [path, leftOut.get(path) as string]));
    return [...found, ...discovery.passedOver(within, found).filter(isOnDiskAsSpelled)];
  }

  isInGem(path: string): boolean {
    return this.gemOf(path) !== undefined;
  }

  gemOf(path: string): InstalledGem | undefined {
    return gemsByFolder(this.configuration.bundle).get(this.gemFolderOf(path) ?? "");
  }

  /** Reads every file of the project and of its gems. */
  async read(options: IndexingOptions, found = this.discover()): Promise<Indexing> {
    const own = found.filter((absolute) => !this.isInGem(absolute) || !absolute.endsWith(".rb"));
    const contents = this.leftOut.size > 0 ? Commit.head(this.root)?.read([...this.leftOut.values()]) : undefined;
    const wanted = [
      ...own.map((absolute) => ({ absolute, pack: this.root })),
      ...[...this.leftOut.keys()].map((path, at) => ({
        absolute: this.absoluteOf(path),
        pack: this.root,
        bytes: contents?.[at],
      })),
      ...this.filesOutsideLayer(),
    ];
    const indexing = await Indexing.read(wanted, options, this.isLoose ? undefined : this.root);
    await indexing.addGems(this.layerFolders);
    return indexing;
  }

  get layerFolders(): string[] {
    return this.configuration.bundle.gems.flatMap(({ isInLayer, requirePaths }) => (isInLayer ? requirePaths : []));
  }

  /** Of the gems that are replayed with the project. */
  filesOutsideLayer(isWanted: (gem: InstalledGem) => boolean = () => true): WantedFile[] {
    const folders = this.configuration.bundle.gems
      .filter((gem) => !gem.isInLayer && isWanted(gem))
      .flatMap(({ requirePaths }) => requirePaths);
    return folders.flatMap((pack) => listingOf(pack).files.map((path) => ({ absolute: resolve(pack + path), pack })));
  }

  get gemPacks(): readonly GemPack[] {
    return this.bundleFiles?.packs ?? [];
  }

  /** Where `other` has the same gems, the two share their layers. */
  takeGems({ gemPacks, options }: Indexing, other?: Project): void {
    const isSame = other?.gemPacks.length === gemPacks.length && gemPacks.every((pack, index) => pack === other.gemPacks[index]);
    const made = (): BundleFiles => new BundleFiles(gemPacks, (folder) => this.pathOf(folder), options.cache, this.openedInLayer);
    this.bundleFiles = gemPacks.length === 0 ? undefined : isSame ? other.bundleFiles : made();
    this.analysis.setBundle(this.bundleFiles);
  }

  /** Frees the graph and its layer, which the next question brings back. */
  release(): void {
    this.analysis.release();
    this.bundleFiles?.release();
    collectGarbage();
  }

  isInLayer(path: string): boolean {
    return path.endsWith(".rb") && this.gemOf(path)?.isInLayer === true;
  }

  /** A file of the layer is read as the layer's were, so that to open it changes nothing. */
  dialectOf(path: string): Dialect {
    return this.isInLayer(path) ? "installed" : dialectOf(path);
  }

  /** The cache's pack of a file, by which a gem's is told from the project's. */
  packOf(absolute: string): string {
    return this.gemFolderOf(absolute) ?? this.root;
  }

  private gemFolderOf(path: string): string | undefined {
    const [folders, absolute] = [
      gemsByFolder(this.configuration.bundle),
      withForwardSlashes(isAbsolute(path) ? path : this.absoluteOf(path)),
    ];
    for (let end = absolute.lastIndexOf("/"); end > 0; end = absolute.lastIndexOf("/", end - 1))
      if (folders.has(absolute.slice(0, end))) return absolute.slice(0, end);
    return undefined;
  }

  /** Makes these files the analysis's. */
  async index(indexing: Indexing): Promise<void> {
    const { files, options } = indexing;
    // An editor asks questions meanwhile, and must not see half of the files.
    await indexing.extract(this.options.expectsEdits ? undefined : (file) => this.takeAll([file]));
    if (options.signal?.aborted) return;
    this.analysis.setEnvironment(this.environment);
    this.takeGems(indexing);
    const present = new Set(files.map(({ absolute }) => this.pathOf(absolute)));
    for (const path of [...this.analysis.paths, ...this.digests.keys()])
      if (!present.has(path) && !this.texts.overlays.has(path)) this.remove(path);
    this.takeAll(files);
    if (this.options.isLoose) await this.addRequired();
  }

  takeAll(files: readonly ReadFile[]): void {
    for (const { absolute, pack, extracted, digest } of files) {
      const path = this.pathOf(absolute);
      if (!extracted || this.texts.overlays.has(path)) continue;
      this.take(path, extracted, pack === this.root ? undefined : "gem");
      this.digests.set(path, digest);
    }
  }

  take(path: string, extracted: Extracted, known?: Origin): void {
    if (this.options.expectsEdits && this.isInLayer(path)) return this.takeIntoLayer(path, extracted);
    const origin = known ?? this.originOf(path, extracted);
    this.remove(path, "facts" in extracted);
    if ("facts" in extracted) this.analysis.setFile(path, origin, extracted.facts);
    else if (origin === "project") this.refuse(path, extracted.refusal);
  }

  private refuse(path: string, cause: string): void {
    let outline: UnreadOutline | undefined;
    this.skipped.set(path, cause);
    if (TEMPLATE_FILE.test(path)) return;
    this.analysis.setRefused(path, () => {
      outline ??= outlineOfUnread(readRoughly(this.absoluteOf(path))?.toString() ?? "", { isSql: dialectOf(path) === "sql" });
      return outline;
    });
  }

  private takeIntoLayer(path: string, extracted: Extracted): void {
    this.texts.forget(path);
    if ("facts" in extracted) this.openedInLayer.set(path, extracted.facts);
    this.bundleFiles = this.bundleFiles?.withOpened(this.openedInLayer);
    this.analysis.setBundle(this.bundleFiles);
  }

  remove(path: string, isReplaced = false): void {
    this.texts.forget(path);
    this.skipped.delete(path);
    this.digests.delete(path);
    this.analysis.setRefused(path, undefined);
    if (!isReplaced) this.analysis.removeFile(path);
  }

  /** Vendored code is read as a gem is, unless the user asks for it. */
  private originOf(path: string, extracted: Extracted): Origin {
    const isVendored =
      isInVendor(path, "facts" in extracted ? extracted.facts : undefined) &&
      !this.options.named?.some(
        (each) => /(?:^|\/)vendor(?:\/|$)/.test(this.pathOf(each)) && isInside(each, this.absoluteOf(path)),
      );
    return isVendored || (isAbsolute(path) && !this.isLoose)
      ? "gem"
      : this.analysis.file(path)?.origin === "gem" && this.isInGem(path)
        ? "gem"
        : "project";
  }

  /** Follows `require_relative`, which is all that ties a lone file to others. */
  async addRequired(): Promise<void> {
    for (const tried = new Set<string>(); ; ) {
      const wanted = this.analysis.paths.flatMap((path) => {
        const requires = this.analysis.file(path)?.facts.requires.filter((each) => each.relative) ?? [];
        return requires.map((each) => join(dirname(this.absoluteOf(path)), each.path.replace(/(?:\.rb)?$/, ".rb")));
      });
      const fresh = [...new Set(wanted)].filter((absolute) => !tried.has(absolute) && !this.analysis.file(this.pathOf(absolute)));
      if (fresh.length === 0) return;
      for (const absolute of fresh) tried.add(absolute);
      const indexing = await Indexing.read(
        fresh.map((absolute) => ({ absolute, pack: this.root })),
        {},
      );
      const readable = indexing.files.filter(({ bytes }) => bytes);
      await indexing.extract();
      this.takeAll(readable);
    }
  }
}
