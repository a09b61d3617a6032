import { classNamesOf } from "../dispatch/callers/callers";
import { refusingArgumentsOf, withWrongArguments } from "../dispatch/changes/arguments";
import { conditionsOf, isForOtherSetting } from "../dispatch/changes/branches";
import { ChangedMethods } from "../dispatch/changes/changed-methods";
import type { ConstantBreakage } from "../dispatch/changes/constants";
import { afterConstantRemoval, afterLossOfLibrary, afterRemovalOfNamed } from "../dispatch/changes/constants";
import { namesLeadingTo } from "../dispatch/changes/forwarding";
import { hidingBehind, suspectedAfter } from "../dispatch/changes/hidden";
import type { StaleOverride } from "../dispatch/changes/overrides";
import { staleOverrideOf } from "../dispatch/changes/overrides";
import type { LostTarget } from "../dispatch/changes/removed";
import { afterRemoval } from "../dispatch/changes/removed";
import { successorsOfTarget } from "../dispatch/changes/successors";
import { dispatch, dispatchForProof } from "../dispatch/dispatch";
import { handlingAround } from "../dispatch/expectation";
import type { Message } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import { isAtLeast } from "../graph/built-ins/built-ins";
import { gemOfFeature, isFormerLibrary } from "../graph/built-ins/former-libraries";
import type { Change, Hiding, MethodChange, OtherParameters, Removal, RemovedConstant } from "../graph/changes/change";
import type { Comparison } from "../graph/changes/comparison";
import { digestInClass } from "../graph/changes/snapshot";
import { inherits } from "../graph/lookup/ancestry";
import { lookUp } from "../graph/lookup/methods";
import { append, NONE } from "../graph/model/lists";
import type { MethodEntry } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import type { MissingTarget } from "../graph/records/steps";
import type { GivenName } from "../inference/conventions";
import type { Site } from "../inference/flow/flow";
import { namesTestedBy } from "../inference/flow/tests";
import type { Context, Inference } from "../inference/inference";
import { DEPTH } from "../inference/inference";
import { hasWord, mayHaveString } from "../syntax/facts";
import type { Call, Constant, Def } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { isMigration } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";
import { namesOfRebuiltClasses } from "./rebuilt-classes";

interface ChangesOfName {
  hidings: ChangedMethods<Hiding>;
  removals: ChangedMethods<Removal>;
  others: readonly OtherParameters[];
}

/** Holds calls and constants against the change under review. */
export class ChangeReview {
  readonly changes: ReadonlyMap<string, readonly Change[]>;
  private readonly removedConstants: readonly RemovedConstant[];
  /** By the name that a call has. That of a method which hands its arguments on leads to the one that gets them. */
  private readonly byCall = new Map<string, ChangesOfName>();
  private readonly ofRebuiltClasses: ReadonlyMap<string, readonly string[]>;
  private readonly namedIn = new WeakMap<SourceFile, Map<string, boolean>>();
  private readonly names: readonly string[];
  private readonly removedMethods: readonly string[];
  private byPath: Map<string, Change[]> | undefined;

  constructor(
    private readonly inference: Inference,
    readonly comparison: Comparison,
  ) {
    this.changes = comparison.changes;
    this.names = [...this.changes.keys()];
    const all = [...this.changes.values()].flat();
    this.removedConstants = all.filter((each) => each.kind === "constant");
    this.removedMethods = [...new Set(all.flatMap(({ kind, name }) => (kind === "removed" ? name : [])))];
    const byCall = new Map<string, MethodChange[]>();
    for (const change of all) {
      const names = change.kind === "parameters" ? namesLeadingTo(inference.graph, change) : NONE;
      if (change.kind !== "constant") for (const name of new Set([change.name, ...names])) append(byCall, name, change);
    }
    for (const [name, changes] of byCall)
      this.byCall.set(name, {
        hidings: new ChangedMethods(changes.filter((each) => each.kind === "hidden")),
        removals: new ChangedMethods(changes.filter((each) => each.kind === "removed")),
        others: changes.filter((each) => each.kind === "parameters"),
      });

    this.ofRebuiltClasses = namesOfRebuiltClasses(inference.graph, byCall);
  }

  /** Those that a line of that file makes. */
  changesIn(path: string): readonly Change[] {
    if (!this.byPath) {
      this.byPath = new Map();
      for (const change of [...this.changes.values()].flat()) {
        if (change.place) append(this.byPath, change.place.file.path, change);
      }
    }
    return this.byPath.get(path) ?? NONE;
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
    const { libraries } = this.inference;
    const names = ({ name, isLibrary }: RemovedConstant): boolean =>
      isLibrary
        ? facts.code.strings.includes(name.replace("net-", "net/"))
        : hasWord(facts.namespaces, name) || uses.unitsOf(useKey(USE.scoped, name)).length > 0;
    // `get "about-us"` leads to `about_us`.
    const mayLoseAction = this.removesMethods && libraries.some((library) => library.holdsRoutes?.(file));
    return this.removedConstants.some(names) || mayLoseAction || this.mayBreakNamesIn(file);
  }

  /** Whether the file may give, as data, a name that the change has removed. */
  mayBreakNamesIn({ facts, origin }: SourceFile): boolean {
    const stems = origin === "project" ? this.removedMethods : NONE;
    return stems.some((name) => mayHaveString(facts, name.replace(/=$/, "")));
  }

  hasRemoved({ name, holder }: GivenName): boolean {
    return (
      holder !== undefined &&
      Boolean(this.byCall.get(name)?.removals.all.length) &&
      this.comparison.answerBefore(holder, name) !== undefined
    );
  }

  /** The change has added it, or has edited it. */
  isNew(file: SourceFile, def: Def | null): boolean {
    return file.origin === "project" && !this.comparison.base.units.has(def ? digestInClass(def) : file.digest);
  }

  /** An old migration was written for the classes of its day, and a new database is loaded from the schema. */
  private hasRunForGood(file: SourceFile): boolean {
    return isMigration(file) && ![null, ...file.defs].some((def) => this.isNew(file, def));
  }

  get removesMethods(): boolean {
    return this.removedMethods.length > 0;
  }

  concerns(name: string, file: SourceFile): boolean {
    return this.byCall.has(name) && !this.isFarFrom(file, name);
  }

  isNamedIn(file: SourceFile): boolean {
    const { facts } = file;
    const isLost = (library: string): boolean => this.changes.has(library) && isFormerLibrary(library);
    return (
      facts.requires.some(({ path }) => isLost(gemOfFeature(path))) ||
      this.names.some((name) => !this.isFarFrom(file, name) && mayHaveString(facts, name))
    );
  }

  isFarFrom(file: SourceFile, name: string): boolean {
    const classes = file.origin === "gem" ? this.ofRebuiltClasses.get(name) : undefined;
    if (!classes) return false;
    const named = this.namedIn.get(file) ?? new Map<string, boolean>();
    this.namedIn.set(file, named);
    return !classes.some((each) => (named.has(each) ? named : named.set(each, mayHaveString(file.facts, each))).get(each));
  }

  /** In the project, a call of a method that the change concerns is followed wherever it stands, and as deep as can be. */
  judge(message: Message, standing: Outcome | undefined, contextAt: (depth: number) => Context): Outcome | undefined {
    const { inference, comparison } = this;
    const { file, def } = message.site.scope.flow;
    const changes = this.byCall.get(message.name);
    if (!changes || this.hasRunForGood(file)) return undefined;
    const { hidings, removals } = changes;
    const others = refusingArgumentsOf(inference, message, changes.others);
    if (hidings.all.length + removals.all.length + others.length === 0) return undefined;
    const isKnown = standing !== undefined && standing.certainty !== "none";
    // In a gem, only what is proven is reported.
    const isInGem = file.origin === "gem";
    const isOfRebuilt = this.ofRebuiltClasses.has(message.name);
    const asBefore = { ...message, formerOwners: removals.all.map(({ module }) => module) };
    const dispatchAnew = (): Outcome =>
      isInGem || isOfRebuilt
        ? dispatchForProof(inference, asBefore, contextAt, others.length > 0)
        : dispatch(inference, asBefore, contextAt(DEPTH), false);
    const outcome = isKnown ? standing : dispatchAnew();
    const hiding = outcome.certainty === "none" ? undefined : hidingBehind(outcome, hidings.near(outcome));
    if (hiding) return { ...outcome, change: hiding };
    if (isKnown) return undefined;
    const mayReach = ({ module }: MethodChange): boolean => outcome.cases.some(({ receiver }) => inherits(receiver, module));
    if (isOfRebuilt && ![...hidings.all, ...removals.all, ...others].some(mayReach)) return undefined;
    const isNew = this.isNew(file, def);
    const judged = [
      isInGem || hidings.all.length === 0 ? undefined : suspectedAfter(inference, outcome, hidings.near(outcome)),
      others.length > 0 ? withWrongArguments(inference, outcome, others, { isInNewCode: isNew }) : undefined,
      removals.all.length > 0 ? afterRemoval(inference, comparison, outcome, removals.near(outcome), isNew) : undefined,
    ];
    const found = judged.find((each) => each?.change) ?? judged.find((each) => each?.unsureOf);
    return found && !isForOtherSetting(inference, message.site, comparison.base) ? found : undefined;
  }

  judgeRequire(site: Site<Call>): ConstantBreakage | undefined {
    const breakage = afterLossOfLibrary(this.inference, site, this.changes);
    return breakage && !isForOtherSetting(this.inference, site, this.comparison.base) ? breakage : undefined;
  }

  judgeOverride(entry: MethodEntry): StaleOverride | undefined {
    const changes = this.byCall.get(entry.name)?.others.filter(({ name }) => name === entry.name);
    return changes?.length ? staleOverrideOf(this.inference, entry, changes) : undefined;
  }

  /** `alias_method :old_save, :save` or `private :save`, where the change has taken `save` away. */
  judgeTarget({ module, name, among, node }: MissingTarget, file: SourceFile): LostTarget | undefined {
    const change = among === "ancestors" ? this.byCall.get(name)?.removals.on(module)[0] : undefined;
    const [scope] = this.inference.units.flowAround(file, node).scopes;
    if (!change || !scope || isForOtherSetting(this.inference, { node, scope }, this.comparison.base)) return undefined;
    const isGone =
      lookUp(this.inference.graph, module, name, FINAL_VIEW).entries.length === 0 &&
      successorsOfTarget(this.inference, this.comparison, module, change, { node, scope }).length === 0;
    const isTested = conditionsOf(file, scope.flow.def, node).some(({ test }) => test && namesTestedBy(test).length > 0);
    return isGone && !isTested ? { node, module, change, handling: handlingAround(this.inference, file, node) } : undefined;
  }

  /** The base had other gems, or another Ruby. */
  get isUpgrade(): boolean {
    const [{ base }, { graph }] = [this.comparison, this.inference];
    return base.layerKey !== graph.layer?.key || base.rubyVersion !== graph.rubyVersion;
  }

  /** Ruby 3.0 no longer takes a last hash as keywords. */
  get separatesKeywords(): boolean {
    return !isAtLeast(this.comparison.base.rubyVersion, "3.0") && isAtLeast(this.inference.graph.rubyVersion, "3.0");
  }

  /** A route and an association lead to a class that they do not write as a constant. */
  judgeNamedConstants(file: SourceFile): ConstantBreakage[] {
    const isConcerned = this.removedConstants.length > 0 && file.origin === "project";
    return isConcerned ? afterRemovalOfNamed(this.inference, file, this.removedConstants) : [];
  }

  judgeConstant(site: Site<Constant>): ConstantBreakage | undefined {
    const removals = this.changes.get(site.node.name)?.filter((each): each is RemovedConstant => each.kind === "constant");
    if (!removals?.length || this.hasRunForGood(site.scope.flow.file)) return undefined;
    const breakage = afterConstantRemoval(this.inference, this.comparison, site, removals, this.inference.context(DEPTH));
    return breakage && !isForOtherSetting(this.inference, site, this.comparison.base) ? breakage : undefined;
  }
}
