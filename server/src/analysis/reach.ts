import { CALLING_USES } from "../graph/bundle/name-filter";
import type { Graph } from "../graph/graph";
import { inherits } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { codeOf } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import type { Inference } from "../inference/inference";
import { couldBePrivate } from "../rules/could-be-private";
import { unusedMethod } from "../rules/unused-method";
import { unusedPrivateMethod } from "../rules/unused-private-method";
import { mayHaveString } from "../syntax/facts";
import type { Call, Def } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import { snakeCase } from "../syntax/vocabulary";
import type { Analysis } from "./analysis";
import type { ChangeReview } from "./change-review";
import type { Conclusions } from "./conclusions";
import { pathsReachedBy } from "./navigation";

/** They report a method for the calls which it has, or lacks, anywhere. */
const ASKING_ABOUT_CALLERS = [unusedMethod, unusedPrivateMethod, couldBePrivate];

/** With more subclasses or includers than this, nearly every file speaks of one. */
const MAX_NAMED_CLASSES = 50;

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
  for (const name of review.changes.keys()) add(filesOf(entriesNamed(inference.graph, name)));
  for (const path of analysis.formerFiles.keys()) {
    const file = analysis.hasChanged(path) ? analysis.file(path) : undefined;
    if (file) add([file, ...neighboursOf(analysis.conclusions, review, file)]);
  }
  return (path) => {
    const file = analysis.file(path);
    const lacksTarget = file && inference.graph.steps.get(file)?.some(({ kind }) => kind === "missing-target");
    return reached.has(path) || (file !== undefined && (lacksTarget === true || checker.hasNamesToCheck(file)));
  };
}

/** What a method returns reaches its callers, and what it passes reaches the methods that it calls. */
function* neighboursOf({ inference, checker }: Conclusions, review: ChangeReview, file: SourceFile): Generator<SourceFile> {
  const { units, graph } = inference;
  for (const name of mayHaveString(file.facts, "private_constant") ? graph.privateConstantNames : NONE)
    if (mayHaveString(file.facts, name)) yield* units.filesUsing(useKey(USE.scoped, name));
  for (const def of [null, ...file.defs].filter((each) => review.isNew(file, each))) {
    if (def) yield* [...filesCalling(inference, def), ...filesOf(overridesOf(graph, def))];
    const calls = units.flowOf(file, def).sites.flatMap(({ node }) => (node.kind === "call" ? node : []));
    // All of a spec, or of the routes, is one unit, and most of it is as it was.
    for (const call of def ? calls : calls.filter((each) => checker.names.isNew(file, each)))
      yield* filesOf(methodsTaking(graph, call));
  }
}

/** Hundreds of files call some `update`. For such a name, only those count that speak of the class, as `LineItem` or `line_item`. */
function filesCalling({ units, graph }: Inference, def: Def): SourceFile[] {
  const keys = CALLING_USES.map((kind) => useKey(kind, def.name));
  const classes = traceOf(def).entries.flatMap(({ owner }) => graph.familyOf(owner.named) ?? graph.object);
  const words = classes.flatMap(({ label }) => {
    const name = label.replace(/.*::/, "");
    return [name, snakeCase(name)];
  });
  const isAnywhere = classes.length > MAX_NAMED_CLASSES || classes.some(({ name }) => name === undefined || name === "Object");
  const speaksOfIt = ({ facts }: SourceFile): boolean => words.some((word) => facts.code.strings.includes(word));
  return keys.flatMap((key) => units.filesUsing(key).filter((file) => isAnywhere || !units.isCommon(key) || speaksOfIt(file)));
}

/** The methods that may stand in front of it, or behind it. */
function overridesOf(graph: Graph, def: Def): MethodEntry[] {
  const areRelated = (left: RubyModule, right: RubyModule): boolean => !left.isClass || inherits(left, right);
  const isOfFamily = ({ owner: other }: MethodEntry): boolean =>
    traceOf(def).entries.some(({ owner }) => areRelated(owner, other) || areRelated(other, owner));
  return entriesNamed(graph, def.name).filter(isOfFamily);
}

/** The methods that may take what the call passes. */
function methodsTaking(graph: Graph, { name, receiver, args, block }: Call): MethodEntry[] {
  if (args.length === 0 && !block) return [];
  const made = name === "new" && receiver?.kind === "constant" ? receiver.name : undefined;
  return entriesNamed(graph, made ? "initialize" : name, made).filter(
    ({ body }) => body.kind === "writer" || (codeOf(body)?.parameters.length ?? 0) > 0 || (block !== null && body.kind === "def"),
  );
}

/** The project's own. */
function entriesNamed(graph: Graph, name: string, className = ""): MethodEntry[] {
  const owners = (graph.owners.get(name) ?? NONE).filter((owner) => (owner.name ?? "").endsWith(className));
  return owners.flatMap(({ methods }) => methods.get(name) ?? []).filter(({ definedAt }) => definedAt?.file.origin === "project");
}

function filesOf(entries: readonly MethodEntry[]): SourceFile[] {
  return entries.flatMap(({ definedAt }) => definedAt?.file ?? []);
}
