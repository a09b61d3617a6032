import { certaintyOfName } from "../dispatch/certainty";
import { withWrongArguments } from "../dispatch/changes/arguments";
import type { ConstantBreakage } from "../dispatch/changes/constants";
import type { StaleOverride } from "../dispatch/changes/overrides";
import type { LostTarget } from "../dispatch/changes/removed";
import type { UnsureCalls } from "../dispatch/changes/suspects";
import { refusalOfConstant } from "../dispatch/constants";
import type { DeprecatedUse } from "../dispatch/deprecated";
import { dispatch, dispatchForProof, dispatchInStages, mayYetBeProven } from "../dispatch/dispatch";
import { argumentsOf, carriesOnlyItsName, isFromInside, type Message, messagesIn, messagesOf } from "../dispatch/messages";
import { messagesNamedBy } from "../dispatch/names/given-names";
import type { WrongName } from "../dispatch/names/wrong-name";
import type { Outcome } from "../dispatch/outcome";
import { messagesNamedByCallers } from "../dispatch/passed-names";
import { MAX_OWNERS } from "../dispatch/weighing/weighing";
import { isAtLeast } from "../graph/built-ins/built-ins";
import type { Change, MethodChange } from "../graph/changes/change";
import { arityOfBody } from "../graph/changes/method-state";
import type { Graph } from "../graph/graph";
import { append, NONE } from "../graph/model/lists";
import type { MethodEntry } from "../graph/model/modules";
import type { Step } from "../graph/records/steps";
import { traceOf } from "../graph/records/traces";
import { doubtOf } from "../inference/doubts";
import type { Site } from "../inference/flow/flow";
import { type Context, DEPTH, type Inference } from "../inference/inference";
import { RULES } from "../rules";
import { deprecatedCall } from "../rules/deprecated-call";
import type { Report, Rule } from "../rules/rule";
import { wrongArguments } from "../rules/wrong-arguments";
import { argumentErrorOf } from "../syntax/arity";
import type { Call, Constant, Def, Node, Super } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { kindOfUse, nameOfUse, USE, type UseKey, useKey } from "../syntax/uses";
import type { ChangeReview } from "./change-review";
import { DeprecationCheck } from "./deprecation-check";
import type { Coverage } from "./name-check";
import { NameCheck } from "./name-check";
import type { NewCode } from "./new-code";
import type { Distance } from "./search-range";
import { SearchRange } from "./search-range";
import { UsesWorthChecking } from "./worth-checking";

export interface Finding extends Report {
  rule: Rule;
  file: SourceFile;
  /** What the rule was shown, from which fixes are made. */
  subject: Outcome | Step | ConstantBreakage | UnsureCalls | WrongName | StaleOverride | LostTarget | DeprecatedUse | undefined;
}

export function changeBehind({ subject }: Finding): Change | undefined {
  return subject && "change" in subject ? subject.change : undefined;
}

export function wrongNameOf({ subject }: Pick<Finding, "subject">): WrongName | undefined {
  return subject && "nearName" in subject ? subject : undefined;
}

/** The base cannot have had it: the change broke the call, or wrote it. */
export function comesOfChange(finding: Finding): boolean {
  return changeBehind(finding) !== undefined || wrongNameOf(finding) !== undefined || finding.rule === deprecatedCall;
}

/** For Kernel's names, which are public on so many classes that a long search would rarely pay. */
const DEPTH_FOR_BUILT_IN = 2;

const DEPTH_FOR_NEW_CALL = 4;

/** How far evidence is sought. The last two steps for common words cost a tenth of all inference, and find almost nothing. */
const DEPTHS: Record<Distance, number> = { "in source": DEPTH, nearby: DEPTH - 2, "built in": DEPTH_FOR_BUILT_IN, far: 0 };

/** How many methods, parameters and variables a call's receiver is followed through. */
interface Depths {
  /** It depends on the name alone, so that an error does not come and go with the number of files. */
  proof: number;
  evidence: number;
}

const SHALLOW: Depths = { proof: DEPTH_FOR_BUILT_IN, evidence: DEPTH_FOR_BUILT_IN };

/** Shows the rules what there is to see in a unit. Few calls need inference: only those whose name is hidden somewhere. */
export class Checker {
  private readonly graph: Graph;
  readonly rules: readonly Rule[];
  private readonly range: SearchRange;
  /** From Ruby 2.7 on, a private method may be called on a literal `self`. */
  private readonly allowsSelf: boolean;
  private knownUses: UsesWorthChecking | undefined;

  private readonly checksAllArguments: boolean;
  readonly names: NameCheck;
  private readonly deprecations: DeprecationCheck;

  /** `rulesSwitchedOn` are those of the rules that are off by default which the user has asked for. */
  constructor(
    private readonly inference: Inference,
    rulesSwitchedOn: readonly string[],
    readonly review: ChangeReview | undefined,
    newCode: NewCode,
  ) {
    const askedFor = RULES.flatMap(({ name, nameKinds = [] }) => (!review && rulesSwitchedOn.includes(name) ? nameKinds : []));
    this.deprecations = new DeprecationCheck(inference, newCode, review, rulesSwitchedOn.includes(deprecatedCall.name));
    this.names = new NameCheck(inference, newCode, review, new Set(askedFor));
    this.checksAllArguments = rulesSwitchedOn.includes(wrongArguments.name);
    this.rules = RULES.filter(({ name, isOff }) => !isOff || rulesSwitchedOn.includes(name));
    this.graph = inference.graph;
    this.range = new SearchRange(inference);
    this.allowsSelf = isAtLeast(this.graph.rubyVersion, "2.7");
  }

  /** Each edit makes a checker, and only the last of several is asked. */
  private get worthChecking(): UsesWorthChecking {
    this.knownUses ??= new UsesWorthChecking(this.graph, this.review, this.allowsSelf);
    return this.knownUses;
  }

  /** Those that may hold a call, a constant or a nested `def` to report on. */
  unitsToCheck(file: SourceFile, onlyOfChange = false): (Def | null)[] {
    const { uses } = file;
    const units = [null, ...file.defs];
    if (this.review?.concernsAllOf(file)) return units;
    const named = new Set([...this.names.unitsToCheck(file), ...this.deprecations.unitsToCheck(file)]);
    const numbers = new Set(units.flatMap((def, number) => (named.has(def) || this.checksArgumentsIn(file, def) ? number : [])));
    for (let index = 0; index < uses.keys.length; index++) {
      const key = uses.keys[index] as UseKey;
      if (onlyOfChange ? this.isAlwaysChecked(file, key) : this.mayLeadToFinding(file, key))
        for (const number of uses.unitsOfNth(index)) numbers.add(number);
    }
    file.defs.forEach((def, index) => def.defines && numbers.add(index + 1));
    return [...numbers].sort((left, right) => left - right).map((number) => file.unit(number));
  }

  /** Whether the file may hold a wrong name or a deprecated call that is new. */
  hasNamesToCheck(file: SourceFile): boolean {
    return this.names.unitsToCheck(file).length + this.deprecations.unitsToCheck(file).length > 0;
  }

  /** What the replay found of the file's load-time steps and definitions. */
  checkSteps(file: SourceFile): Finding[] {
    const findings = new Map<Node, Finding[]>();
    const where = { inference: this.inference, file };
    const ofSteps = this.rules.filter(({ checkStep }) => checkStep);
    const ofDefs = this.rules.filter(({ checkDef }) => checkDef);
    for (const step of this.graph.steps.get(file) ?? [])
      askRules(ofSteps, findings, file, step, (rule) => rule.checkStep?.(step, where));
    for (const step of this.review ? (this.graph.steps.get(file) ?? NONE) : NONE) {
      const lost = step.kind === "missing-target" && !findings.has(step.node) ? this.review?.judgeTarget(step, file) : undefined;
      if (lost) askRules(this.rules, findings, file, lost, (rule) => rule.checkLostTarget?.(lost));
    }
    for (const def of file.origin === "project" ? file.defs.filter(({ name }) => this.review?.concerns(name, file)) : NONE) {
      const entry = traceOf(def).entries.find(({ name }) => name === def.name);
      const stale = entry && this.review?.judgeOverride(entry);
      if (stale) askRules(this.rules, findings, file, stale, (rule) => rule.checkOverride?.(stale));
    }
    for (const def of ofDefs.length > 0 ? file.defs : NONE) {
      const entry = traceOf(def).entries.findLast(({ name }) => name === def.name);
      if (entry) askRules(ofDefs, findings, file, undefined, (rule) => rule.checkDef?.(def, entry, where));
    }
    for (const breakage of this.review?.judgeNamedConstants(file) ?? NONE)
      askRules(this.rules, findings, file, breakage, (rule) => rule.checkRemovedConstant?.(breakage));
    for (const change of file.origin === "project" ? (this.review?.changesIn(file.path) ?? NONE) : NONE) {
      const unsure = change.kind !== "constant" &&
        change.place && { change, place: change.place, calls: this.unsureCallsOf(change) };
      if (unsure && unsure.calls.length > 0)
        askRules(this.rules, findings, file, unsure, (rule) => rule.checkUnsureCalls?.(unsure));
    }
    return [...findings.values()].flat();
  }

  /** Those that get no warning, though they may reach what the change did to that method. */
  unsureCallsOf(change: MethodChange): readonly Message[] {
    const { inference, review } = this;
    const findAll = (): Map<MethodChange | undefined, Message[]> => {
      const byChange = new Map<MethodChange | undefined, Message[]>();
      // A call on `self` is either known or ruled out.
      const units = [USE.sent, USE.mentioned].flatMap((kind) => inference.units.using(useKey(kind, change.name)));
      for (const flow of new Set(units.map(({ file, def }) => inference.units.flowOf(file, def))))
        for (const message of flow.file.facts.isUnparsable ? NONE : messagesIn(inference, flow, change.name))
          append(byChange, this.judgeMessage(message)?.unsureOf, message);
      return byChange;
    };
    return (review && inference.ask(review, `unsure of ${change.name}`, 0, undefined, findAll, 0, true)?.get(change)) || NONE;
  }

  check(file: SourceFile, def: Def | null, onlyOfChange = false): Finding[] {
    const { inference, graph, review } = this;
    const where = { inference, file };
    const findings = new Map<Node, Finding[]>();
    const ask = (subject: Finding["subject"], question: Question): void =>
      askRules(this.rules, findings, file, subject, question);
    const flow = inference.units.flowOf(file, def);
    const contextAt = this.freshContexts();
    const checkConstant = (site: Site<Constant>): void => {
      const refusal = refusalOfConstant(inference, site, contextAt(DEPTH));
      if (refusal && certaintyOfName(refusal) === "proven") ask(undefined, (rule) => rule.checkConstant?.(refusal));
    };
    const checkRemoved = (site: Site<Constant>): void => {
      const breakage = review?.judgeConstant(site);
      if (breakage && breakage.certainty !== "none") ask(breakage, (rule) => rule.checkRemovedConstant?.(breakage));
    };
    const checksArguments = this.checksArgumentsIn(file, def);
    const checkMessage = (message: Message): void => {
      if (onlyOfChange && !review?.concerns(message.name, file)) return;
      const judged = this.afterChange(message, this.standing(message, contextAt), contextAt);
      const isSound = !judged || (judged.certainty === "none" && !judged.breakage);
      const outcome = (checksArguments && isSound && this.withArgumentsChecked(message, contextAt)) || judged;
      if (outcome && (outcome.certainty !== "none" || outcome.breakage || message.route === "send"))
        ask(outcome, (rule) => rule.checkMessage?.(outcome, where));
    };
    for (let at = 0; at < flow.sites.length; at++) {
      const site = flow.sites[at] as Site;
      if (def && site.node.kind === "call" && site.node.name === "public_send")
        messagesNamedByCallers(inference, site as Site<Call>).forEach(checkMessage);
      const lost =
        site.node.kind === "call" && site.node.name === "require" ? review?.judgeRequire(site as Site<Call>) : undefined;
      if (lost) ask(lost, (rule) => rule.checkRemovedConstant?.(lost));
      if (review?.removesMethods && site.node.kind === "call" && inference.namingLibraries.has(site.node.name))
        for (const message of messagesNamedBy(inference, site as Site<Call>))
          if (review.concerns(message.name, file)) checkMessage(message);
      const isPlain = site.node.kind === "call" && carriesOnlyItsName(inference, site.node) && !checksArguments;
      if (
        isPlain &&
        site.node.kind === "call" &&
        !graph.hiddenNames.has(site.node.name) &&
        !review?.concerns(site.node.name, file)
      )
        continue;
      if (site.node.kind !== "constant") messagesOf(inference, site as Site<Call | Super>).forEach(checkMessage);
      else if (graph.privateConstantNames.has(site.node.name)) checkConstant(site as Site<Constant>);
      else checkRemoved(site as Site<Constant>);
    }
    if (review) flow.bareConstants.forEach(checkRemoved);
    for (const use of this.deprecations.usesIn(flow, contextAt)) ask(use, (rule) => rule.checkDeprecation?.(use));
    // What a change has removed is reported as that, and once.
    for (const wrong of this.names.wrongNamesIn(flow, contextAt))
      if (wrong.certainty !== "none" && !findings.has(wrong.node)) ask(wrong, (rule) => rule.checkName?.(wrong));
    for (const scope of def ? flow.scopes : [])
      if (scope.node.kind === "def" && scope.parent) ask(undefined, (rule) => rule.checkNestedDef?.(scope, where));
    return [...findings.values()].flat();
  }

  coverageOf(file: SourceFile): Coverage {
    const flows = this.names.unitsToCheck(file).map((def) => this.inference.units.flowOf(file, def));
    const isCounted = (node: Node): boolean =>
      node.kind === "call" && /^[\p{L}_]/u.test(node.name) && this.names.isNew(file, node);
    const open = flows.flatMap((flow) => this.names.wrongNamesIn(flow, this.freshContexts()));
    return {
      calls: flows.flatMap(({ sites }) => sites.filter(({ node }) => isCounted(node))).length,
      unchecked: open.filter(({ node, certainty }) => certainty === "none" && isCounted(node)).length,
    };
  }

  /** What `check` makes of each message of a unit that something could refuse, reported or not. */
  judge(file: SourceFile, def: Def | null): Outcome[] {
    const { inference } = this;
    const sites = inference.units
      .flowOf(file, def)
      .sites.filter((site): site is Site<Call | Super> => site.node.kind !== "constant");
    return sites.flatMap((site) => messagesOf(inference, site)).flatMap((message) => this.judgeMessage(message) ?? []);
  }

  /** What `check` makes of one message. Undefined if nothing could refuse it. */
  judgeMessage(message: Message): Outcome | undefined {
    const contextAt = this.freshContexts();
    return this.afterChange(message, this.standing(message, contextAt), contextAt);
  }

  /** Whatever the change under review. */
  private standing(message: Message, contextAt: (depth: number) => Context): Outcome | undefined {
    const { inference } = this;
    const depths = this.depthsFor(message);
    if (!depths) return undefined;
    const outcome = depths.evidence > 0 ? dispatchInStages(inference, message, contextAt, depths.evidence) : undefined;
    if (outcome && (depths.evidence === depths.proof || !mayYetBeProven(outcome))) return outcome;
    const deeper = dispatchForProof(inference, message, contextAt, false);
    if (deeper.certainty === "proven" || outcome) return deeper.certainty === "proven" ? deeper : outcome;
    const why = `\`${message.name}\` is a common word, and this file does not name the namespace of a class that hides it`;
    const limit = doubtOf("limit", why, { file: message.site.scope.flow.file, node: message.written });
    return deeper.certainty === "likely" ? { ...deeper, certainty: "none", doubts: [limit, ...deeper.doubts] } : deeper;
  }

  private afterChange(
    message: Message,
    standing: Outcome | undefined,
    contextAt: (depth: number) => Context,
  ): Outcome | undefined {
    return (
      (this.review?.concerns(message.name, message.site.scope.flow.file) && this.review.judge(message, standing, contextAt)) ||
      standing
    );
  }

  /** A call that the change has added may be proven not to fit, though its method is as it was. */
  private checksArgumentsIn(file: SourceFile, def: Def | null): boolean {
    return (
      file.origin === "project" &&
      (this.checksAllArguments || this.review?.separatesKeywords === true || this.review?.isNew(file, def) === true)
    );
  }

  /** Only a call whose arguments some method of that name refuses is worth inference. */
  private withArgumentsChecked(message: Message, contextAt: (depth: number) => Context): Outcome | undefined {
    const { inference, graph } = this;
    const args = message.route === "question" ? null : argumentsOf(message);
    const refuses = ({ body }: MethodEntry): boolean => {
      const arity = arityOfBody(body);
      return arity !== undefined && argumentErrorOf(arity, args) !== undefined;
    };
    const owners = (args && graph.owners.get(message.name)) || NONE;
    const mayMisfit =
      message.name === "new" ||
      owners.length > MAX_OWNERS ||
      owners.some(({ methods }) => methods.get(message.name)?.some(refuses));
    return args && mayMisfit
      ? withWrongArguments(inference, dispatch(inference, message, contextAt(DEPTH_FOR_NEW_CALL), false), NONE, {
          separatesKeywords: this.review?.separatesKeywords === true,
        })
      : undefined;
  }

  private freshContexts(): (depth: number) => Context {
    const contexts: Context[] = [];
    return (depth) => {
      contexts[depth] ??= this.inference.context(depth);
      return contexts[depth];
    };
  }

  /** Undefined for a message that nothing could refuse. */
  private depthsFor({ name, route, site }: Message): Depths | undefined {
    if (route === "send") return SHALLOW;
    if (route === "stub" || route === "route") return undefined;
    const receiver = site.node.kind === "call" ? site.node.receiver : null;
    if (name === "new" && route === "receiver" && receiver?.kind === "constant")
      return this.mayLeadToFinding(site.scope.flow.file, useKey(USE.instantiated, receiver.name)) ? SHALLOW : undefined;
    const distance = this.range.distanceTo(site.scope.flow.file, name, isFromInside(route));
    if (!distance || (distance === "far" && !this.range.mayBeProvenAnywhere(name, isFromInside(route)))) return undefined;
    const isShallow =
      name === "new" || this.graph.hiddenNames.get(name) === "built in" || this.range.isOnlyForMethodMissing(name);
    const proof = isShallow ? DEPTH_FOR_BUILT_IN : DEPTH;
    return { proof, evidence: Math.min(proof, DEPTHS[distance]) };
  }

  private isAlwaysChecked(file: SourceFile, key: UseKey): boolean {
    return this.worthChecking.always.has(key) && !this.review?.isFarFrom(file, nameOfUse(key));
  }

  private mayLeadToFinding(file: SourceFile, key: UseKey): boolean {
    const { worthChecking, range } = this;
    if (this.isAlwaysChecked(file, key)) return true;
    if (!worthChecking.isOfHiddenName(key)) return false;
    const [name, isOnSelf] = [nameOfUse(key), kindOfUse(key) === USE.sentToSelf && this.allowsSelf];
    const distance = range.distanceTo(file, name, isOnSelf);
    return distance === "far" ? range.mayBeProvenAnywhere(name, isOnSelf) : distance !== undefined;
  }
}

type Question = (rule: Rule) => Report | undefined;

function askRules(
  rules: readonly Rule[],
  findings: Map<Node, Finding[]>,
  file: SourceFile,
  subject: Finding["subject"],
  question: Question,
): void {
  for (const rule of rules) {
    const report = question(rule);
    if (!report || report.handling === "expected") continue;
    if (!findings.get(report.node)?.some((each) => each.rule === rule && each.method === report.method))
      append(findings, report.node, { ...report, rule, file, subject });
  }
}
