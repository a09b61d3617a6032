import type { DeprecatedUse } from "../dispatch/deprecated";
import { deprecationCalledBy, deprecationNamedBy } from "../dispatch/deprecated";
import { messagesOf } from "../dispatch/messages";
import type { Deprecation } from "../graph/deprecations";
import { deprecationKey, deprecationsIn } from "../graph/deprecations";
import { NONE } from "../graph/model/lists";
import type { Flow, Site } from "../inference/flow/flow";
import type { Context } from "../inference/inference";
import { DEPTH, type Inference } from "../inference/inference";
import { mayHaveString } from "../syntax/facts";
import type { Call, Constant, Def } from "../syntax/nodes";
import { isMigration, type SourceFile } from "../syntax/source-file";
import type { ChangeReview } from "./change-review";
import type { NewCode } from "./new-code";

/** Finds the uses of what is deprecated: those that a change wrote, and all of what it deprecates. */
export class DeprecationCheck {
  private knownNames: ReadonlySet<string> | undefined;

  /** `isAskedFor` gives it for standing code too, where no change is under review. */
  constructor(
    private readonly inference: Inference,
    private readonly newCode: NewCode,
    private readonly review: ChangeReview | undefined,
    private readonly isAskedFor: boolean,
  ) {}

  unitsToCheck(file: SourceFile): (Def | null)[] {
    if (file.origin !== "project" || isMigration(file)) return [];
    const isNamed = [...this.namesSoughtEverywhere].some((name) =>
      mayHaveString(file.facts, name === "initialize" ? "new" : name),
    );
    return isNamed ? [null, ...file.defs] : [...this.newCode.in(file).units];
  }

  usesIn({ file, def, sites, bareConstants }: Flow, contextAt: (depth: number) => Context): DeprecatedUse[] {
    const { inference } = this;
    if (!this.unitsToCheck(file).includes(def)) return [];
    const written = this.newCode.in(file).nodes;
    return [...sites, ...bareConstants].flatMap((site) => {
      const uses =
        site.node.kind === "constant"
          ? [deprecationNamedBy(inference, site as Site<Constant>, contextAt(DEPTH))]
          : messagesOf(inference, site as Site<Call>).map((message) => deprecationCalledBy(inference, message, contextAt(DEPTH)));
      return uses.flatMap((use) => (use && (written.has(site.node) || this.isSoughtEverywhere(use.deprecation)) ? use : []));
    });
  }

  private get namesSoughtEverywhere(): ReadonlySet<string> {
    const { review } = this;
    const gather = (): string[] => {
      const withLayer = review ? review.comparison.base.layerKey === undefined : true;
      const all = review || this.isAskedFor ? deprecationsIn(this.inference.graph, { withLayer }) : NONE;
      return all.filter((each) => this.isSoughtEverywhere(each)).map(({ name }) => name);
    };
    this.knownNames ??= new Set(gather());
    return this.knownNames;
  }

  private isSoughtEverywhere({ owner, name, time }: Deprecation): boolean {
    if (!this.review) return this.isAskedFor;
    const { base } = this.review.comparison;
    const isOfSharedLayer = base.layerKey !== undefined && time <= (this.inference.graph.layer?.endTime ?? -1);
    return !isOfSharedLayer && !base.deprecations.has(deprecationKey(owner.label, name));
  }
}
