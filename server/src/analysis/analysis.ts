import type { GemReach } from "../dispatch/callers/gem-reach";
import { reachOfGemCode } from "../dispatch/callers/gem-reach";
import type { Outcome } from "../dispatch/outcome";
import type { BundleSource } from "../graph/build";
import { type Build, buildGraph } from "../graph/build";
import type { Snapshot } from "../graph/changes/snapshot";
import type { UnreadFile } from "../graph/gaps/unread-files";
import type { Place } from "../graph/model/modules";
import { TableReads } from "../graph/records/table-reads";
import { Tracer } from "../graph/records/traces";
import { Cancelled } from "../graph/replay/limits";
import { Cells } from "../inference/cells";
import type { Inference } from "../inference/inference";
import type { UnreadCode } from "../inference/units";
import { Units } from "../inference/units";
import { makeLibraries } from "../libraries";
import type { Library } from "../libraries/library";
import { arityOf } from "../syntax/arity";
import type { Facts } from "../syntax/facts";
import { type Origin, SourceFile } from "../syntax/source-file";
import type { ChangeReview } from "./change-review";
import type { Finding } from "./check";
import { Conclusions } from "./conclusions";
import type { Environment } from "./environment";
import { BARE_ENVIRONMENT, keyOfGraph } from "./environment";
import { applyEdit } from "./incremental/edits";
import type { Coverage } from "./name-check";
import type { FormerFiles } from "./new-code";
import { NewCode } from "./new-code";

export interface AnalysisOptions extends UnreadCode {
  /** Remembers what each answer depends on, which makes an edit cheap and a single check dearer. */
  expectsEdits: boolean;
  onFault(path: string, error: unknown): void;
  onRebuild?(reason: string): void;

  /** Is called often during long work, and may ask questions through `aside`, or throw `Cancelled`. */
  onPause?(): void;
}

/** A graph that edits have outdated, with the files that it knows and that have since been replaced. */
interface LastGood {
  built: Conclusions;
  files: Map<string, SourceFile | undefined>;
  /** Of the replay that is under way. */
  successor: Tracer | undefined;
}

/** One project's facts and all that follows from them. It does no I/O. */
export class Analysis {
  private readonly files = new Map<string, SourceFile>();
  private readonly refused = new Map<string, UnreadFile>();
  private readonly cells: Cells;
  private units: Units;
  private lastGood: LastGood | undefined;
  private isAside = false;
  private bundle: BundleSource | undefined;
  /** How long the last replay took, in milliseconds. */
  replayCost = 0;
  private environment = BARE_ENVIRONMENT;
  private base: Snapshot | undefined;
  private readonly newCode = new NewCode((path) => this.files.has(path));
  private built: Conclusions | undefined;

  constructor(private readonly options: AnalysisOptions) {
    this.cells = new Cells(options.expectsEdits);
    this.units = this.newUnits();
  }

  private newUnits(): Units {
    return new Units(this.cells, this.options);
  }

  /** Drops all that was made of the facts. Call it once the table of names has been cleared. */
  restart(): void {
    const files = [...this.files.values()];
    const former = new Map(this.newCode.formerFiles);
    this.dropGraph("the table of names was cleared");
    this.files.clear();
    [this.units, this.lastGood] = [this.newUnits(), undefined];
    for (const { path, origin, facts } of files) this.setFile(path, origin, facts);
    this.newCode.replace(former);
  }

  /** Lets go of the graph, which the next question builds again. */
  release(): void {
    this.built?.build.graph.tracer.erase();
    [this.built, this.lastGood] = [undefined, undefined];
  }

  /** Edits have outdated the graph, and the next has yet to be built. */
  get isLagging(): boolean {
    return this.lastGood !== undefined;
  }

  /** Whether `aside` has a graph to answer from. */
  get canAnswerAtOnce(): boolean {
    return !this.isAside && (this.built ?? this.lastGood) !== undefined;
  }

  /** Answers without waiting for a replay or a check: from the last good graph, if there is no present one. */
  aside<Answer>(question: () => Answer): Answer {
    const { built, lastGood } = this;
    const show = (isOld: boolean): void => {
      if (!lastGood?.successor) return;
      [lastGood.built.build.graph.tracer.isShown, lastGood.successor.isShown] = [isOld, !isOld];
    };
    show(true);
    [this.built, this.isAside] = [built ?? lastGood?.built, true];
    try {
      return question();
    } finally {
      [this.built, this.isAside] = [built, false];
      show(false);
    }
  }

  get inference(): Inference {
    return this.conclusions.inference;
  }

  file(path: string): SourceFile | undefined {
    if (this.bundle?.has(path)) return this.inference.graph.loadPath.exactly(path);
    const isOld = this.isAside && this.lastGood?.files.has(path);
    return isOld ? this.lastGood?.files.get(path) : this.files.get(path);
  }

  /** Those of the bundle layer are not among them. */
  get paths(): string[] {
    return [...this.files.keys()];
  }

  get loadedGemPaths(): string[] {
    return [...this.inference.graph.loaded].flatMap(({ origin, path }) => (origin === "gem" ? path : [])).sort();
  }

  setBundle(bundle: BundleSource | undefined): void {
    if (bundle?.keyFor("") === this.bundle?.keyFor("")) return;
    this.bundle = bundle;
    this.dropGraph("the gems' files changed");
  }

  get layerKey(): string | undefined {
    return this.inference.graph.layer?.key;
  }

  setEnvironment(environment: Environment): void {
    const before = this.environment;
    this.environment = environment;
    if (keyOfGraph(environment) !== keyOfGraph(before)) this.dropGraph("the Ruby version or the gems changed");
    else if (String(environment.rulesSwitchedOn) !== String(before.rulesSwitchedOn)) this.checkAfresh();
  }

  /** The classes as they were before the change under review, and the files that differ from today's. */
  setBase(base: Snapshot | undefined, former: FormerFiles = new Map()): void {
    if (base === this.base) return;
    this.newCode.replace(former);
    this.base = base;
    this.checkAfresh();
  }

  /** With no base, what is written into the file from now on is new, until `endEditing`. */
  beginEditing(path: string): void {
    this.newCode.remember(path, this.files.get(path)?.facts);
  }

  endEditing(path: string): void {
    if (!this.base && this.newCode.forget(path)) this.checkAfresh();
  }

  /** The project's files that differ from the base's, with what they were. */
  get formerFiles(): FormerFiles {
    return this.newCode.formerFiles;
  }

  hasChanged(path: string): boolean {
    const former = this.formerFiles.get(path);
    const now = this.files.get(path)?.facts;
    if (former === undefined || former === now) return false;
    // An edit may have been taken back.
    return former?.code.strings !== now?.code.strings || JSON.stringify(former) !== JSON.stringify(now);
  }

  coverageOf(path: string): Coverage {
    const file = this.files.get(path);
    return file && !file.facts.isUnparsable ? this.conclusions.checker.coverageOf(file) : { calls: 0, unchecked: 0 };
  }

  snapshot(otherLayerKey?: string): Snapshot {
    return this.conclusions.snapshot(otherLayerKey);
  }

  /** Undefined where no change is under review. */
  get review(): ChangeReview | undefined {
    return this.conclusions.checker.review;
  }

  /** Whether the file has a word that the change under review concerns. */
  namesChange(path: string): boolean {
    const file = this.file(path);
    return file !== undefined && this.review?.isNamedIn(file) === true;
  }

  /** For a gem's file that the base has too. */
  findingsOfChange(path: string): Finding[] {
    const file = this.file(path);
    if (!file || !this.isChecked(file) || file.facts.isUnparsable) return [];
    const { conclusions } = this;
    return this.guarded(path, () => conclusions.findingsOfChange(file));
  }

  setFile(path: string, origin: Origin, facts: Facts): void {
    const known = this.files.get(path);
    if (known?.facts === facts && known.origin === origin) return;
    this.units.touchAll();
    if (this.base) this.newCode.remember(path, known?.facts);
    const obstacle = known && this.built ? this.edit(known, facts, this.built) : "it is new";
    if (obstacle === undefined) return;
    // The edit has brought the file up to date, and only the graph could not follow.
    if (known?.facts === facts && known.origin === origin) return this.dropGraph(`${path}: ${obstacle}`);
    this.removeFile(path, `${path}: ${obstacle}`);
    const file = new SourceFile(path, origin, facts);
    this.files.set(path, file);
    if (origin === "project") {
      file.decodeLoadTimeCode();
      this.units.add(file);
    }
    this.dropGraph(`${path}: ${obstacle}`);
  }

  /** Of a file that has no facts, and that Ruby may load all the same. With no outline, it is no such file any more. */
  setRefused(path: string, outline: UnreadFile["outline"] | undefined): void {
    if (outline) this.refused.set(path, { path, outline });
    if (outline || this.refused.delete(path)) this.dropGraph(`${path}: it cannot be read, or now can`);
  }

  removeFile(path: string, reason = `${path}: it is gone`): void {
    const file = this.files.get(path);
    if (!file) return;
    this.files.delete(path);
    if (this.base) this.newCode.remember(path, file.facts);
    if (file.origin === "project") this.units.remove(file);
    this.dropGraph(reason);
    if (this.lastGood && !this.lastGood.files.has(path)) this.lastGood.files.set(path, file);
  }

  /** In no particular order. */
  findings(path: string): Finding[] {
    const file = this.file(path);
    if (!file || this.isAside || !this.isChecked(file) || file.facts.isUnparsable) return [];
    const { conclusions } = this;
    return this.guarded(path, () => conclusions.findingsIn(file, this.options.onPause));
  }

  /** A fault of ours in one file costs that file alone. */
  private guarded(path: string, find: () => Finding[]): Finding[] {
    try {
      return find();
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      this.options.onFault(path, error);
      return [];
    }
  }

  /** A gem's file is, where gems are checked and the project loads it. */
  private isChecked(file: SourceFile): boolean {
    return file.origin === "project" || (this.environment.checksGems && this.conclusions.build.graph.loaded.has(file));
  }

  /** Of a place in a gem. */
  reachOf({ file, node }: Place): GemReach {
    return reachOfGemCode(this.inference, file, node);
  }

  /** Whether `check` has an error or a warning there. Undefined while only the last good graph answers. */
  isReported({ file, node }: Place): boolean | undefined {
    return this.isAside
      ? undefined
      : this.findings(file.path).some((each) => each.node === node && each.rule.severity !== "hint");
  }

  /** Every call of the file that something could refuse, with its certainty and its doubts. */
  judgedCalls(path: string): Outcome[] {
    const file = this.files.get(path);
    if (file?.origin !== "project" || file.facts.isUnparsable) return [];
    const { checker } = this.conclusions;
    return checker.unitsToCheck(file).flatMap((def) => checker.judge(file, def));
  }

  /** Returns what stands in the way of keeping the graph. */
  private edit(file: SourceFile, facts: Facts, conclusions: Conclusions): string | undefined {
    const { build, inference } = conclusions;
    if (build.libraries.some((library) => library.readsWhole?.(file))) return "it holds the routes or the schema";
    const parametersIn = ({ defs }: SourceFile): string => (this.base ? JSON.stringify(defs.map(arityOf)) : "");
    const parameters = parametersIn(file);
    const statementEdits = applyEdit(file, facts, inference);
    const haveOtherParameters = parameters !== parametersIn(file);
    if (typeof statementEdits === "string") return statementEdits;
    for (const statementEdit of statementEdits) {
      const obstacle = build.rerun(statementEdit);
      if (obstacle !== undefined) return obstacle;
    }
    const reachesOtherFiles = statementEdits.length > 0 || (this.base && haveOtherParameters) || conclusions.hasOtherDependents();
    if (reachesOtherFiles || !this.cells.tracks) this.startAfresh(build);
    return undefined;
  }

  private dropGraph(reason: string): void {
    if (!this.built) return;
    this.options.onRebuild?.(reason);
    if (this.options.onPause) this.lastGood = { built: this.built, files: new Map(), successor: undefined };
    else this.built.build.graph.tracer.erase();
    this.built = undefined;
  }

  get conclusions(): Conclusions {
    if (this.built) return this.built;
    const build = this.replay();
    for (const [file, error] of build.faults) this.options.onFault(file.path, error);
    return this.startAfresh(build);
  }

  private replay(): Build<Library> {
    const { lastGood, options } = this;
    const [tracer, started] = [new Tracer(), performance.now()];
    const older = lastGood?.built.build.graph.tracer;
    if (lastGood && older) [lastGood.successor, older.isShown] = [tracer, false];
    try {
      const pause = options.onPause ?? ((): void => undefined);
      const build = buildGraph(this.files.values(), this.environment, {
        tracer,
        bundle: this.bundle,
        refused: [...this.refused.keys()].sort().map((path) => this.refused.get(path) as UnreadFile),
        librariesFor: (graph) => makeLibraries(this.environment, graph),
        reads: options.expectsEdits ? new TableReads() : undefined,
        formerPath: lastGood?.built.build.graph.loadPath,
        pause,
      });
      if (older) tracer.supersede(older);
      [this.lastGood, this.replayCost] = [undefined, performance.now() - started];
      return build;
    } catch (error) {
      tracer.erase();
      if (lastGood && older) [lastGood.successor, older.isShown] = [undefined, true];
      throw error;
    }
  }

  /** Keeps the graph, and nothing that was concluded from it but the `inference`, if one is given. */
  private startAfresh(build: Build<Library>, inference?: Inference): Conclusions {
    const { units, cells, newCode, base, environment } = this;
    this.built = new Conclusions(build, { units, cells, newCode, base, rulesSwitchedOn: environment.rulesSwitchedOn }, inference);
    return this.built;
  }

  /** For when the graph stays, and the checks go by something else. */
  private checkAfresh(): void {
    if (this.built) this.startAfresh(this.built.build, this.built.inference);
  }
}
