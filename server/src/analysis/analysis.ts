import { classNamesOf } from "../dispatch/callers/callers";
import type { Message } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import { type Build, buildGraph, type Environment as GraphEnvironment } from "../graph/build";
import { NEWEST_RUBY } from "../graph/built-ins/built-ins";
import type { Hidings } from "../graph/changes/hidings";
import { hidingsSince } from "../graph/changes/hidings";
import type { Snapshot } from "../graph/changes/snapshot";
import { snapshotOf } from "../graph/changes/snapshot";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, Visibility } from "../graph/model/modules";
import { Tracer } from "../graph/records/traces";
import { type Cell, Cells } from "../inference/cells";
import { Inference } from "../inference/inference";
import { flowsNaming } from "../inference/references";
import { Units } from "../inference/units";
import { makeLibraries } from "../libraries";
import type { TableOfSchema } from "../libraries/rails/active-record";
import type { Facts } from "../syntax/facts";
import type { Def } from "../syntax/nodes";
import { type Origin, SourceFile } from "../syntax/source-file";
import { Checker, type Finding } from "./check";
import { applyEdit } from "./edits";

export interface Environment extends GraphEnvironment {
  /** What `Bundler.require` loads. */
  bundledFeatures: readonly string[];
  /** There is a lock file. Without one, no gem is looked for. */
  isLocked: boolean;
  /** The tables that no Ruby file describes. */
  tables: readonly TableOfSchema[];
  /** Of the rules that are off by default. The others always run, and the settings filter their findings. */
  rulesSwitchedOn: readonly string[];
}

export const BARE_ENVIRONMENT: Environment = {
  rubyVersion: NEWEST_RUBY,
  gems: [],
  bundledFeatures: [],
  missingGems: [],
  isLocked: false,
  hasNativeCode: false,
  checksGems: false,
  tables: [],
  rulesSwitchedOn: [],
};

export interface AnalysisOptions {
  /** Remembers what each answer depends on, which makes an edit cheap and a single check dearer. */
  expectsEdits: boolean;
  onFault(path: string, error: unknown): void;
  onRebuild?(reason: string): void;
  /** A file of the project that has the word, and whose code is not read: a Haml template, say. */
  findUnread?(word: string): string | undefined;
}

interface Built {
  build: Build;
  inference: Inference;
  checker: Checker;
  findings: WeakMap<Def | SourceFile | Facts, Cell<Finding[]>>;
}

/** One project's facts and all that follows from them. It does no I/O. */
export class Analysis {
  private readonly files = new Map<string, SourceFile>();
  private readonly cells: Cells;
  private readonly units: Units;
  private readonly tracer = new Tracer();
  private environment = BARE_ENVIRONMENT;
  private base: Snapshot | undefined;
  private built: Built | undefined;

  constructor(private readonly options: AnalysisOptions) {
    this.cells = new Cells(options.expectsEdits);
    this.units = new Units(this.cells, (word) => options.findUnread?.(word));
  }

  get inference(): Inference {
    return this.build().inference;
  }

  file(path: string): SourceFile | undefined {
    return this.files.get(path);
  }

  get paths(): string[] {
    return [...this.files.keys()];
  }

  setEnvironment(environment: Environment): void {
    if (JSON.stringify(environment) !== JSON.stringify(this.environment))
      this.dropGraph("the Ruby version, the gems, the schema or the rules changed");
    this.environment = environment;
  }

  /** The classes as they were before the change under review. */
  setBase(base: Snapshot | undefined): void {
    if (base === this.base) return;
    this.base = base;
    if (this.built) this.startAfresh(this.built.build, this.built.inference.libraries);
  }

  snapshot(): Snapshot {
    return snapshotOf(this.inference.graph);
  }

  /** What the change under review has taken out of its callers' reach. */
  get hidings(): Hidings {
    return this.build().checker.hidings;
  }

  /** The findings on calls of a method that would be new, were it given that visibility. */
  findingsWere(entry: MethodEntry, visibility: Visibility): Finding[] {
    const { graph, libraries } = this.inference;
    const find = (): Finding[] => {
      const inference = new Inference(graph, this.units, new Cells(false), libraries);
      const checker = this.checkerOf(inference);
      const flows = [...flowsNaming(inference, entry.name, entry.name === "new" ? classNamesOf(graph, entry.owner) : NONE)];
      return flows.flatMap(({ file, def }) => (file.facts.isUnparsable ? [] : checker.check(file, def)));
    };
    const isOfIt = ({ method }: Finding): boolean => method === entry.name;
    const before = new Set(
      find().flatMap((finding) => (isOfIt(finding) && finding.rule.severity !== "hint" ? [finding.node] : [])),
    );
    return graph.supposing(entry, visibility, find).filter((finding) => isOfIt(finding) && !before.has(finding.node));
  }

  setFile(path: string, origin: Origin, facts: Facts): void {
    const known = this.files.get(path);
    if (known?.facts === facts && known.origin === origin) return;
    this.units.touchAll();
    const obstacle = known && this.built ? this.edit(known, facts, this.built) : "it is new";
    if (obstacle === undefined) return;
    this.removeFile(path, `${path}: ${obstacle}`);
    const file = new SourceFile(path, origin, facts);
    this.files.set(path, file);
    if (origin === "project") {
      file.decodeLoadTimeCode();
      this.units.add(file);
    }
    this.dropGraph(`${path}: ${obstacle}`);
  }

  removeFile(path: string, reason = `${path}: it is gone`): void {
    const file = this.files.get(path);
    if (!file) return;
    this.files.delete(path);
    if (file.origin === "project") this.units.remove(file);
    this.dropGraph(reason);
  }

  /** In no particular order. Only the units that an edit can have reached are checked again. */
  findings(path: string): Finding[] {
    const file = this.files.get(path);
    if (!file || !this.isChecked(file) || file.facts.isUnparsable) return [];
    const { checker, findings } = this.build();
    const remembered = (key: Def | SourceFile | Facts, compute: () => Finding[]): Finding[] => {
      const known = findings.get(key);
      const cell = this.cells.reuse(known) ? known : this.cells.compute(compute);
      if (this.options.expectsEdits) findings.set(key, cell);
      return cell.value;
    };
    try {
      return remembered(file.facts, () => [
        ...checker.unitsToCheck(file).flatMap((def) => remembered(def ?? file, () => checker.check(file, def))),
        ...checker.checkSteps(file),
      ]);
    } catch (error) {
      this.options.onFault(path, error);
      return [];
    }
  }

  /** A gem's file is, where gems are checked and the project loads it. */
  isChecked(file: SourceFile): boolean {
    return file.origin === "project" || (this.environment.checksGems && this.build().build.graph.loaded.has(file));
  }

  /** Every call of the file that something could refuse, with its certainty and its doubts. */
  judgedCalls(path: string): Outcome[] {
    const file = this.files.get(path);
    if (file?.origin !== "project" || file.facts.isUnparsable) return [];
    const { checker } = this.build();
    return checker.unitsToCheck(file, true).flatMap((def) => checker.judge(file, def));
  }

  /** What `check` makes of one message. Undefined if nothing could refuse it. */
  judge(message: Message): Outcome | undefined {
    return this.build().checker.judgeMessage(message);
  }

  /** Returns what stands in the way of keeping the graph. */
  private edit(file: SourceFile, facts: Facts, { build, inference }: Built): string | undefined {
    const statementEdits = applyEdit(file, facts, inference);
    if (typeof statementEdits === "string") return statementEdits;
    for (const statementEdit of statementEdits) {
      const obstacle = build.rerun(statementEdit);
      if (obstacle !== undefined) return obstacle;
    }
    if (statementEdits.length > 0) this.startAfresh(build, inference.libraries);
    return undefined;
  }

  private dropGraph(reason: string): void {
    if (this.built) this.options.onRebuild?.(reason);
    this.built = undefined;
  }

  private build(): Built {
    if (this.built) return this.built;
    const libraries = makeLibraries(this.environment);
    const build = buildGraph(this.files.values(), this.environment, libraries, this.tracer, this.options.expectsEdits);
    for (const [file, error] of build.faults) this.options.onFault(file.path, error);
    return this.startAfresh(build, libraries);
  }

  /** Keeps the graph, and nothing that was concluded from it. */
  private startAfresh(build: Build, libraries: Inference["libraries"]): Built {
    const inference = new Inference(build.graph, this.units, this.cells, libraries);
    this.built = { build, inference, checker: this.checkerOf(inference), findings: new WeakMap() };
    return this.built;
  }

  private checkerOf(inference: Inference): Checker {
    return new Checker(
      inference,
      this.environment.rulesSwitchedOn,
      this.base ? hidingsSince(this.base, inference.graph) : new Map(),
    );
  }
}
