import { refusalOfConstant } from "../dispatch/constants";
import { dispatchInStages, type Outcome } from "../dispatch/dispatch";
import { type Message, messagesOf } from "../dispatch/messages";
import { isAtLeast } from "../graph/core";
import type { Graph } from "../graph/graph";
import type { Step } from "../graph/steps";
import type { Site } from "../inference/flow/flow";
import { type Context, DEPTH, type Inference } from "../inference/inference";
import { RULES } from "../rules";
import type { Report, Rule } from "../rules/rule";
import type { Call, Constant, Def, Super } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { kindOfUse, nameOfUse, USE, type UseKey, useKey } from "../syntax/uses";
import { Reach } from "./reach";

export interface Finding extends Report {
  rule: Rule;
  file: SourceFile;
  /** What the rule was shown, from which fixes are made. */
  subject: Outcome | Step | undefined;
}

/** For Kernel's names, which are public on so many classes that a long search would rarely pay. */
const DEPTH_FOR_BUILT_IN = 2;

/** Shows the rules what there is to see in a unit. Few calls need inference: only those whose name is hidden somewhere. */
export class Checker {
  private readonly graph: Graph;
  private readonly reach: Reach;
  private readonly unconstructible: Set<string>;

  constructor(private readonly inference: Inference) {
    this.graph = inference.graph;
    this.reach = new Reach(inference.graph, inference.units);
    this.unconstructible = namesOfClassesHiding(this.graph, "new");
  }

  unitsToCheck(file: SourceFile): (Def | null)[] {
    const { uses } = file;
    const numbers = new Set<number>(this.graph.steps.has(file) ? [0] : []);
    uses.keys.forEach((key, index) => {
      if (this.mayLeadToFinding(file, key)) for (const number of uses.unitsOfNth(index)) numbers.add(number);
    });
    file.defs.forEach((def, index) => def.defines && numbers.add(index + 1));
    return [...numbers].sort((left, right) => left - right).map((number) => file.unit(number));
  }

  check(file: SourceFile, def: Def | null): Finding[] {
    const { inference, graph } = this;
    const where = { inference, file };
    const findings: Finding[] = [];
    const ask = (subject: Finding["subject"], check: (rule: Rule) => Report | undefined): void => {
      for (const rule of RULES) {
        const report = check(rule);
        const isNew =
          report && !findings.some((each) => each.node === report.node && each.rule === rule && each.method === report.method);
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
        const refusal =
          graph.privateConstantNames.has(site.node.name) &&
          refusalOfConstant(inference, site as Site<Constant>, contextAt(DEPTH));
        if (refusal) ask(undefined, (rule) => rule.checkConstant?.(refusal));
        continue;
      }
      for (const message of messagesOf(inference, site as Site<Call | Super>)) {
        const depth = this.depthFor(message);
        if (depth === undefined) continue;
        const outcome = dispatchInStages(inference, message, contextAt, depth);
        if (outcome.refusal || message.route === "send") ask(outcome, (rule) => rule.checkMessage?.(outcome, where));
      }
    }
    if (!def) for (const step of graph.steps.get(file) ?? []) ask(step, (rule) => rule.checkStep?.(step, where));
    else
      for (const scope of flow.scopes)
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
    return hider && (hider === "in source" && name !== "new" ? DEPTH : DEPTH_FOR_BUILT_IN);
  }

  private mayLeadToFinding(file: SourceFile, key: UseKey): boolean {
    const { privateConstantNames, aliasNames, rubyVersion } = this.graph;
    const kind = kindOfUse(key);
    const name = nameOfUse(key);
    if (kind === USE.instantiated) return this.unconstructible.has(name) || aliasNames.has(name);
    if (kind === USE.scoped) return privateConstantNames.has(name);
    if (kind !== USE.sent && kind !== USE.sentToSelf && kind !== USE.mentioned) return false;
    if (name === "send" || name === "__send__") return true;
    return this.reach.hiderFor(file, name, kind === USE.sentToSelf && isAtLeast(rubyVersion, "2.7")) !== undefined;
  }
}

/** The last part of the name of each class on which that class method may be refused. */
function namesOfClassesHiding(graph: Graph, name: string): Set<string> {
  const singletons = (graph.hiders.get(name) ?? []).flatMap((hider) => graph.familyOf(hider) ?? [hider]);
  return new Set(singletons.flatMap(({ attached }) => attached?.label?.replace(/.*:/, "") ?? []));
}
