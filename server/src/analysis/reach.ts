import type { Graph } from "../graph/graph";
import { NONE } from "../graph/model/lists";
import type { Inference } from "../inference/inference";
import { couldBePrivate } from "../rules/could-be-private";
import { unusedMethod } from "../rules/unused-method";
import { unusedPrivateMethod } from "../rules/unused-private-method";
import { mayHaveString } from "../syntax/facts";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import type { Analysis } from "./analysis";
import type { ChangeReview } from "./change-review";
import { pathsReachedBy } from "./navigation";

/** They report a method for the calls which it has, or lacks, anywhere. */
const ASKING_ABOUT_CALLERS = [unusedMethod, unusedPrivateMethod, couldBePrivate];

/**
 * Says in which of the project's files the change under review may have made a finding: those that it touched, those
 * that use a name which it changed, and those that are one call away from the code that it wrote.
 */
export function testOfReach(analysis: Analysis): (path: string) => boolean {
  const { inference, checker } = analysis.conclusions;
  const { review } = checker;
  // A `method_missing` answered for names that no index lists.
  const hadHook = [...analysis.formerFiles].some(
    ([path, facts]) => facts && mayHaveString(facts, "method_missing") && analysis.hasChanged(path),
  );
  if (!review || review.isUpgrade || hadHook || ASKING_ABOUT_CALLERS.some((rule) => checker.rules.includes(rule)))
    return () => true;
  const reached = new Set(pathsReachedBy(analysis, [...review.changes.values()].flat()));
  const add = (files: Iterable<SourceFile>): void => {
    for (const { path } of files) reached.add(path);
  };
  // An override may no longer fit the method above it.
  for (const name of review.changes.keys()) add(filesDefining(inference.graph, name));
  for (const path of analysis.formerFiles.keys()) {
    const file = analysis.hasChanged(path) ? analysis.file(path) : undefined;
    if (file) add([file, ...neighboursOf(inference, review, file)]);
  }
  return (path) => {
    const file = analysis.file(path);
    const lacksTarget = file && inference.graph.steps.get(file)?.some(({ kind }) => kind === "missing-target");
    return reached.has(path) || (file !== undefined && (lacksTarget === true || checker.hasNamesToCheck(file)));
  };
}

/** What a method returns reaches its callers, and what it passes reaches the methods that it calls. */
function* neighboursOf(inference: Inference, review: ChangeReview, file: SourceFile): Generator<SourceFile> {
  const { units, graph } = inference;
  const usersOf = (name: string): SourceFile[] =>
    [USE.sent, USE.sentToSelf, USE.mentioned].flatMap((kind) => units.filesUsing(useKey(kind, name)));
  for (const name of graph.privateConstantNames)
    if (mayHaveString(file.facts, name)) yield* units.filesUsing(useKey(USE.scoped, name));
  for (const def of [null, ...file.defs].filter((each) => review.isNew(file, each))) {
    if (def) yield* [...usersOf(def.name), ...filesDefining(graph, def.name)];
    for (const { node } of units.flowOf(file, def).sites) {
      if (node.kind !== "call" || (node.args?.length === 0 && !node.block)) continue;
      const made = node.name === "new" && node.receiver?.kind === "constant" ? node.receiver.name : undefined;
      yield* made ? filesDefining(graph, "initialize", made) : filesDefining(graph, node.name);
    }
  }
}

function filesDefining(graph: Graph, name: string, className = ""): SourceFile[] {
  const owners = (graph.owners.get(name) ?? NONE).filter((owner) => (owner.name ?? "").endsWith(className));
  const entries = owners.flatMap(({ methods }) => methods.get(name) ?? []);
  return entries.flatMap(({ definedAt }) => (definedAt?.file.origin === "project" ? definedAt.file : NONE));
}
