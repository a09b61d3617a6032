import { join, resolve } from "node:path";
import { keyOfGraph } from "../../analysis/analysis";
import type { RubyParser } from "../../syntax/parser";
import { changeBetween } from "../../syntax/text-change";
import type { Cache } from "../cache/cache";
import { stateOf } from "../cache/file-states";
import { isInside, withForwardSlashes } from "../files/paths";
import { checkSize } from "../files/reading";
import { bundlerConfigOf } from "../gems/bundler-config";
import { gemHomesFor } from "../gems/homes";
import type { Base } from "../git/base";
import type { Commit } from "../git/git";
import { Baseline } from "../reports/baseline";
import { causeOf } from "../runtime/errors";
import { extractFromText } from "../runtime/extraction";
import { CONFIGURATION_FILES, type Configuration, configure, type Overrides } from "../settings/configuration";
import { SettingsError } from "../settings/settings";
import type { ReadFile } from "./indexing";
import { Indexing } from "./indexing";
import { LiveBase } from "./live-base";
import { Project } from "./project";
import { type Reported, reportOn } from "./reporting";
import type { Typing } from "./typing";
import { isBeingTyped, isOvertyped, typingIn } from "./typing";

export interface Surroundings {
  parser: RubyParser;
  cache: Cache | undefined;
  overrides(): Overrides;
  /** What the project is compared with, if anything. */
  baseOf(project: LiveProject): Commit | undefined;
  isForEditor: boolean;
  onPause?(): void;
  log(line: string): void;
  /** Reading the project has failed, so that it may be behind the disk. */
  onFailure(project: LiveProject, error: unknown): void;
  /** Findings may have changed for another reason than an edit. */
  onChange(project: LiveProject): void;
  /** Returns a function to be told of progress, and then of the end with no arguments. */
  onIndexing(project: LiveProject): (done?: number, total?: number) => void;
}

/** `file` is a lone file with those that it requires, and `buffer` a text that is on no disk. */
export type Extent = { kind: "folder" } | { kind: "file"; absolute: string } | { kind: "buffer" };

const HEAD_INTERVAL_MS = 1000;
const FIRST_LOOK_AT_GEMS_MS = 1000;
const INSTALLATION_QUIET_MS = 2500;
const SHARE_OF_LOOKS_AT_GEMS = 1 / 100;

/** A project that an editor has open: its buffers outrank the disk, and it follows the disk's changes. */
export class LiveProject {
  readonly project: Project;
  /** Until the first indexing ends, a finding could be taken back by a file not yet read. */
  isIndexed = false;
  settingsError: SettingsError | undefined;
  baselineError: string | undefined;
  /** Why the project is not compared with its base. */
  baseError: unknown;
  baseline = new Baseline();
  /** Where the last edit ended, if it may be part of a word. */
  typing: Typing | undefined;
  private readonly states = new Map<string, string>();
  /** Of each open file, the last text that parsed. */
  private readonly goodTexts = new Map<string, string>();
  private readonly stop = new AbortController();
  private work: Promise<void> = Promise.resolve();
  private tasks = 0;
  private nextLookAtInstalled = 0;
  private configurationState = "";
  private installation = { state: "", wasIncomplete: false };
  private installing = { state: "", since: 0 };
  private baseCheckedAt = 0;
  private readonly liveBase: LiveBase;

  constructor(
    readonly root: string,
    readonly extent: Extent,
    private readonly around: Surroundings,
  ) {
    const named = extent.kind === "file" ? [extent.absolute] : [];
    this.project = new Project(root, this.configure(undefined), {
      expectsEdits: true,
      named,
      isLoose: extent.kind !== "folder",
      log: around.log,
      isForEditor: around.isForEditor,
      onPause: around.onPause,
    });
    this.liveBase = new LiveBase(this.project, { cache: around.cache, signal: this.stop.signal }, around.log);
    if (extent.kind === "folder") this.installation.state = this.stateOfGems();
    this.enqueue(() => this.index());
  }

  /** Resolves when all reading that has been asked for so far is done. */
  get settled(): Promise<void> {
    return this.work;
  }

  get base(): Base | undefined {
    return this.liveBase.current;
  }

  get isIdle(): boolean {
    return this.tasks === 0;
  }

  holds(absolute: string): boolean {
    return this.extent.kind === "folder"
      ? isInside(this.root, absolute)
      : this.project.analysis.file(this.project.pathOf(absolute)) !== undefined;
  }

  edit(path: string, text: string): void {
    const { project, around } = this;
    const isOutdated = project.texts.outdated.has(path);
    const before = project.texts.overlays.get(path)?.lines.text;
    // With no repository, what is new is what was typed since the file was opened.
    if (before !== undefined) project.analysis.beginEditing(path);
    this.typing = before === undefined || before === text ? undefined : typingIn(path, before, text);
    const wasRead = project.has(path) && !project.isUnread(path) && !isOutdated;
    const lastGood = this.goodTexts.get(path) ?? (wasRead ? project.texts.linesOf(path)?.text : undefined);
    const extracted = extractFromText(around.parser, project.dialectOf(path), () => withinLimit(text), join(this.root, path));
    const isBroken = "facts" in extracted && extracted.facts.unread !== null;
    const isHeld = isBroken && (lastGood !== undefined || isOutdated);
    project.texts.overlays.set(path, {
      lines: project.texts.linesIn(text),
      pendingEdit: isHeld && lastGood !== undefined ? changeBetween(lastGood, text) : undefined,
    });
    const good = isBroken ? lastGood : "facts" in extracted ? text : undefined;
    if (good === undefined) this.goodTexts.delete(path);
    else this.goodTexts.set(path, good);
    if ("facts" in extracted) project.texts.ofFacts.set(extracted.facts, text);
    const wasUnread = project.isUnread(path);
    if (!isHeld) project.take(path, extracted);
    if (wasUnread !== project.isUnread(path)) this.followHead();
    const requires = "facts" in extracted ? extracted.facts.requires : [];
    if (this.extent.kind === "file" && this.isIndexed && requires.some(({ relative }) => relative))
      this.enqueue(() => this.addRequired());
  }

  close(path: string): void {
    const absolute = this.project.absoluteOf(path);
    this.project.texts.overlays.delete(path);
    this.goodTexts.delete(path);
    this.project.analysis.endEditing(path);
    // Whatever the disk has now differs from this.
    this.states.set(absolute, "closed");
    this.around.parser.forget(join(this.root, path));
    this.rescan([absolute]);
  }

  reconfigure(): void {
    this.enqueue(async () => {
      const { project } = this;
      const filesKey = (): string =>
        keyOfGraph({ ...project.environment, checksGems: false }) + project.configuration.settings.include;
      const before = filesKey();
      project.configuration = this.configure(project.configuration);
      this.liveBase.outdate();
      if (before === filesKey()) {
        project.analysis.setEnvironment(project.environment);
        await this.readChanges(undefined);
      } else await this.index();
      await this.compareWithBase();
      this.around.onChange(this);
    });
  }

  /** Reads again what has changed on disk at or under those paths, or anywhere. */
  rescan(absolutes?: readonly string[]): void {
    const isConfiguration = (absolute: string): boolean =>
      CONFIGURATION_FILES.some((name) => withForwardSlashes(absolute).endsWith(`/${name}`)) ||
      absolute === this.project.configuration.baselineFile;
    if (absolutes ? absolutes.some(isConfiguration) : this.stateOfConfiguration() !== this.configurationState) this.reconfigure();
    else this.enqueue(() => this.readChanges(absolutes));
    // Not every editor tells of what happens in `.git`.
    if (performance.now() - this.baseCheckedAt > HEAD_INTERVAL_MS) this.followHead();
  }

  /** Brings all up to date at once, for a shell that is asked and has no watcher. */
  async refresh({ hasOtherOverrides = false } = {}): Promise<void> {
    await this.settled;
    const gems = this.extent.kind === "folder" ? this.stateOfGems() : "";
    const isReconfigured =
      hasOtherOverrides || gems !== this.installation.state || this.stateOfConfiguration() !== this.configurationState;
    this.installation.state = gems;
    this.followInstalled();
    if (isReconfigured) this.reconfigure();
    else {
      this.enqueue(() => this.readChanges(undefined));
      this.followHead();
    }
    await this.settled;
  }

  /** No editor tells of what changes in a path gem beside the project, or behind a link. */
  followOutside(): void {
    const { links, configuration } = this.project;
    const folders = configuration.bundle.gems.flatMap(({ isLocal, requirePaths }) => (isLocal ? requirePaths : []));
    const outside = [...links, ...folders.map((folder) => resolve(folder))];
    if (this.isIdle && outside.length > 0) this.enqueue(() => this.readChanges(outside, { trustsStates: true }));
  }

  /** Someone may edit an installed gem in place. A look at all its files takes a while, so it is seldom taken. */
  private followInstalled(): void {
    const started = performance.now();
    if (!this.isIdle || started < this.nextLookAtInstalled) return;
    const isEdited = !this.project.gemPacks.every((pack) => pack.isAsOnDisk());
    if (isEdited && started - this.installing.since >= INSTALLATION_QUIET_MS) this.enqueue(() => this.index());
    this.nextLookAtInstalled = started + (performance.now() - started) / SHARE_OF_LOOKS_AT_GEMS;
  }

  /** No editor tells of gems that are installed outside the project. A gem is whole only once its specification is written. */
  followGems(): void {
    this.followInstalled();
    const isIncomplete = this.project.configuration.bundle.missing.length > 0;
    if (!this.isIndexed || !this.isIdle || !(isIncomplete || this.installation.wasIncomplete)) return;
    const state = this.stateOfGems();
    // While `bundle install` runs, each look finds another state. The gems are read once that has stood for a while.
    if (state !== this.installing.state) this.installing = { state, since: performance.now() };
    if (state === this.installation.state || performance.now() - this.installing.since < INSTALLATION_QUIET_MS) return;
    this.installation = { state, wasIncomplete: true };
    this.enqueue(async () => {
      const before = JSON.stringify(this.project.environment);
      this.project.configuration = this.configure(this.project.configuration);
      // Another project's gems may have come.
      if (before !== JSON.stringify(this.project.environment)) await this.index();
    });
  }

  private stateOfGems({ overrides, settings, ruby } = this.project.configuration): string {
    const configured = [...(overrides.gemPaths ?? []), ...(settings.gem_paths ?? [])];
    const homes = gemHomesFor(this.root, bundlerConfigOf(this.root, process.env), configured, ruby.version, process.env);
    return homes
      .flatMap((home) => ["gems", "specifications", "bundler/gems"].map((folder) => stateOf(join(home, folder))))
      .join();
  }

  followHead(): void {
    this.baseCheckedAt = performance.now();
    this.enqueue(async () => {
      if (await this.compareWithBase()) this.around.onChange(this);
    });
  }

  /** Returns whether the base is another than before. */
  private async compareWithBase(): Promise<boolean> {
    const hadFailed = this.baseError !== undefined;
    this.baseError = undefined;
    try {
      const commit = this.extent.kind === "buffer" ? undefined : this.around.baseOf(this);
      // The files of a checkout are on the disk before HEAD moves, and the editor may tell of them later.
      if (this.liveBase.isOtherThan(commit)) await this.readChanges(undefined);
      return (await this.liveBase.follow(commit)) || hadFailed;
    } catch (error) {
      this.baseError = error;
      if (!hadFailed) this.around.log(`${this.root} is not compared with its base: ${causeOf(error)}`);
      return !hadFailed;
    }
  }

  report(path: string): Reported[] {
    const reported = this.isIndexed ? this.baseline.withoutAccepted(reportOn(this.project, path)) : [];
    const { typing } = this;
    const shown = reported.filter(
      (each) => !isOvertyped(this.project, each) && !(typing && isBeingTyped(this.project, each, typing)),
    );
    if (typing && shown.length < reported.length) typing.hasHeldBack = true;
    return shown;
  }

  dispose(): void {
    this.stop.abort();
    for (const path of this.project.texts.overlays.keys()) this.around.parser.forget(join(this.root, path));
  }

  private enqueue(task: () => Promise<void>): void {
    this.tasks++;
    this.work = this.work
      .then(() => (this.stop.signal.aborted ? undefined : task()))
      .catch((error) => this.around.onFailure(this, error));
    this.work = this.work.then(() => void this.tasks--);
  }

  /** A mistake in the settings or in the lock file leaves the last good ones in force. */
  private configure(previous: Configuration | undefined): Configuration {
    const overrides = { ...this.around.overrides(), cache: this.around.cache };
    let configuration: Configuration;
    this.settingsError = undefined;
    this.baselineError = undefined;
    try {
      configuration = configure(this.root, overrides, this.extent.kind === "buffer" ? {} : undefined);
    } catch (error) {
      if (!(error instanceof SettingsError)) throw error;
      this.settingsError = error;
      configuration = previous ?? configure(this.root, overrides, {});
    }
    const { unreadLockFile } = configuration.bundle;
    if (unreadLockFile && previous) configuration = { ...configuration, bundle: { ...previous.bundle, unreadLockFile } };
    try {
      this.baseline = Baseline.load(configuration.baselineFile, false, this.root);
    } catch (error) {
      this.baselineError = causeOf(error);
    }
    this.configurationState = this.stateOfConfiguration(configuration);
    return configuration;
  }

  private stateOfConfiguration({ baselineFile, texts } = this.project.configuration): string {
    return [baselineFile, ...texts.keys(), ...CONFIGURATION_FILES.map((name) => join(this.root, name))]
      .map((path) => stateOf(path))
      .join();
  }

  private async index(): Promise<void> {
    const { project, around } = this;
    const onProgress = around.onIndexing(this);
    try {
      if (this.extent.kind === "buffer") return project.analysis.setEnvironment(project.environment);
      // Looked at before they are read, so that a write in between shows at the next scan.
      const own = project.discover();
      this.states.clear();
      for (const absolute of [...own, ...this.filesOfLocalGems()]) this.states.set(absolute, stateOf(absolute));
      const cache = this.extent.kind === "folder" ? around.cache : undefined;
      const indexing = await project.read({ cache, onProgress, signal: this.stop.signal }, own);
      await project.index(indexing);
      for (const [path, cause] of project.skipped) around.log(`${project.absoluteOf(path)} is not checked: ${cause}`);
      indexing.updateCache();
      await this.compareWithBase();
    } finally {
      this.isIndexed = true;
      this.nextLookAtInstalled = performance.now() + FIRST_LOOK_AT_GEMS_MS;
      onProgress();
      around.onChange(this);
    }
  }

  private async addRequired(): Promise<void> {
    const count = this.project.analysis.paths.length;
    await this.project.addRequired();
    if (this.project.analysis.paths.length !== count) this.around.onChange(this);
  }

  private filesOfLocalGems(): string[] {
    return this.project.filesOutsideLayer(({ isLocal }) => isLocal).map(({ absolute }) => absolute);
  }

  /** Without `trustsStates`, a file that is named is read even where the clock is too coarse to show its change. */
  private async readChanges(absolutes: readonly string[] | undefined, { trustsStates = false } = {}): Promise<void> {
    const { project, states } = this;
    if (this.extent.kind === "buffer") return;
    const isCovered = (absolute: string): boolean =>
      !absolutes || absolutes.some((each) => absolute.startsWith(each) && isInside(each, absolute));
    const isOpen = (absolute: string): boolean => project.texts.overlays.has(project.pathOf(absolute));
    const isInGem = (absolute: string): boolean => project.isInGem(absolute);
    const required = project.isLoose ? project.analysis.paths.map((path) => project.absoluteOf(path)) : [];
    const known = [...new Set([...states.keys(), ...required])].filter(isCovered);
    const leftOut = String([...project.leftOut]);
    const inside = absolutes?.filter((each) => isInside(this.root, each));
    const found = project.isLoose ? [] : (inside?.flatMap((each) => project.discover(each)) ?? project.discover());
    if (leftOut !== String([...project.leftOut])) return this.index();
    const present = new Set([
      ...found.filter((absolute) => !isInGem(absolute)),
      ...this.filesOfLocalGems().filter(isCovered),
      // No walk finds these: a file that is required, or one of an installed gem that has been open.
      ...known.filter((absolute) => (project.isLoose || isInGem(absolute)) && stateOf(absolute) !== ""),
    ]);
    const gone = known.filter((absolute) => !present.has(absolute) && !isOpen(absolute));
    const isChanged = (absolute: string): boolean =>
      (!trustsStates && absolutes?.includes(absolute)) || states.get(absolute) !== stateOf(absolute);
    const changed = [...present].filter((absolute) => !isOpen(absolute) && isChanged(absolute));
    for (const absolute of changed) states.set(absolute, stateOf(absolute));
    const indexing = await Indexing.read(
      changed.map((absolute) => ({ absolute, pack: project.packOf(absolute), dialect: project.dialectOf(absolute) })),
      { signal: this.stop.signal },
    );
    await indexing.extract();
    // All at once, so that half a branch switch is never checked.
    for (const absolute of gone.filter((each) => !isOpen(each))) {
      project.remove(project.pathOf(absolute));
      states.delete(absolute);
    }
    const unread = String(project.unreadPaths);
    project.takeAll(indexing.files.filter((file) => !this.holdsLastGood(file)));
    if (unread !== String(project.unreadPaths)) await this.compareWithBase();
    if (gone.length + changed.length > 0) this.around.onChange(this);
  }

  /** In an editor, a file that stops parsing on the disk, as in a merge, keeps its last good reading too. */
  private holdsLastGood({ absolute, extracted }: ReadFile): boolean {
    const { project } = this;
    const path = project.pathOf(absolute);
    const errorAt = extracted && "facts" in extracted && extracted.facts.unread ? extracted.facts.errorAt : null;
    if (
      errorAt === null ||
      !this.around.isForEditor ||
      !project.has(path) ||
      project.isUnread(path) ||
      project.texts.overlays.has(path)
    )
      return false;
    project.texts.forget(path);
    project.digests.delete(path);
    project.texts.outdated.set(path, project.texts.syntaxErrorAt(path, errorAt) ?? { line: 0, message: "it has a syntax error" });
    return true;
  }
}

function withinLimit(text: string): string {
  checkSize(text.length);
  return text;
}
