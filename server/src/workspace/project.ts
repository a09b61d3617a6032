import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { Analysis, type Environment } from "../analysis/analysis";
import type { Finding } from "../analysis/check";
import type { FixContext } from "../fixes/fix";
import type { Place } from "../graph/model/modules";
import { RULES } from "../rules";
import { dialectOf } from "../syntax/extract";
import type { Facts } from "../syntax/facts";
import type { Span } from "../syntax/nodes";
import { nameSpan } from "../syntax/reading";
import type { Origin } from "../syntax/source-file";
import { changeBetween, spanAfter, type TextChange } from "../syntax/text-change";
import type { Notice } from "./comments";
import { noticesOnComments } from "./comments";
import type { Configuration } from "./configuration";
import { byPosition, type Diagnostic, diagnosticOf, type Location, locationOf, severityOf } from "./diagnostics";
import { Discovery, rubyFilesUnder } from "./discovery";
import { causeOf } from "./errors";
import type { Extracted } from "./extraction";
import type { InstalledGem } from "./gems/bundle";
import { gemsByFolder } from "./gems/bundle";
import type { WantedFile } from "./indexing";
import { Indexing, type IndexingOptions, type ReadFile } from "./indexing";
import type { Position } from "./lines";
import { Lines } from "./lines";
import { isInside, isInVendor, withForwardSlashes } from "./paths";
import { readTextIfAny } from "./reading";
import { ASSUMED } from "./ruby-version";
import { UnreadWords } from "./unread-words";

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

export interface Overlay {
  lines: Lines;
  /** While the text does not parse, the analysis keeps the facts of the last one that did. This is what has changed since. */
  pendingEdit: TextChange | undefined;
}

export interface Reported extends Diagnostic {
  finding: Finding;
}

/** Texts of closed files that are kept for their line numbers. */
const MAX_KEPT_TEXTS = 64;

/** A folder of Ruby with its gems: the files on disk on one side, one analysis on the other. */
export class Project {
  readonly analysis: Analysis;
  /** Files that could not be checked, with the cause. */
  readonly skipped = new Map<string, string>();
  /** Texts that stand in for the disk's. */
  readonly overlays = new Map<string, Overlay>();
  /** Of the files whose facts are those of the disk. */
  readonly digests = new Map<string, string>();
  /** The files in a language that is not read. */
  unread: readonly string[] = [];
  /** The folders inside it that have a lock file of their own. */
  innerProjects: readonly string[] = [];
  /** The links in it that lead to files which are not found under their own names. Absolute. */
  links: ReadonlySet<string> = new Set();
  readonly unreadWords = new UnreadWords(() => {
    const own = this.analysis.paths.filter((path) => this.analysis.file(path)?.origin === "project");
    const broken = own.filter((path) => this.analysis.file(path)?.facts.errorAt !== null);
    const absolutes = (paths: readonly string[]): string[] => paths.map((path) => this.absoluteOf(path));
    return {
      whole: [...this.unread, ...absolutes([...broken, ...this.skipped.keys()])],
      ruby: absolutes(own.filter((path) => dialectOf(path) === "ruby")),
    };
  });
  private readonly texts = new Map<string, Lines | undefined>();
  private hasNativeCode = false;
  /** The texts of the open files' facts, for a graph that lags behind them. */
  readonly textsOfFacts = new WeakMap<Facts, string>();

  constructor(
    readonly root: string,
    public configuration: Configuration,
    private readonly options: ProjectOptions,
  ) {
    this.analysis = new Analysis({
      expectsEdits: options.expectsEdits,
      onRebuild: (reason) => options.log?.(`rebuilding the class graph: ${reason}`),
      ...(options.onPause && { onPause: options.onPause }),
      findUnread: (word) => {
        const absolute = this.unreadWords.fileWith(word);
        return absolute && this.pathOf(absolute);
      },
      onFault: (path, error) => {
        this.skipped.set(path, `ruby-visibility failed on it: ${causeOf(error)}`);
        options.log?.(`${path}: ${error instanceof Error ? error.stack : error}`);
      },
    });
    this.analysis.setEnvironment(this.environment);
  }

  /** The same folder, with no files yet. */
  withConfiguration(configuration: Configuration): Project {
    const project = new Project(this.root, configuration, { ...this.options, expectsEdits: false });
    project.hasNativeCode = this.hasNativeCode;
    project.unread = this.unread;
    return project;
  }

  get isLoose(): boolean {
    return this.options.isLoose === true;
  }

  get environment(): Environment {
    const { ruby, bundle, tables, gemRules, settings } = this.configuration;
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
      hasNativeCode: this.hasNativeCode,
      checksGems: gemRules !== undefined,
      rulesSwitchedOn: RULES.filter(({ name, isOff }) => isOff && (settings.rules?.[name] ?? "off") !== "off").map(
        ({ name }) => name,
      ),
      tables,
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
    return [...new Set(all.flatMap(({ files }) => files))];
  }

  get fixContext(): FixContext {
    const { analysis } = this;
    return {
      get inference() {
        return analysis.inference;
      },
      textOf: ({ path }) => this.linesOf(path)?.text ?? "",
      countBroken: (entry, visibility) =>
        analysis.findingsWere(entry, visibility).filter((finding) => {
          const severity = severityOf(finding, this.configuration.settings);
          return this.isReported(finding.file.path) && (severity === "error" || severity === "warning");
        }).length,
    };
  }

  isInGem(path: string): boolean {
    return this.gemOf(path) !== undefined;
  }

  gemOf(path: string): InstalledGem | undefined {
    return gemsByFolder(this.configuration.bundle).get(this.gemFolderOf(path) ?? "");
  }

  /** Reads every file of the project and of its gems. */
  read(options: IndexingOptions, found = this.discover()): Promise<Indexing> {
    const inGems = this.gemFiles();
    const gemFiles = new Set(inGems.map(({ absolute }) => absolute));
    const own = found.filter((absolute) => !gemFiles.has(absolute));
    return Indexing.read(
      [...own.map((absolute) => ({ absolute, pack: this.root })), ...inGems],
      options,
      this.isLoose ? undefined : this.root,
    );
  }

  gemFiles(isWanted: (gem: InstalledGem) => boolean = () => true): WantedFile[] {
    const folders = this.configuration.bundle.gems.filter(isWanted).flatMap(({ requirePaths }) => requirePaths);
    return folders.flatMap((pack) => rubyFilesUnder(resolve(pack)).map((absolute) => ({ absolute, pack })));
  }

  /** The cache's pack of a file, by which a gem's is told from the project's. */
  packOf(absolute: string): string {
    return this.gemFolderOf(absolute) ?? this.root;
  }

  private gemFolderOf(path: string): string | undefined {
    const [folders, absolute] = [gemsByFolder(this.configuration.bundle), withForwardSlashes(this.absoluteOf(path))];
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
    const present = new Set(files.map(({ absolute }) => this.pathOf(absolute)));
    for (const path of this.analysis.paths) if (!present.has(path) && !this.overlays.has(path)) this.remove(path);
    this.takeAll(files);
    if (this.options.isLoose) await this.addRequired();
  }

  takeAll(files: readonly ReadFile[]): void {
    for (const { absolute, pack, extracted, digest } of files) {
      const path = this.pathOf(absolute);
      if (!extracted || this.overlays.has(path)) continue;
      this.take(path, extracted, pack === this.root ? undefined : "gem");
      this.digests.set(path, digest);
    }
  }

  take(path: string, extracted: Extracted, origin = this.originOf(path, extracted)): void {
    this.remove(path, "facts" in extracted);
    if ("facts" in extracted) this.analysis.setFile(path, origin, extracted.facts);
    else if (origin === "project") this.skipped.set(path, extracted.refusal);
  }

  remove(path: string, isReplaced = false): void {
    this.texts.delete(path);
    this.skipped.delete(path);
    this.digests.delete(path);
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

  linesOf(path: string): Lines | undefined {
    const overlay = this.overlays.get(path);
    if (overlay) return overlay.lines;
    if (!this.texts.has(path)) {
      const text = readTextIfAny(this.absoluteOf(path));
      if (this.texts.size >= MAX_KEPT_TEXTS) this.texts.delete(this.texts.keys().next().value as string);
      this.texts.set(path, text === undefined ? undefined : this.linesIn(text));
    }
    return this.texts.get(path);
  }

  linesIn(text: string): Lines {
    return new Lines(text, this.options.isForEditor);
  }

  readonly locate = ({ file, node }: Place): Location | undefined => {
    const lines = this.linesOf(file.path);
    const span = this.spanNow(file.path, nameSpan(node));
    return lines && span && locationOf(file.path, span, lines);
  };

  /** Where a span of the analysed text now stands, if an edit that does not parse has left it. */
  spanNow(path: string, span: Span): Span | undefined {
    const pendingEdit = this.editSinceAnalysed(path);
    return pendingEdit ? spanAfter(pendingEdit, span) : span;
  }

  private editSinceAnalysed(path: string): TextChange | undefined {
    const [overlay, facts] = [this.overlays.get(path), this.analysis.file(path)?.facts];
    const analysed = overlay && facts && this.textsOfFacts.get(facts);
    return (
      overlay?.pendingEdit ??
      (overlay && analysed !== undefined && analysed !== overlay.lines.text
        ? changeBetween(analysed, overlay.lines.text)
        : undefined)
    );
  }

  /** The offset in the analysed text of a position in the present one. */
  offsetOf(path: string, position: Position): number | undefined {
    const offset = this.linesOf(path)?.offsetAt(position);
    const pendingEdit = this.editSinceAnalysed(path);
    if (offset === undefined || !pendingEdit) return offset;
    return spanAfter(
      { start: pendingEdit.start, oldEnd: pendingEdit.newEnd, newEnd: pendingEdit.oldEnd },
      { start: offset, end: offset },
    )?.start;
  }

  notices(path: string): Notice[] {
    const facts = this.analysis.file(path)?.facts;
    if (
      !facts?.suppressions.length ||
      facts.isUnparsable ||
      this.overlays.get(path)?.pendingEdit ||
      !this.configuration.isReported(path)
    )
      return [];
    const lines = this.linesOf(path);
    return lines && this.analysis.file(path)?.origin === "project"
      ? noticesOnComments(facts.suppressions, this.analysis.findings(path), lines)
      : [];
  }

  /** A file's findings as the settings and its comments leave them, in order. */
  report(path: string): Reported[] {
    return this.isReported(path) ? this.diagnosticsOf(path) : [];
  }

  private isReported(path: string): boolean {
    const isScratch = /(?:^|\/)(?:tmp|node_modules)\//.test(path) && !this.options.named?.length;
    return !isScratch && this.configuration.isReported(path);
  }

  /** The findings inside the locked gems that the project loads. What a `rescue` hides there is the gem's own business. */
  reportOnGems(): Reported[] {
    const { gemRules } = this.configuration;
    return (gemRules ? this.analysis.paths.sort() : []).flatMap((path) => {
      const file = this.analysis.file(path);
      const gem = file?.origin === "gem" && this.analysis.findings(path).length > 0 ? this.gemOf(path) : undefined;
      if (!gem) return [];
      const { name, version } = gem;
      return this.diagnosticsOf(path)
        .filter(({ rule, finding }) => gemRules?.includes(rule) && !finding.handling)
        .map((each) => ({
          ...each,
          message: `${each.message}, in the gem ${name} ${version}`,
          gem: { name, version },
        }));
    });
  }

  private diagnosticsOf(path: string): Reported[] {
    const reported = this.analysis.findings(path).flatMap((finding) => {
      const severity = severityOf(finding, this.configuration.settings);
      const diagnostic = severity && diagnosticOf(finding, severity, this.locate);
      return diagnostic ? [{ ...diagnostic, finding }] : [];
    });
    return reported.sort(byPosition);
  }
}
