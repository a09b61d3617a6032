import { messagesOf } from "../dispatch/messages";
import { judgeConstantName } from "../dispatch/names/constants";
import { judgeGivenName, messagesNamedBy, namesGivenTo } from "../dispatch/names/given-names";
import { judgeMethodName } from "../dispatch/names/methods";
import type { WrongName } from "../dispatch/names/wrong-name";
import { NONE } from "../graph/model/lists";
import type { Dependent } from "../inference/conventions";
import type { Flow, Site } from "../inference/flow/flow";
import type { Context } from "../inference/inference";
import { DEPTH, type Inference } from "../inference/inference";
import type { Facts } from "../syntax/facts";
import type { Call, Constant, Def, Node } from "../syntax/nodes";
import { isMigration, SourceFile } from "../syntax/source-file";
import type { ChangeReview } from "./change-review";
import type { NewCode } from "./new-code";
/** How many of the new calls were looked at, and for how many the receiver or its class left the answer open. */
export interface Coverage {
  calls: number;
  unchecked: number;
}

/** Looks for names that nothing answers, in the code that a change has written or may have broken. */
export class NameCheck {
  /** By the path of a changed file, for the facts that it has now. */
  private readonly known = new Map<string, { facts: Facts | undefined; dependents: readonly Dependent[] }>();
  private dependents: readonly Dependent[] | undefined;

  /** For the kinds of name in `everywhere`, every line counts as new. */
  constructor(
    private readonly inference: Inference,
    private readonly newCode: NewCode,
    private readonly review: ChangeReview | undefined,
    private readonly everywhere: ReadonlySet<WrongName["kind"]>,
  ) {}

  unitsToCheck(file: SourceFile): (Def | null)[] {
    if (!this.isChecked(file)) return [];
    const isWhole = this.everywhere.size > 0 || this.review?.mayBreakNamesIn(file) || this.dependentsIn(file).length > 0;
    return isWhole ? [null, ...file.defs] : [...this.newCode.in(file).units];
  }

  isNew(file: SourceFile, node: Node): boolean {
    return this.everywhere.size > 0 || this.newCode.in(file).nodes.has(node);
  }

  /** Those that could not be checked too, with no certainty. */
  wrongNamesIn({ file, def, sites, bareConstants }: Flow, contextAt: (depth: number) => Context): WrongName[] {
    const { inference, review, everywhere } = this;
    if (!this.unitsToCheck(file).includes(def)) return [];
    const dependents = this.dependentsIn(file);
    // A migration's models have the columns of that moment.
    const isAskedFor = (kind: WrongName["kind"]): boolean =>
      (everywhere.size === 0 || everywhere.has(kind)) && (kind === "constant" || !isMigration(file));
    return [...sites, ...bareConstants].flatMap((site) => {
      const { node } = site;
      if (this.isNew(file, node) || (node.kind === "call" && dependents.some((each) => each.concerns(node))))
        return wrongNamesAt(inference, site, contextAt, isAskedFor);
      const given = review?.removesMethods && node.kind === "call" ? namesGivenTo(inference, site as Site<Call>) : NONE;
      const broken = given.filter((each) => isAskedFor(each.kind) && review?.hasRemoved(each));
      return broken.flatMap((each) => judgeGivenName(inference, site as Site<Call>, each) ?? []);
    });
  }

  /** Ask after an edit. If so, what was found in other files no longer holds. */
  hasOtherDependents(): boolean {
    const keysOf = (all: readonly Dependent[]): string => JSON.stringify(all.map(({ key }) => key));
    return this.dependents !== undefined && keysOf(this.dependents) !== keysOf(this.findDependents());
  }

  /** A migration that has run was written for the classes of its day. */
  private isChecked(file: SourceFile): boolean {
    return file.origin === "project" && !(this.everywhere.size > 0 && isMigration(file));
  }

  private dependentsIn(file: SourceFile): Dependent[] {
    this.dependents ??= this.findDependents();
    return this.dependents.filter((each) => each.isIn(file));
  }

  private findDependents(): Dependent[] {
    const { graph, libraries } = this.inference;
    return [...this.newCode.formerFiles].flatMap(([path, facts]) => {
      const today = graph.loadPath.exactly(path);
      if (!facts || facts === today?.facts) return [];
      let known = this.known.get(path);
      if (!known || known.facts !== today?.facts) {
        const former = new SourceFile(path, "project", facts);
        known = {
          facts: today?.facts,
          dependents: libraries.flatMap((library) => library.dependentsOf?.(former, today) ?? NONE),
        };
        this.known.set(path, known);
      }
      return known.dependents;
    });
  }
}

/** Whether the code is new or not. */
export function wrongNamesAt(
  inference: Inference,
  site: Site,
  contextAt: (depth: number) => Context,
  isAskedFor: (kind: WrongName["kind"]) => boolean = () => true,
): WrongName[] {
  if (site.node.kind === "super") return [];
  if (site.node.kind === "constant")
    return isAskedFor("constant") ? [judgeConstantName(inference, site as Site<Constant>, contextAt(DEPTH)) ?? []].flat() : [];
  const call = site as Site<Call>;
  const messages = isAskedFor("method") ? [...messagesOf(inference, call), ...messagesNamedBy(inference, call)] : NONE;
  return [
    ...messages.flatMap((message) => judgeMethodName(inference, message, contextAt) ?? []),
    ...namesGivenTo(inference, call).flatMap((each) => (isAskedFor(each.kind) && judgeGivenName(inference, call, each)) || []),
  ];
}
