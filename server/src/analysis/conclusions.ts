import { classNamesOf } from "../dispatch/callers/callers";
import type { Build } from "../graph/build";
import { Comparison } from "../graph/changes/comparison";
import type { Snapshot } from "../graph/changes/snapshot";
import { GraphReader } from "../graph/changes/snapshot";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, Visibility } from "../graph/model/modules";
import type { Cell } from "../inference/cells";
import { Cells } from "../inference/cells";
import { Inference } from "../inference/inference";
import { flowsNaming } from "../inference/references";
import type { Units } from "../inference/units";
import type { Library } from "../libraries/library";
import type { Def } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Uses } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";
import { ChangeReview } from "./change-review";
import type { Finding } from "./check";
import { Checker } from "./check";
import type { NewCode } from "./new-code";

/** What the checks of a graph go by, beside the graph. */
export interface Premises {
  units: Units;
  cells: Cells;
  newCode: NewCode;
  /** The classes before the change under review. */
  base: Snapshot | undefined;
  rulesSwitchedOn: readonly string[];
}

/** What has been worked out from one graph, as it was asked for: the types, the difference from the base, and the findings. */
export class Conclusions {
  private knownReader: GraphReader | undefined;
  private knownChecker: Checker | undefined;
  /** A file's are kept under its uses: two files may share their facts, and an edit gives it others. */
  private readonly findings = new WeakMap<Def | SourceFile | Uses, Cell<Finding[]>>();

  /** Types depend on the graph alone, so those of earlier conclusions may be passed on while it stays as it is. */
  constructor(
    readonly build: Build<Library>,
    private readonly premises: Premises,
    readonly inference = new Inference(build.graph, premises.units, premises.cells, build.libraries),
  ) {}

  /** To make it takes a comparison with the base, which waits until the last of several edits. */
  get checker(): Checker {
    this.knownChecker ??= this.checkerOf(this.inference, () => this.reader);
    return this.knownChecker;
  }

  /** Ask after an edit. If so, what was found in other files no longer holds. */
  hasOtherDependents(): boolean {
    return this.knownChecker?.names.hasOtherDependents() === true;
  }

  /** What the other side shares with this one, as the layer of that key, is left out. */
  snapshot(otherLayerKey?: string): Snapshot {
    return this.reader.snapshot(otherLayerKey, (name) => this.premises.units.countOf(useKey(USE.sent, name)));
  }

  /** In no particular order. Only the units that an edit can have reached are checked again. */
  findingsIn(file: SourceFile, onPause: (() => void) | undefined): Finding[] {
    const { checker, findings } = this;
    const { cells } = this.premises;
    const remembered = (key: Def | SourceFile | Uses, compute: () => Finding[]): Finding[] => {
      const known = findings.get(key);
      const cell = cells.reuse(known) ? known : cells.compute(compute);
      if (cells.tracks || key === file.uses) findings.set(key, cell);
      return cell.value;
    };
    return remembered(file.uses, () => [
      ...checker.unitsToCheck(file).flatMap((def) => {
        onPause?.();
        return remembered(def ?? file, () => checker.check(file, def));
      }),
      ...checker.checkSteps(file),
    ]);
  }

  /** For a gem's file that the base has too, in which all else that could be found is old. */
  findingsOfChange(file: SourceFile): Finding[] {
    const { checker } = this;
    const check = (): Finding[] => checker.unitsToCheck(file, true).flatMap((def) => checker.check(file, def, true));
    return [...this.premises.cells.compute(check).value, ...checker.checkSteps(file)];
  }

  /** The findings on calls of a method that would be new, were it given that visibility. */
  findingsWere(entry: MethodEntry, visibility: Visibility): Finding[] {
    const { graph, libraries, units } = this.inference;
    const find = (): Finding[] => {
      const inference = new Inference(graph, units, new Cells(false), libraries);
      const checker = this.checkerOf(inference, () => this.newReader());
      const flows = [...flowsNaming(inference, entry.name, entry.name === "new" ? classNamesOf(graph, entry.owner) : NONE)];
      return flows.flatMap(({ file, def }) => (file.facts.isUnparsable ? [] : checker.check(file, def)));
    };
    const isOfIt = ({ method }: Finding): boolean => method === entry.name;
    const before = new Set(
      find().flatMap((finding) => (isOfIt(finding) && finding.rule.severity !== "hint" ? [finding.node] : [])),
    );
    return graph.supposing(entry, visibility, find).filter((finding) => isOfIt(finding) && !before.has(finding.node));
  }

  private get reader(): GraphReader {
    this.knownReader ??= this.newReader();
    return this.knownReader;
  }

  private newReader(): GraphReader {
    const { base } = this.premises;
    return new GraphReader(this.build.graph, base !== undefined && base.layerKey === undefined);
  }

  private checkerOf(inference: Inference, reader: () => GraphReader): Checker {
    const { base, rulesSwitchedOn, newCode } = this.premises;
    const comparison = base && Comparison.of(base, reader());
    return new Checker(inference, rulesSwitchedOn, comparison && new ChangeReview(inference, comparison), newCode);
  }
}
