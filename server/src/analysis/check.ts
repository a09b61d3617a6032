import { refusalOfConstant } from "../dispatch/constants";
import { dispatchInStages, type Outcome } from "../dispatch/dispatch";
import { type Message, messagesOf } from "../dispatch/messages";
import { isAtLeast } from "../graph/built-ins/built-ins";
import type { Graph } from "../graph/graph";
import type { Step } from "../graph/records/steps";
import type { Site } from "../inference/flow/flow";
import { type Context, DEPTH, type Inference } from "../inference/inference";
import { RULES } from "../rules";
import type { Report, Rule } from "../rules/rule";
import type { Call, Constant, Def, Super } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { kindOfUse, nameOfUse, USE, type UseKey, type UseKind, useKey } from "../syntax/uses";
import { Reach, type Suspect } from "./reach";

export interface Finding extends Report {
  rule: Rule;
  file: SourceFile;
  /** What the rule was shown, from which fixes are made. */
  subject: Outcome | Step | undefined;
}

/** For Kernel's names, which are public on so many classes that a long search would rarely pay. */
const DEPTH_FOR_BUILT_IN = 2;

/** The last two steps for common words cost a tenth of all inference, and find almost nothing. */
const DEPTHS: Record<Suspect, number> = { "in source": DEPTH, nearby: DEPTH - 2, "built in": DEPTH_FOR_BUILT_IN };

/** Shows the rules what there is to see in a unit. Few calls need inference: only those whose name is hidden somewhere. */
export class Checker {
  private readonly graph: Graph;
  private readonly reach: Reach;
  /** From Ruby 2.7 on, a private method may be called on a literal `self`. */
  private readonly allowsSelf: boolean;
  private readonly suspicions: ReturnType<typeof suspicionsOf>;

  constructor(private readonly inference: Inference) {
    this.graph = inference.graph;
    this.reach = new Reach(inference.graph, inference.units);
    this.allowsSelf = isAtLeast(this.graph.rubyVersion, "2.7");
    this.suspicions = suspicionsOf(this.graph, this.allowsSelf);
  }

  /** Those that may hold a call, a constant or a nested `def` to report on. */
  unitsToCheck(file: SourceFile): (Def | null)[] {
    const { uses } = file;
    const numbers = new Set<number>();
    for (let index = 0; index < uses.keys.length; index++) {
      if (this.mayLeadToFinding(file, uses.keys[index] as UseKey))
        for (const number of uses.unitsOfNth(index)) numbers.add(number);
    }
    file.defs.forEach((def, index) => def.defines && numbers.add(index + 1));
    return [...numbers].sort((left, right) => left - right).map((number) => file.unit(number));
  }

  checkSteps(file: SourceFile): Finding[] {
    const findings: Finding[] = [];
    const where = { inference: this.inference, file };
    for (const step of this.graph.steps.get(file) ?? []) askRules(findings, file, step, (rule) => rule.checkStep?.(step, where));
    return findings;
  }

  check(file: SourceFile, def: Def | null): Finding[] {
    const { inference, graph } = this;
    const where = { inference, file };
    const findings: Finding[] = [];
    const ask = (subject: Finding["subject"], question: Question): void => askRules(findings, file, subject, question);
    const flow = inference.units.flowOf(file, def);
    const contexts: Context[] = [];
    const contextAt = (depth: number): Context => {
      contexts[depth] ??= inference.context(depth);
      return contexts[depth];
    };
    const checkConstant = (site: Site<Constant>): void => {
      const refusal = refusalOfConstant(inference, site, contextAt(DEPTH));
      if (refusal) ask(undefined, (rule) => rule.checkConstant?.(refusal));
    };
    const checkMessage = (message: Message): void => {
      const depth = this.depthFor(message);
      if (depth === undefined) return;
      const outcome = dispatchInStages(inference, message, contextAt, depth);
      if (outcome.refusal || message.route === "send") ask(outcome, (rule) => rule.checkMessage?.(outcome, where));
    };
    for (let at = 0; at < flow.sites.length; at++) {
      const site = flow.sites[at] as Site;
      if (site.node.kind !== "constant") messagesOf(inference, site as Site<Call | Super>).forEach(checkMessage);
      else if (graph.privateConstantNames.has(site.node.name)) checkConstant(site as Site<Constant>);
    }
    for (const scope of def ? flow.scopes : [])
      if (scope.node.kind === "def" && scope.parent) ask(undefined, (rule) => rule.checkNestedDef?.(scope, where));
    return findings;
  }

  /** Undefined for a message that nothing could refuse. */
  private depthFor({ name, route, site }: Message): number | undefined {
    if (route === "send") return DEPTH_FOR_BUILT_IN;
    const isOnSelf = route === "self" || route === "super" || route === "method" || route === "instance_method";
    const receiver = site.node.kind === "call" ? site.node.receiver : null;
    if (name === "new" && route === "receiver" && receiver?.kind === "constant")
      return this.mayLeadToFinding(site.scope.flow.file, useKey(USE.instantiated, receiver.name))
        ? DEPTH_FOR_BUILT_IN
        : undefined;
    const hider = this.reach.hiderFor(site.scope.flow.file, name, isOnSelf);
    return hider && (name === "new" ? DEPTH_FOR_BUILT_IN : DEPTHS[hider]);
  }

  private mayLeadToFinding(file: SourceFile, key: UseKey): boolean {
    const suspicion = this.suspicions.get(key);
    if (suspicion !== "hidden") return suspicion === "always";
    return this.reach.hiderFor(file, nameOfUse(key), kindOfUse(key) === USE.sentToSelf && this.allowsSelf) !== undefined;
  }
}

type Question = (rule: Rule) => Report | undefined;

function askRules(findings: Finding[], file: SourceFile, subject: Finding["subject"], question: Question): void {
  for (const rule of RULES) {
    const report = question(rule);
    if (!report || report.readiness === "expected") continue;
    if (!findings.some((each) => each.node === report.node && each.rule === rule && each.method === report.method))
      findings.push({ ...report, rule, file, subject });
  }
}

/** The uses that are worth a look: wherever they stand, or within reach of a class that hides the name. */
function suspicionsOf(graph: Graph, allowsSelf: boolean): Map<UseKey, "always" | "hidden"> {
  const suspicions = new Map<UseKey, "always" | "hidden">();
  const mark = (kinds: UseKind[], names: Iterable<string>, suspicion: "always" | "hidden"): void => {
    for (const name of names) for (const kind of kinds) suspicions.set(useKey(kind, name), suspicion);
  };
  mark([USE.sent, USE.mentioned], graph.hiddenNames.keys(), "hidden");
  mark([USE.sentToSelf], allowsSelf ? graph.erasedNames : graph.hiddenNames.keys(), "hidden");
  mark([USE.sent, USE.sentToSelf, USE.mentioned], ["send", "__send__"], "always");
  mark([USE.instantiated], [...namesOfClassesHiding(graph, "new"), ...graph.aliasNames], "always");
  mark([USE.scoped], graph.privateConstantNames, "always");
  return suspicions;
}

/** The last part of the name of each class on which that class method may be refused. */
function namesOfClassesHiding(graph: Graph, name: string): Set<string> {
  const singletons = (graph.hiders.get(name) ?? []).flatMap((hider) => graph.familyOf(hider) ?? [hider]);
  return new Set(singletons.flatMap(({ attached }) => attached?.label?.replace(/.*:/, "") ?? []));
}
