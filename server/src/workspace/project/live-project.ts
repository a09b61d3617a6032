import { join, resolve } from "node:path";
import { keyOfGraph } from "../../analysis/environment";
import type { RubyParser } from "../../syntax/parser";
import type { Cache } from "../cache/cache";
import { stateOf } from "../cache/file-states";
import { isInside, withForwardSlashes } from "../files/paths";
import type { Base } from "../git/base";
import type { Commit } from "../git/git";
import { Baseline } from "../reports/baseline";
import { causeOf } from "../runtime/errors";
import { CONFIGURATION_FILES, type Configuration, configure, type Overrides } from "../settings/configuration";
import { SettingsError } from "../settings/settings";
import { Buffers } from "./buffers";
import { DiskChanges } from "./disk-changes";
import { GemWatch } from "./gem-watch";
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

/** A project that stays open. It queues the reading that keeps it up to date with the editor, the disk, its gems and its base. */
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
  private readonly stop = new AbortController();
  private work: Promise<void> = Promise.resolve();
  private tasks = 0;
  private configurationState = "";
  private baseCheckedAt = 0;
  private readonly liveBase: LiveBase;
  private readonly buffers: Buffers;
  private readonly disk: DiskChanges;
  private readonly gems: GemWatch;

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
    this.buffers = new Buffers(this.project, around.parser);
    this.disk = new DiskChanges(this.project, around.isForEditor, this.stop.signal);
    this.gems = new GemWatch(this.project);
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
    const { project } = this;
    const before = project.texts.overlays.get(path)?.lines.text;
    this.typing = before === undefined || before === text ? undefined : typingIn(path, before, text);
    const wasUnread = project.isUnread(path);
    const extracted = this.buffers.edit(path, text);
    if (wasUnread !== project.isUnread(path)) this.followHead();
    const requires = "facts" in extracted ? extracted.facts.requires : [];
    if (this.extent.kind === "file" && this.isIndexed && requires.some(({ relative }) => relative))
      this.enqueue(() => this.addRequired());
  }

  close(path: string): void {
    const absolute = this.project.absoluteOf(path);
    this.buffers.close(path);
    this.disk.outdate(absolute);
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
    const isReconfigured =
      this.gems.hasOtherGems() || hasOtherOverrides || this.stateOfConfiguration() !== this.configurationState;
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

  private followInstalled(): void {
    if (this.isIdle && this.gems.hasEditedFile()) this.enqueue(() => this.index());
  }

  followGems(): void {
    this.followInstalled();
    if (!this.isIndexed || !this.isIdle || !this.gems.hasFinishedInstalling()) return;
    this.enqueue(async () => {
      const before = JSON.stringify(this.project.environment);
      this.project.configuration = this.configure(this.project.configuration);
      // Another project's gems may have come.
      if (before !== JSON.stringify(this.project.environment)) await this.index();
    });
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
    this.buffers.dispose();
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
      const own = project.discover();
      this.disk.noteAll(own);
      const cache = this.extent.kind === "folder" ? around.cache : undefined;
      const indexing = await project.read({ cache, onProgress, signal: this.stop.signal }, own);
      await project.index(indexing);
      for (const [path, cause] of project.skipped) around.log(`${project.absoluteOf(path)} is not checked: ${cause}`);
      indexing.updateCache();
      await this.compareWithBase();
    } finally {
      this.isIndexed = true;
      this.gems.noteReading();
      onProgress();
      around.onChange(this);
    }
  }

  private async addRequired(): Promise<void> {
    const count = this.project.analysis.paths.length;
    await this.project.addRequired();
    if (this.project.analysis.paths.length !== count) this.around.onChange(this);
  }

  private async readChanges(...what: Parameters<DiskChanges["read"]>): Promise<void> {
    if (this.extent.kind === "buffer") return;
    const unread = String(this.project.unreadPaths);
    const found = await this.disk.read(...what);
    if (found === "another checkout") return this.index();
    if (unread !== String(this.project.unreadPaths)) await this.compareWithBase();
    if (found === "files") this.around.onChange(this);
  }
}
