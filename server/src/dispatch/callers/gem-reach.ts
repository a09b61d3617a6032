import type { Graph } from "../../graph/graph";
import { definitionsOf, lookUp } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import { codeOf } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { momentOf, traceOf } from "../../graph/records/traces";
import type { Flow, Scope } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { cap } from "../../syntax/caps";
import { hasWord } from "../../syntax/facts";
import type { Def, Node } from "../../syntax/nodes";
import { contains } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { ITERATORS } from "../../syntax/vocabulary";
import { conditionsOf, isForOtherSetting } from "../changes/branches";
import { dispatch } from "../dispatch";
import type { Message } from "../messages";
import { messagesIn } from "../messages";
import { pathsNamedByProject } from "../sight";
import { classNamesOf } from "./callers";

/** How surely the project runs some code of a gem. `maybe` is by way of a condition, a block or one of several classes. */
export type GemReach = "surely" | "maybe" | "not seen";

/** The search from a gem's method back to the project reads the callers of this many methods. What lies further is not seen. */
const MAX_METHODS_SEARCHED = cap(60);
const RECEIVER_DEPTH = 4;

/** It follows calls on known receivers only: a match of names would lead from the project to every line of the bundle. */
export function reachOfGemCode(inference: Inference, file: SourceFile, node: Node): GemReach {
  const flow = inference.units.flowAround(file, node);
  const first = wayWithin(inference, flow, node);
  const pending = new Map<Flow, GemReach>([[flow, first]]);
  let best: GemReach = "not seen";
  for (const [each, way] of pending) {
    if (way === "not seen" || (way === "maybe" && best === "maybe")) continue;
    const reach = weaker(
      way,
      each.def ? (traceOf(each.def).firstRun === undefined ? "not seen" : "maybe") : loadingOf(inference, each.file),
    );
    if (each.file.origin === "project" ? way === "surely" : reach === "surely") return "surely";
    if (each.file.origin === "project" || reach === "maybe") best = "maybe";
    if (each.file.origin === "project" || pending.size > MAX_METHODS_SEARCHED) continue;
    for (const [caller, step] of callersOfGemMethod(inference, each))
      if (!pending.has(caller) || (pending.get(caller) === "maybe" && weaker(way, step) === "surely")) {
        pending.delete(caller);
        pending.set(caller, weaker(way, step));
      }
  }
  return best;
}

function weaker(left: GemReach, right: GemReach): GemReach {
  return left === "surely" || right === "not seen" ? right : left;
}

/** From the start of a unit to a node in it. Whatever the project writes, it means to run. */
function wayWithin(inference: Inference, flow: Flow, node: Node): GemReach {
  const { file, def, scopes } = flow;
  if (file.origin === "project") return "surely";
  const scope = scopes.findLast((each) => contains(each.node, node.start)) ?? (scopes[0] as Scope);
  if (isForOtherSetting(inference, { node, scope })) return "not seen";
  // A block in a class's body is a DSL's, which may never run it.
  if (!def && scope.node.kind === "block" && traceOf(scope.node).firstRun === undefined && !momentOf(node)) return "not seen";
  const isInCallback =
    def !== null && scope.node.kind === "block" && !(scope.call?.kind === "call" && ITERATORS.has(scope.call.name));
  return isInCallback || conditionsOf(file, def, node).length > 0 ? "maybe" : "surely";
}

function loadingOf(inference: Inference, file: SourceFile): GemReach {
  const { graph } = inference;
  const findRoots = (): Set<SourceFile | undefined> => {
    const own = graph.loadPath.files.filter(({ origin }) => origin === "project");

    return new Set([
      ...own,
      ...(graph.layer?.booted ?? NONE),
      ...[...pathsNamedByProject(inference)].map((path) => graph.loadPath.homeOf(path)),
    ]);
  };
  const roots = inference.ask(graph, "loaded by the project", 0, undefined, findRoots, 0, true);
  return [...graph.order.loadersOf(file)].some((loader) => roots?.has(loader)) ? "surely" : "not seen";
}

function callersOfGemMethod(inference: Inference, { def }: Flow): [caller: Flow, step: GemReach][] {
  const { graph, units } = inference;
  const entries = def ? traceOf(def).entries : NONE;
  return [...new Set(entries.map(({ name }) => name))].flatMap((own) => {
    const classNames =
      own === "initialize" ? entries.flatMap(({ owner }) => classNamesOf(graph, graph.singletonOf(owner))) : NONE;
    const names = own === "initialize" ? [own, "new"] : [own];
    const keys = [
      ...names.flatMap((name) => [useKey(USE.sent, name), useKey(USE.sentToSelf, name)]),
      useKey(USE.mentioned, own),
      ...classNames.map((name) => useKey(USE.instantiated, name)),
    ];
    const files = [...graph.loaded].filter((file) => mayName(graph, file, entries));
    const flows = new Set(
      files.flatMap((file) => keys.flatMap((key) => file.unitsUsing(key)).map((unit) => units.flowOf(file, unit))),
    );
    return [...flows].flatMap((flow) =>
      names
        .flatMap((name) => messagesIn(inference, flow, name))
        .flatMap((message): [Flow, GemReach][] => {
          const step = stepOf(inference, message, def as Def);
          return step === "not seen" ? [] : [[flow, weaker(step, wayWithin(inference, flow, message.site.node))]];
        }),
    );
  });
}

/** The project's files, those of the method's own gem, and those that name its outermost namespace. */
function mayName({ loadPath }: Graph, file: SourceFile, [entry]: readonly MethodEntry[]): boolean {
  const home = entry?.definedAt?.file;
  if (file.origin === "project" || !entry || !home) return true;
  const isOfSameGem = loadPath.gemOf(home)?.requirePaths.some((folder) => file.path.startsWith(folder));
  return (
    isOfSameGem || entry.owner.origin !== "source" || hasWord(file.facts.namespaces, entry.owner.named.label.replace(/:.*/, ""))
  );
}

function stepOf(inference: Inference, message: Message, def: Def): GemReach {
  const { graph } = inference;
  const { cases, isClosed } = dispatch(inference, message, inference.context(RECEIVER_DEPTH), false);
  const runs = cases.map(({ receiver, verdict, basis }) => {
    if (verdict.kind !== "allowed" || basis === "namesake" || message.route === "question") return false;
    const made = message.name === "new" && receiver.attached?.kind === "module" ? receiver.attached : undefined;
    const found = [
      ...definitionsOf(graph, receiver, verdict.entries, FINAL_VIEW),
      ...(made ? lookUp(graph, made, "initialize", FINAL_VIEW).entries : NONE),
    ];
    return found.some(({ body }) => codeOf(body) === def);
  });
  return !runs.includes(true) ? "not seen" : isClosed && !runs.includes(false) ? "surely" : "maybe";
}
