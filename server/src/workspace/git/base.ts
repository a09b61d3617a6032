import { isAbsolute } from "node:path";
import type { FormerFiles } from "../../analysis/new-code";
import type { Snapshot } from "../../graph/changes/snapshot";
import type { Facts } from "../../syntax/facts";
import type { SourceFile } from "../../syntax/source-file";
import { digestOf } from "../cache/cache";
import { stateOf } from "../cache/file-states";
import { Discovery, hasRubyShebang } from "../files/discovery";
import { decodeText } from "../files/encoding";
import { Lines } from "../files/lines";
import { isAtOrUnder, isOnDiskAsSpelled } from "../files/paths";
import { blobIdOf, readTextIfAny } from "../files/reading";
import type { Bundle, InstalledGem } from "../gems/bundle";
import { gemsByFolder } from "../gems/bundle";
import { bundlerConfigOf } from "../gems/bundler-config";
import { listingOf } from "../gems/gem-pack";
import type { IndexingOptions, WantedFile } from "../project/indexing";
import { digestOfBlob, Indexing } from "../project/indexing";
import type { Project } from "../project/project";
import type { Configuration } from "../settings/configuration";
import { gemRulesOf } from "../settings/configuration";
import type { KnownFindings } from "./base-findings";
import { BaseFindings } from "./base-findings";
import { CommittedFiles } from "./committed-files";
import type { FormerConfiguration } from "./former-configuration";
import { formerConfiguration } from "./former-configuration";
import type { Commit } from "./git";
import { isNewlyUnread } from "./newly-unread";
import { identityOf, Summaries } from "./summaries";
import type { Upgrade } from "./upgrade-report";

/** A gem's old version, as `name version`, that is not installed; or a path that the commit does not hold, with what it is. */
export type UncomparedPart = { gem: string; isFromGit: boolean } | { path: string; what: string };

export function describeUncompared(part: UncomparedPart, show: (path: string) => string): string {
  return "gem" in part
    ? `${part.gem} is not installed, so its upgrade is not compared: only proven calls are reported. ${part.isFromGit ? "Run `bundle install` with the old lock file." : `Run \`gem install ${part.gem.replace(" ", " -v ")}\`.`}`
    : `${show(part.path)} is ${part.what}, so a change there is not compared`;
}

interface Prepared {
  old: Project;
  /** Those that are the same on both sides. */
  shared: string[];
  changed: (WantedFile & { bytes: Buffer })[];
  indexing: Indexing;
  identity: string;
}

/** A project as it was at a commit, under today's settings. What has not changed since is not read again. */
export class Base {
  /** The rules that report inside gems: today's, or those for an upgrade. */
  readonly gemRules: Configuration["gemRules"];
  /** The paths that have changed or gone since. Known once a snapshot has been asked for. */
  readonly changedPaths = new Set<string>();
  readonly upgrades: Upgrade[];
  private readonly former: FormerConfiguration;
  private readonly uncompared: InstalledGem[];
  /** The changed files that cannot be read as the commit has them, with the cause. Today's stand in. */
  private readonly unread = new Map<string, string>();
  private readonly configuration: Configuration;
  /** Those of each of its gems. */
  private readonly folders: ReadonlySet<string>;
  private readonly files: CommittedFiles;
  private readonly summaries: Summaries;
  private isWhole = true;
  private prepared: Promise<Prepared> | undefined;
  private opened: Promise<Project> | undefined;
  private known: BaseFindings | undefined;

  constructor(
    private readonly now: Project,
    readonly commit: Commit,
    private readonly options: IndexingOptions,
  ) {
    const { root, configuration } = now;
    this.summaries = new Summaries(now, options.cache);
    this.files = new CommittedFiles(now, commit);
    this.former = formerConfiguration(root, configuration, (absolute) => this.textOf(absolute));
    this.upgrades = this.former.upgrades;
    this.uncompared = [...this.former.standIns.values()];
    const old = this.former.configuration;
    const { bundle } = old;
    const foldersOf = ({ gems }: Bundle): string => String(gems.flatMap(({ requirePaths }) => requirePaths).sort());
    const hasTodaysGems = foldersOf(bundle) === foldersOf(configuration.bundle);
    const isLockChanged = this.uncompared.length > 0 || !hasTodaysGems;
    const isUpgrade = (isLockChanged || old.ruby.version !== configuration.ruby.version) && configuration.overrides.isOfChange;
    const { checksGems } = configuration.overrides;
    this.gemRules = checksGems || isUpgrade ? gemRulesOf(configuration.overrides) : undefined;
    // Where today's gems stand in for all that differ, today's layer serves the base too.
    const sharesLayer = hasTodaysGems && this.uncompared.length > 0;
    if (sharesLayer) bundle.gems = configuration.bundle.gems;
    this.configuration = { ...old, bundle, gemRules: checksGems || sharesLayer ? this.gemRules : undefined };
    this.folders = new Set(bundle.gems.map(({ requirePaths }) => String(requirePaths)));
  }

  /** Whether the file is of a gem whose two versions could not be compared. */
  isUncompared(path: string): boolean {
    return this.uncompared.some(({ name }) => this.now.gemOf(path)?.name === name);
  }

  get hasUncompared(): boolean {
    return this.uncompared.length > 0;
  }

  /** Whether the base has another text of a gem's file, or none. */
  mayDiffer(path: string): boolean {
    const gem = this.now.gemOf(path);
    return gem?.isLocal === true || !this.folders.has(String(gem?.requirePaths));
  }

  /** What is taken as it is today, and so cannot show a change. Ask once today's project is indexed. */
  get uncomparedParts(): UncomparedPart[] {
    const { now, files } = this;
    const { lockFile } = bundlerConfigOf(now.root, process.env);
    const paths = [...now.analysis.paths, ...now.layerFolders.map((folder) => now.pathOf(folder))];
    const unheld = [...files.unheld].filter(([folder]) => paths.some((path) => isAtOrUnder(folder, path)));
    if (now.configuration.bundle.gems.length > 0 && files.blobOf(lockFile) === undefined)
      unheld.push([now.pathOf(lockFile), "a lock file that the commit lacks"]);
    if (this.former.lockFault) unheld.push([now.pathOf(lockFile), this.former.lockFault]);
    for (const [path, cause] of this.unread) unheld.push([path, `unreadable in the base, where ${cause}`]);
    return [
      ...[...this.former.standIns.keys()].map((gem) => ({
        gem,
        isFromGit: this.former.configuration.bundle.missingFromGit.includes(gem),
      })),
      ...unheld.map(([path, what]) => ({ path, what })),
    ];
  }

  /** The lock file, and the changed files that the settings do not exclude, where they could not be read. Ask once today's are judged. */
  get unreadChanges(): string[] {
    const { now, former } = this;
    const ofToday = [...now.skipped.keys(), ...now.ownPaths.filter((path) => now.hasSyntaxError(path))];
    // Nothing that worked goes with a file that Ruby could not load.
    const ofBase = [...this.unread.keys()].filter((path) => now.has(path));
    const paths = [
      ...ofToday.filter((path) => now.configuration.isReported(path) && isNewlyUnread(now, this.files, path)),
      ...ofBase.filter(now.configuration.isReported),
    ];
    const isOfLock = former.lockFault !== undefined || now.configuration.bundle.unreadLockFile !== undefined;
    return [...new Set([...paths, ...(isOfLock ? [now.pathOf(bundlerConfigOf(now.root, process.env).lockFile)] : [])])];
  }

  /** Whether a later run would read the base just so. A worker that died may do better. */
  get isRepeatable(): boolean {
    return this.isWhole && !this.options.signal?.aborted;
  }

  /** Tells this base from any other, given today's files. */
  get identity(): string {
    const { ruby, bundle } = this.configuration;
    const today = gemsByFolder(this.now.configuration.bundle);
    const ownFolders = bundle.gems.flatMap(({ requirePaths }) => requirePaths.filter((folder) => !today.has(folder)));
    const states = ownFolders.flatMap((folder) => listingOf(folder).files.map((path) => path + stateOf(folder + path)));
    return JSON.stringify([
      this.commit.id,
      ruby.version,
      { ...bundle, homes: [] },
      this.former.lockFault,
      digestOf(String(states)),
    ]);
  }

  /** Ask once today's project is indexed. */
  async snapshot(): Promise<Snapshot> {
    const prepared = await this.prepare();
    const { identity } = prepared;
    const stored = this.summaries.read(identity);
    const summary = stored?.unread.some((path) => this.changedPaths.has(path)) ? undefined : stored;
    const { analysis } = this.now;
    if (summary && [undefined, analysis.layerKey].includes(summary.snapshot.layerKey)) return summary.snapshot;
    const isAsToday = identity === this.identityOfToday && this.now.texts.overlays.size === 0;
    const snapshot = (isAsToday ? this.now : await this.open()).analysis.snapshot(analysis.layerKey);
    const read = isAsToday ? this.now : prepared.old;
    if (this.isRepeatable && this.unread.size === 0) this.summaries.write(identity, { snapshot, unread: read.unreadPaths });
    // The comparison of two bundles thaws today's whole, as this has thawed the base's.
    if (!isAsToday && prepared.old.analysis.layerKey !== analysis.layerKey) prepared.old.release();
    return snapshot;
  }

  /** The project's files that differ from today's, as the commit has them. */
  async formerFiles(): Promise<FormerFiles> {
    const { old, shared, changed, indexing } = await this.prepare();
    const { now } = this;
    await indexing.extract();
    indexing.updateCache();
    const same = new Set(shared);
    const former = new Map<string, Facts | null>(now.ownPaths.flatMap((path) => (same.has(path) ? [] : [[path, null]])));
    const absolutes = new Set(changed.map(({ absolute }) => absolute));
    for (const { absolute, extracted } of indexing.files) {
      if (!absolutes.has(absolute) || !extracted) continue;
      const path = old.pathOf(absolute);
      // What could not be read cannot tell old code from new.
      const facts = "facts" in extracted && !extracted.facts.isUnparsable ? extracted.facts : now.analysis.file(path)?.facts;
      if (facts) former.set(path, facts);
    }
    return former;
  }

  /** Call it when today's files may have changed since the base was made, and so which of them it shares. */
  forgetFiles(): void {
    [this.prepared, this.opened] = [undefined, undefined];
    this.changedPaths.clear();
  }

  async isAsToday(): Promise<boolean> {
    return (await this.prepare()).identity === this.identityOfToday && this.uncompared.length === 0;
  }

  /** Says whether the base may have a line of that file, there or in a file that has changed. The line must be ASCII. */
  async testOfLines(): Promise<(path: string, line: string) => boolean> {
    const { changed, shared } = await this.prepare();
    const squeezed = (text: string): string => text.replace(/[^!-~]+/g, "");
    const [same, former] = [new Set(shared), changed.map(({ bytes }) => squeezed(bytes.toString("latin1")))];
    return (path, line) => same.has(path) || former.some((text) => text.includes(squeezed(line)));
  }

  /** What this run and earlier ones have found in the base. */
  async findings(): Promise<BaseFindings> {
    if (!this.known) {
      const { identity } = await this.prepare();
      this.known = new BaseFindings(this.summaries.readFindings(identity), (all) => {
        if (this.isRepeatable && this.unread.size === 0) this.summaries.writeFindings(identity, all);
      });
    }
    return this.known;
  }

  /** For the run that has today's tree as its base. */
  leaveSummary(findings: KnownFindings): void {
    const [{ analysis, unreadPaths }, identity] = [this.now, this.identityOfToday];
    this.summaries.write(identity, { snapshot: analysis.snapshot(analysis.layerKey), unread: unreadPaths });
    if (findings.size > 0) this.summaries.writeFindings(identity, findings);
  }

  /** Its gems are judged only `withGems`, which takes a layer of its own. */
  async open({ withGems = false, withArguments = false } = {}): Promise<Project> {
    this.opened ??= this.index();
    const old = await this.opened;
    if (withGems) old.configuration = { ...old.configuration, gemRules: this.gemRules };
    const { environment } = old;
    old.analysis.setEnvironment({
      ...environment,
      rulesSwitchedOn: [...environment.rulesSwitchedOn, ...(withArguments ? ["wrong-arguments"] : [])],
    });
    return old;
  }

  private get identityOfToday(): string {
    return identityOf(this.now, this.now.digests, this.now.gemPacks);
  }

  private prepare(): Promise<Prepared> {
    this.prepared ??= this.listFiles();
    return this.prepared;
  }

  private async listFiles(): Promise<Prepared> {
    const { now, files, options } = this;
    const old = now.withConfiguration(this.configuration);
    const isAsCommitted = (path: string): boolean => now.digests.get(path) === digestOfBlob(path, files.blobs.get(path) ?? "");
    const shared = [...new Set([...now.analysis.paths, ...now.digests.keys()])].filter((path) => {
      const isInBundle =
        now.analysis.file(path)?.origin !== "gem" || !now.isInGem(path) || (old.isInGem(path) && !old.isInLayer(path));
      // What cannot be read today takes nothing away.
      return isInBundle && (isAsCommitted(path) || files.isKept(path) || now.isUnread(path));
    });
    const changed = this.changedFiles(old, new Set(shared));
    for (const { absolute } of changed) this.changedPaths.add(old.pathOf(absolute));
    const isToday = ({ requirePaths }: InstalledGem): boolean =>
      now.configuration.bundle.gems.some((gem) => !gem.isInLayer && String(gem.requirePaths) === String(requirePaths));
    const indexing = await Indexing.read([...old.filesOutsideLayer((gem) => !isToday(gem)), ...changed], options);
    await indexing.addGems(old.layerFolders, now.gemPacks);
    // A gem's digests come with its facts.
    if (indexing.gemPacks.some(({ jobs }) => jobs.size > 0)) await indexing.extract();
    const identity = identityOf(
      old,
      [
        ...shared.map((path) => [path, now.digests.get(path) ?? "open"] as const),
        ...indexing.files.map(({ absolute, digest }) => [old.pathOf(absolute), digest] as const),
      ],
      indexing.gemPacks,
    );
    return { old, shared, changed, indexing, identity };
  }

  private async index(): Promise<Project> {
    const { old, shared, changed, indexing } = await this.prepare();
    for (const { path, origin, facts } of shared.flatMap((each): SourceFile | [] => this.now.analysis.file(each) ?? []))
      old.analysis.setFile(path, origin, facts);
    await indexing.extract();
    indexing.updateCache();
    old.takeGems(indexing, this.now);
    for (const { absolute, extracted } of indexing.files) {
      const path = old.pathOf(absolute);
      if (extracted) old.take(path, extracted, old.isInGem(path) ? "gem" : undefined);
    }
    for (const { absolute, bytes } of changed) {
      const path = old.pathOf(absolute);
      if (old.analysis.file(path))
        old.texts.overlays.set(path, { lines: new Lines(decodeText(bytes).text), pendingEdit: undefined });
      if (old.isUnread(path)) this.takeAsToday(old, path);
    }
    this.isWhole = indexing.isRepeatable;
    return old;
  }

  private takeAsToday(old: Project, path: string): void {
    const today = this.now.analysis.file(path);
    this.unread.set(path, old.skipped.get(path) ?? (old.syntaxErrorIn(path)?.message as string));
    old.remove(path);
    old.texts.overlays.delete(path);
    if (today) old.analysis.setFile(path, today.origin, today.facts);
  }

  /** The Ruby files of the commit that are not among the shared, with their content there. */
  private changedFiles(old: Project, shared: ReadonlySet<string>): Prepared["changed"] {
    const { now, commit, files } = this;
    const discovery = new Discovery(now.root, now.configuration);
    const obstacles = [...now.skipped.keys()];
    // A server may not yet have heard of a file that came with a checkout.
    const isGoneOrNew = (path: string): boolean =>
      !now.isLoose &&
      (!isOnDiskAsSpelled(now.absoluteOf(path)) || (path.includes(".") && discovery.find(now.absoluteOf(path)).files.length > 0));
    const isKnown = (path: string): boolean => now.analysis.file(path) !== undefined || now.skipped.has(path);
    const mayHaveBeenRuby = (path: string): boolean =>
      isAbsolute(path)
        ? path.endsWith(".rb") && old.isInGem(path)
        : isKnown(path) || (discovery.mayFind(path) && isGoneOrNew(path));
    const changed = [...files.blobs].filter(
      ([path]) =>
        !shared.has(path) && !old.isInLayer(path) && mayHaveBeenRuby(path) && !obstacles.some((each) => isAtOrUnder(each, path)),
    );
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
