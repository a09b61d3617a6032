import { refusalOfConstant } from "../dispatch/constants";
import { dispatch, type Outcome } from "../dispatch/dispatch";
import { type Message, messagesOf } from "../dispatch/messages";
import { isAtLeast } from "../graph/core";
import type { Graph } from "../graph/graph";
import type { Step } from "../graph/steps";
import type { Site } from "../inference/flow/flow";
import { type Context, DEPTH, type Inference } from "../inference/inference";
import { RULES } from "../rules";
import type { Report, Rule } from "../rules/rule";
import { parseUseKey } from "../syntax/facts";
import type { Call, Constant, Def, Super } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";

export interface Finding extends Report {
  rule: Rule;
  file: SourceFile;
  /** What the rule was shown, from which fixes are made. */
  subject: Outcome | Step | undefined;
}

/** For Kernel's names, which are public on so many classes that a long search would rarely pay. */
const DEPTH_FOR_BUILT_IN = 3;

/** Shows the rules what there is to see in a unit. Few calls need inference: only those whose name is hidden somewhere. */
export class Checker {
  private readonly graph: Graph;
  private readonly interesting = new Map<string, boolean>();
  private readonly unitsByFacts = new WeakMap<object, (Def | null)[]>();
  private readonly unconstructible: Set<string>;

  constructor(private readonly inference: Inference) {
    this.graph = inference.graph;
    this.unconstructible = namesOfClassesHiding(this.graph, "new");
  }

  unitsToCheck(file: SourceFile): (Def | null)[] {
    let units = this.unitsByFacts.get(file.facts);
    if (!units) {
      const { useKeys, useUnits } = file.facts;
      const numbers = new Set(useKeys.flatMap((key, index) => (this.isInteresting(key) ? (useUnits[index] ?? []) : [])));
      file.defs.forEach((def, index) => def.defines && numbers.add(index + 1));
      if (this.graph.steps.has(file) || file.defs.length === 0) numbers.add(0);
      units = [...numbers].sort((left, right) => left - right).map((number) => file.unit(number));
      this.unitsByFacts.set(file.facts, units);
    }
    return units;
  }

  check(file: SourceFile, def: Def | null): Finding[] {
    const { inference, graph } = this;
    const where = { inference, file };
    const findings: Finding[] = [];
    const ask = (subject: Finding["subject"], check: (rule: Rule) => Report | undefined): void => {
      for (const rule of RULES) {
        const report = check(rule);
        const isNew = report && !findings.some((each) => each.node === report.node && each.rule === rule && each.method === report.method);
        if (isNew && report.readiness !== "expected") findings.push({ ...report, rule, file, subject });
      }
    };
    const flow = inference.units.flowOf(file, def);
    const contexts: Context[] = [];
    const contextAt = (depth: number): Context => {
      contexts[depth] ??= inference.context(depth);
      return contexts[depth];
    };
    for (const site of flow.sites) {
      if (site.node.kind === "constant") {
        const refusal = graph.privateConstantNames.has(site.node.name) && refusalOfConstant(inference, site as Site<Constant>, contextAt(DEPTH));
        if (refusal) ask(undefined, (rule) => rule.checkConstant?.(refusal));
        continue;
      }
      for (const message of messagesOf(inference, site as Site<Call | Super>)) {
        const depth = this.depthFor(message);
        if (depth === undefined) continue;
        const outcome = dispatch(inference, message, contextAt(depth));
        if (outcome.refusal || message.route === "send") ask(outcome, (rule) => rule.checkMessage?.(outcome, where));
      }
    }
    if (!def) for (const step of graph.steps.get(file) ?? []) ask(step, (rule) => rule.checkStep?.(step, where));
    else for (const scope of flow.scopes.values()) if (scope.node.kind === "def" && scope.parent) ask(undefined, (rule) => rule.checkNestedDef?.(scope, where));
    return findings;
  }

  /** Undefined for a message that nothing could refuse. */
  private depthFor({ name, route }: Message): number | undefined {
    const hidden = this.graph.hiddenNames.get(name);
    if (route === "send") return DEPTH_FOR_BUILT_IN;
    const canFail = route === "self" || route === "super" || route === "method" || route === "instance_method" ? this.graph.erasedNames.has(name) : hidden;
    if (!canFail) return undefined;
    if (hidden === "in source" && name !== "new") return DEPTH;
    return isOperator(name) ? 0 : DEPTH_FOR_BUILT_IN;
  }

  private isInteresting(key: string): boolean {
    let answer = this.interesting.get(key);
    if (answer === undefined) {
      answer = this.mayLeadToFinding(key);
      this.interesting.set(key, answer);
    }
    return answer;
  }

  private mayLeadToFinding(key: string): boolean {
    const { hiddenNames, erasedNames, privateConstantNames, aliasNames } = this.graph;
    const { kind, name } = parseUseKey(key);
    // Only Complex lacks the operators.
    const isHidden = hiddenNames.has(name) && (hiddenNames.get(name) === "in source" || !isOperator(name));
    const isSend = name === "send" || name === "__send__";
    if (kind === "sent" || kind === "mentioned") return isHidden || isSend;
    if (kind === "sentToSelf") return isSend || name === "Complex" || (isHidden && (erasedNames.has(name) || !isAtLeast(this.graph.rubyVersion, "2.7")));
    if (kind === "instantiated") return this.unconstructible.has(name) || aliasNames.has(name);
    return kind === "scoped" && privateConstantNames.has(name);
  }
}

function isOperator(name: string): boolean {
  return !/\w/.test(name);
}

/** The last part of the name of each class on which that class method may be refused. */
function namesOfClassesHiding(graph: Graph, name: string): Set<string> {
  const hiders = (graph.owners.get(name) ?? []).filter((owner) => owner.methods.get(name)?.some(({ kind, visibility }) => visibility !== "public" || kind === "undef"));
  const singletons = hiders.flatMap((hider) => graph.familyOf(hider) ?? [hider]);
  return new Set(singletons.flatMap(({ attached }) => attached?.label?.replace(/.*:/, "") ?? []));
}
