import { classNamesOf } from "../dispatch/callers/callers";
import { refusingArgumentsOf, withWrongArguments } from "../dispatch/changes/arguments";
import { isForOtherSetting } from "../dispatch/changes/branches";
import type { ConstantBreakage } from "../dispatch/changes/constants";
import { afterConstantRemoval, afterRemovalOfNamed } from "../dispatch/changes/constants";
import { namesLeadingTo } from "../dispatch/changes/forwarding";
import { hidingBehind, suspectedAfter } from "../dispatch/changes/hidden";
import { afterRemoval } from "../dispatch/changes/removed";
import { dispatch, dispatchForProof } from "../dispatch/dispatch";
import type { Message } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import type { Change, Hiding, OtherParameters, Removal, RemovedConstant } from "../graph/changes/change";
import type { Comparison } from "../graph/changes/comparison";
import { digestInClass } from "../graph/changes/snapshot";
import { append, NONE } from "../graph/model/lists";
import { isCallable, type RubyModule } from "../graph/model/modules";
import type { Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { DEPTH } from "../inference/inference";
import { hasWord } from "../syntax/facts";
import type { Constant, Def } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";

/** Holds calls and constants against the change under review. */
export class ChangeReview {
  readonly changes: ReadonlyMap<string, readonly Change[]>;
  private readonly removedConstants: readonly RemovedConstant[];
  /** The methods with other parameters, by the name of one that hands its arguments to them. */
  private readonly handedOn = new Map<string, OtherParameters[]>();

  constructor(
    private readonly inference: Inference,
    readonly comparison: Comparison,
  ) {
    this.changes = comparison.changes;
    this.removedConstants = [...this.changes.values()].flat().filter((each) => each.kind === "constant");
    const removedFrom = new Map<string, RubyModule[]>();
    for (const change of [...this.changes.values()].flat()) {
      if (change.kind === "removed") append(removedFrom, change.name, change.module);
      if (change.kind === "parameters")
        for (const name of namesLeadingTo(inference.graph, change)) append(this.handedOn, name, change);
    }
    inference.removedFrom = removedFrom;
  }

  /** The uses by which code may reach what that change concerns. */
  usesOf(change: Change, allowsSelf = true): UseKey[] {
    const { graph, libraries } = this.inference;
    const { name } = change;
    if (change.kind === "constant") return [];
    const isOpenToSelf = change.kind === "hidden" && allowsSelf && isCallable(change.entry);
    const names = [
      name,
      ...(change.kind === "parameters" ? namesLeadingTo(graph, change) : name === "initialize" ? ["new"] : []),
      ...libraries.flatMap((library) => library.callsRunning?.(name) ?? []),
    ];
    const singleton = name === "initialize" ? graph.singletonOf(change.module) : name === "new" ? change.module : undefined;
    return [
      ...names.flatMap((each) =>
        [USE.sent, USE.mentioned, ...(isOpenToSelf ? [] : [USE.sentToSelf])].map((kind) => useKey(kind, each)),
      ),
      ...(singleton ? classNamesOf(graph, singleton) : NONE).map((each) => useKey(USE.instantiated, each)),
    ];
  }

  /** Whether each unit of the file needs a look, since no use tells which. */
  concernsAllOf(file: SourceFile): boolean {
    const { facts, uses } = file;
    const { libraries, removedFrom } = this.inference;
    const names = ({ name }: RemovedConstant): boolean =>
      hasWord(facts.namespaces, name) || uses.unitsOf(useKey(USE.scoped, name)).length > 0;
    const mayReach = (name: string): boolean => libraries.some((library) => library.mayReachUnnoted?.(file, name));
    return this.removedConstants.some(names) || (file.origin === "project" && [...removedFrom.keys()].some(mayReach));
  }

  /** The change has added it, or has edited it. */
  isNew(file: SourceFile, def: Def | null): boolean {
    return file.origin === "project" && !this.comparison.base.units.has(def ? digestInClass(def) : file.digest);
  }

  /** An old migration was written for the classes of its day, and a new database is loaded from the schema. */
  private hasRunForGood(file: SourceFile): boolean {
    const isMigration = /(?:^|\/)db\/\w*(?:migrate|data)\/\d+_[^/]+$/.test(file.path);
    return isMigration && ![null, ...file.defs].some((def) => this.isNew(file, def));
  }

  concerns(name: string): boolean {
    return this.changes.has(name) || this.handedOn.has(name);
  }

  /** In the project, a call of a method that the change concerns is followed wherever it stands, and as deep as can be. */
  judge(message: Message, standing: Outcome | undefined, contextAt: (depth: number) => Context): Outcome | undefined {
    const { inference, comparison } = this;
    const { file, def } = message.site.scope.flow;
    const changes = [...(this.changes.get(message.name) ?? NONE), ...(this.handedOn.get(message.name) ?? NONE)];
    const hidings = changes.filter((each): each is Hiding => each.kind === "hidden");
    const removals = changes.filter((each): each is Removal => each.kind === "removed" && each.name === message.name);
    const others = refusingArgumentsOf(inference, message, changes);
    if (hidings.length + removals.length + others.length === 0 || this.hasRunForGood(file)) return undefined;
    if (hidings.length === 0 && isForOtherSetting(inference, message.site)) return undefined;
    const isKnown = standing !== undefined && standing.certainty !== "none";
    // In a gem, only what is proven is reported.
    const isInGem = file.origin === "gem";
    const dispatchAnew = (): Outcome =>
      isInGem
        ? dispatchForProof(inference, message, contextAt, others.length > 0)
        : dispatch(inference, message, contextAt(DEPTH), false);
    const outcome = isKnown ? standing : dispatchAnew();
    const hiding = outcome.certainty === "none" ? undefined : hidingBehind(outcome, hidings);
    if (hiding) return { ...outcome, change: hiding };
    if (isKnown) return undefined;
    for (const each of isInGem ? NONE : hidings) {
      const suspected = suspectedAfter(inference, outcome, each);
      if (suspected) return suspected;
    }
    const isNew = this.isNew(file, def);
    const misfit = others.length > 0 ? withWrongArguments(inference, outcome, others, isNew) : undefined;
    return (
      (misfit?.change && misfit) ||
      (removals.length > 0 ? afterRemoval(inference, comparison, outcome, removals, isNew) : undefined)
    );
  }

  /** A route and an association lead to a class that they do not write as a constant. */
  judgeNamedConstants(file: SourceFile): ConstantBreakage[] {
    const isConcerned = this.removedConstants.length > 0 && file.origin === "project";
    return isConcerned ? afterRemovalOfNamed(this.inference, file, this.removedConstants) : [];
  }

  judgeConstant(site: Site<Constant>): ConstantBreakage | undefined {
    const removals = this.changes.get(site.node.name)?.filter((each): each is RemovedConstant => each.kind === "constant");
    return removals?.length && !this.hasRunForGood(site.scope.flow.file) && !isForOtherSetting(this.inference, site)
      ? afterConstantRemoval(this.inference, this.comparison, site, removals, this.inference.context(DEPTH))
      : undefined;
  }
}
