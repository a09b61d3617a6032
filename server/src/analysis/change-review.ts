import { classNamesOf } from "../dispatch/callers/callers";
import { withWrongArguments } from "../dispatch/changes/arguments";
import type { ConstantBreakage } from "../dispatch/changes/constants";
import { afterConstantRemoval } from "../dispatch/changes/constants";
import { hidingBehind, suspectedAfter } from "../dispatch/changes/hidden";
import { afterRemoval } from "../dispatch/changes/removed";
import { dispatch } from "../dispatch/dispatch";
import type { Message } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import type { Change, Hiding, OtherParameters, Removal, RemovedConstant } from "../graph/changes/change";
import type { Comparison } from "../graph/changes/comparison";
import { NONE } from "../graph/model/lists";
import { isCallable } from "../graph/model/modules";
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
  private readonly constantNames: readonly string[];

  constructor(
    private readonly inference: Inference,
    readonly comparison: Comparison,
  ) {
    this.changes = comparison.changes;
    const namesOf = (kind: Change["kind"]): string[] =>
      [...this.changes].flatMap(([name, all]) => (all.some((each) => each.kind === kind) ? name : []));
    this.constantNames = namesOf("constant");
    inference.removedNames = new Set(namesOf("removed"));
  }

  /** The uses by which code may reach what that change concerns. */
  usesOf(change: Change, allowsSelf = true): UseKey[] {
    const { graph, libraries } = this.inference;
    const { name } = change;
    if (change.kind === "constant") return [];
    const isOpenToSelf = change.kind === "hidden" && allowsSelf && isCallable(change.entry);
    const names = [
      name,
      ...(name === "initialize" ? ["new"] : []),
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
    const { libraries, removedNames } = this.inference;
    const names = (name: string): boolean => hasWord(facts.namespaces, name) || uses.unitsOf(useKey(USE.scoped, name)).length > 0;
    return this.constantNames.some(names) || (removedNames.size > 0 && libraries.some((library) => library.holdsRoutes?.(file)));
  }

  /** The change has added it, or has edited it. */
  isNew(file: SourceFile, def: Def | null): boolean {
    return file.origin === "project" && !this.comparison.base.units.has(def ? def.digest : file.digest);
  }

  /** An old migration was written for the classes of its day, and a new database is loaded from the schema. */
  private hasRunForGood(file: SourceFile): boolean {
    const isMigration = /(?:^|\/)db\/\w*(?:migrate|data)\/\d+_[^/]+$/.test(file.path);
    return isMigration && ![null, ...file.defs].some((def) => this.isNew(file, def));
  }

  concerns(name: string): boolean {
    return this.changes.has(name) || (name === "new" && this.changes.has("initialize"));
  }

  /** A call of a method that the change concerns is followed wherever it stands, and as deep as can be. */
  judge(message: Message, standing: Outcome | undefined, context: Context): Outcome | undefined {
    const { inference, comparison } = this;
    const { file, def } = message.site.scope.flow;
    if (this.hasRunForGood(file)) return undefined;
    const isNew = this.isNew(file, def);
    const changes = [
      ...(this.changes.get(message.name) ?? NONE),
      ...((message.name === "new" && this.changes.get("initialize")) || NONE),
    ];
    const hidings = changes.filter((each): each is Hiding => each.kind === "hidden");
    const isKnown = standing !== undefined && standing.certainty !== "none";
    const outcome = isKnown ? standing : dispatch(inference, message, context, false);
    const hiding = outcome.certainty === "none" ? undefined : hidingBehind(outcome, hidings);
    if (hiding) return { ...outcome, change: hiding };
    if (isKnown) return undefined;
    // In a gem, only what is proven is reported.
    for (const each of message.site.scope.flow.file.origin === "gem" ? NONE : hidings) {
      const suspected = suspectedAfter(inference, outcome, each);
      if (suspected) return suspected;
    }
    const removals = changes.filter((each): each is Removal => each.kind === "removed" && each.name === message.name);
    const others = changes.filter((each): each is OtherParameters => each.kind === "parameters");
    const misfit = others.length > 0 ? withWrongArguments(inference, outcome, others, isNew) : undefined;
    return (
      (misfit?.change && misfit) ||
      (removals.length > 0 ? afterRemoval(inference, comparison, outcome, removals, isNew) : undefined)
    );
  }

  judgeConstant(site: Site<Constant>): ConstantBreakage | undefined {
    const removals = this.changes.get(site.node.name)?.filter((each): each is RemovedConstant => each.kind === "constant");
    return removals?.length && !this.hasRunForGood(site.scope.flow.file)
      ? afterConstantRemoval(this.inference, this.comparison, site, removals, this.inference.context(DEPTH))
      : undefined;
  }
}
