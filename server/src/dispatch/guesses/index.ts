import type { Graph } from "../../graph/graph";
import { lookUp } from "../../graph/lookup/methods";
import type { RubyModule } from "../../graph/model/modules";
import { isCallable } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { matchesPattern } from "../../graph/model/values";
import type { Doubt } from "../../inference/doubts";
import type { Site } from "../../inference/flow/flow";
import { readAt } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { hasWord } from "../../syntax/facts";
import type { Node } from "../../syntax/nodes";
import { holderOf, variableBehind, withoutParentheses } from "../../syntax/reading";
import { USE, useKey } from "../../syntax/uses";
import type { Message } from "../messages";
import { byUse } from "./by-use";
import type { Clues, Guess, GuessName } from "./guess";
import { answers, isPublic, MAX_OWNERS, membersAnswering } from "./guess";
import { hasManyCatchAlls, isOnlyUseOf } from "./odds";
import { byOnlyName } from "./only-name";
import { byVariableName } from "./variable-name";

/** The first that has an answer decides. */
const GUESSES: readonly Guess[] = [byOnlyName, byUse, byVariableName];

const MAX_SCANNED_METHODS = 300;

export interface Guessed {
  name: GuessName;
  classes: readonly RubyModule[];
  evidence: string;
}

export function guessReceiver(inference: Inference, message: Message, doubtsOf: () => readonly Doubt[]): Guessed | undefined {
  const { graph } = inference;
  const { name, site } = message;
  const all = graph.owners.get(name) ?? [];
  if (all.length > MAX_OWNERS || graph.hiddenNames.get(name) !== "in source" || answers(graph, graph.object, name))
    return undefined;

  const doubts = doubtsOf();
  const guesses = GUESSES.filter(({ survives }) => doubts.every(survives));
  const owners = all.filter((owner) => owner.methods.get(name)?.some(isCallable));
  if (guesses.length === 0 || owners.length === 0) return undefined;

  const mayPublish = ({ gaps }: RubyModule): boolean =>
    gaps.some(({ effect, names }) => effect === "publishes" && matchesPattern(names, name));
  if (owners.some(({ includers, subclasses }) => includers.some(mayPublish) || subclasses.some(mayPublish))) return undefined;

  const written = receiverWritten(message);
  const otherCallsInFile = (): string[] => (written ? otherThan(graph, name, callsInFile(inference, written, site)) : []);
  const clues: Clues = {
    inference,
    message,
    owners,
    variable: written && nameOf(written),
    otherCalls: written && !variableBehind(written) ? otherThan(graph, name, callsOnLocal(written)) : otherCallsInFile(),
    otherCallsInFile,
    isPublicIn: (module) => isPublic(graph, module, name),
    isOnlyUseIn: (module) =>
      lookUp(graph, module, name, FINAL_VIEW).entries.some(({ owner }) => isOnlyUseOf(inference, owner, name)),
  };
  for (const guess of guesses) {
    const made = guess.make(clues);
    if (!made) continue;
    const classes = made.classes.filter((module) => isInProjectsSight(inference, module));
    return classes.length === 0 || hasManyCatchAlls(inference) ? undefined : { name: guess.name, ...made, classes };
  }
  return undefined;
}

/** A gem has thousands of classes for its own use. The project meets one that it names, inherits from or mixes in. */
export function isInProjectsSight(inference: Inference, module: RubyModule): boolean {
  const { graph, units } = inference;
  const { named } = module;
  if (named.home?.origin !== "gem" || graph.familyOf(module)?.some(({ home }) => home?.origin === "project")) return true;
  units.readAll();
  return graph.loadPath.files.some(({ origin, facts }) => origin === "project" && hasWord(facts.constantPaths, named.label));
}

/** Whether some class that hides the method has the other methods that the same local is sent. */
export function mayReachHiddenMethod({ graph }: Inference, message: Message): boolean {
  const { name } = message;
  const written = receiverWritten(message);
  const others = otherThan(graph, name, written ? callsOnLocal(written) : []);
  if (others.length === 0 || graph.hiddenNames.get(name) !== "in source") return true;
  const known = others.filter((other) => graph.owners.has(other));
  return (graph.modulesHiding.get(name) ?? []).some(
    (module) => membersAnswering(graph, module, known).length > 0 || module.methods.has("method_missing"),
  );
}

export function otherThan(graph: Graph, name: string, calls: readonly string[]): string[] {
  return calls.filter((other) => other !== name && !answers(graph, graph.object, other));
}

export function receiverWritten({ site: { node }, route, sent }: Message): Node | undefined {
  return node.kind === "call" && !sent && route !== "symbol" && node.receiver ? withoutParentheses(node.receiver) : undefined;
}

export function nameOf(node: Node): string | undefined {
  const isNamed = node.kind === "local" || node.kind === "variable" || (node.kind === "call" && node.form === "named");
  return isNamed && !node.name.startsWith("%") ? node.name : undefined;
}

export function callsOnLocal(written: Node): readonly string[] {
  const variable = written.kind === "local" ? readAt(written)?.variable : undefined;
  return variable && variable.assignmentCount <= 1 ? variable.calls : [];
}

/** The methods that are sent to a local, an instance variable or a reader of that name anywhere in the file. */
export function callsInFile(inference: Inference, written: Node, { scope: { flow } }: Site<Node>): readonly string[] {
  const { file } = flow;
  const holder = holderOf(written);
  if (holder === undefined || file.defs.length > MAX_SCANNED_METHODS) return [];
  const key = useKey(USE.receiving, holder);
  const gather = (): string[] => {
    const calls = new Set<string>();
    for (const def of inference.units.usingIn(file, key)) {
      for (const { node, guards } of inference.units.flowOf(file, def).sites)
        if (node.kind === "call" && !guards && holderOf(node.receiver) === holder) calls.add(node.name);
    }
    return [...calls];
  };
  return inference.ask(file, key, 0, [], gather, 0, true);
}
