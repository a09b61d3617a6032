import type { Graph } from "../../graph/graph";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import type { Site } from "../../inference/flow/flow";
import { readAt } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import type { Node } from "../../syntax/nodes";
import { holderOf, withoutParentheses } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { snakeCase } from "../../syntax/vocabulary";
import { answers } from "../answering";
import type { Message } from "../messages";
import type { Case, Outcome } from "../outcome";

const MAX_SCANNED_METHODS = 300;

/** What the code around a call says of its receiver, whichever class is asked about. */
export interface Surroundings {
  inference: Inference;
  outcome: Outcome;
  /** The classes that are known to come here, and whose method is not in question. */
  others: readonly Case[];
  file: SourceFile;
  /** What the receiver is called, if it is a variable or a reader. */
  variable: string;
  /** The classes whose name is the variable's, or its last words. */
  namesakes: readonly RubyModule[];
  /** The other methods that the same local is sent, or else any variable of that name in the file. Those of every object are left out. */
  otherCalls: readonly string[];
  /** `klass`, or `record.class`. */
  isNamedLikeClass: boolean;
  wordsOfMethod: readonly string[];
  /** Of the file's name and its folder's, in the singular. */
  wordsOfPath: readonly string[];
}

export function surroundingsOf(inference: Inference, outcome: Outcome, others: readonly Case[]): Surroundings {
  const { graph } = inference;
  const { message } = outcome;
  const { site } = message;
  const { file, def } = site.scope.flow;
  const written = receiverWritten(message);
  const variable = (written && nameOf(written)) ?? "";
  const onLocal = site.guards ? NONE : otherCallsOnLocal(graph, message);
  return {
    inference,
    outcome,
    others,
    file,
    variable,
    namesakes: classesNamedLike(graph, variable),
    otherCalls: onLocal.length > 0 || !written ? onLocal : otherThan(graph, message.name, callsInFile(inference, written, site)),
    isNamedLikeClass: /[ck]lass|const|model|type|base|mod\b/.test(variable),
    wordsOfMethod: wordsOf(def?.name ?? ""),
    wordsOfPath: wordsOf(file.path.split("/").slice(-2).join("/")).flatMap((each) => [
      each.replace(/s$/, ""),
      each.replace(/ies$/, "y"),
    ]),
  };
}

export function wordsOf(text: string): string[] {
  return snakeCase(text).match(/[a-z\d]+/g) ?? [];
}

export function otherCallsOnLocal(graph: Graph, message: Message): string[] {
  const written = receiverWritten(message);
  const variable = written?.kind === "local" ? readAt(written)?.variable : undefined;
  return otherThan(graph, message.name, variable && variable.assignmentCount <= 1 ? variable.calls : NONE);
}

function otherThan(graph: Graph, name: string, calls: readonly string[]): string[] {
  return calls.filter((other) => other !== name && !answers(graph, graph.object, other));
}

function receiverWritten({ site: { node }, route, sent }: Message): Node | undefined {
  return node.kind === "call" && !sent && route !== "symbol" && node.receiver ? withoutParentheses(node.receiver) : undefined;
}

function nameOf(node: Node): string | undefined {
  const isNamed = node.kind === "local" || node.kind === "variable" || (node.kind === "call" && node.form === "named");
  return isNamed && !node.name.startsWith("%") ? node.name : undefined;
}

/** The methods that are sent to a local, an instance variable or a reader of that name anywhere in the file. */
function callsInFile(inference: Inference, written: Node, { scope: { flow } }: Site<Node>): readonly string[] {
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

function classesNamedLike(graph: Graph, variable: string): readonly RubyModule[] {
  const words = variable
    .replace(/^[@$_]+|\d+$/g, "")
    .toLowerCase()
    .split("_");
  for (let first = 0; first < words.length; first++) {
    const classes = graph.modulesCalled(words.slice(first).join(""));
    if (classes.length > 0) return classes;
  }
  return [];
}
