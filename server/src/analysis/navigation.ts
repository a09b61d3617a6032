import type { Callers, MethodCaller } from "../dispatch/callers/callers";
import { byPlace, callersOf } from "../dispatch/callers/callers";
import { REACHES } from "../dispatch/callers/reach";
import { dispatch } from "../dispatch/dispatch";
import type { Message } from "../dispatch/messages";
import { messagesIn } from "../dispatch/messages";
import type { Change, MethodChange, OtherParameters, Removal } from "../graph/changes/change";
import type { Graph } from "../graph/graph";
import { inherits } from "../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../graph/lookup/methods";
import { append, NONE } from "../graph/model/lists";
import type { MethodEntry, Place } from "../graph/model/modules";
import { methodLabel, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, isMadeByBoot } from "../graph/model/timeline";
import { traceOf } from "../graph/records/traces";
import { doubtOf } from "../inference/doubts";
import type { Def, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Analysis } from "./analysis";
import type { Finding } from "./check";
import { changeBehind } from "./check";
import type { Inspection } from "./inspection";
import { isAnonymousMixin } from "./inspection";
import { ancestorsShown } from "./method-table";

/** Who calls the method that is named at some place. */
export interface MethodReferences extends Callers {
  label: string;
  definitions: readonly MethodEntry[];
}

/** A call on an object of several classes names the method of each. Undefined where it names none that we know. */
export function referencesOf({ inference }: Analysis, definitions: readonly MethodEntry[]): MethodReferences | undefined {
  if (definitions.length === 0) return undefined;
  const all = definitions.map((definition) => callersOf(inference, definition));
  const surestFirst = all
    .flatMap(({ callers }) => callers)
    .sort((left, right) => REACHES.indexOf(left.certainty) - REACHES.indexOf(right.certainty));
  const surest = new Map(surestFirst.toReversed().map((caller) => [caller.node, caller]));
  return {
    label: [...new Set(definitions.map(({ owner, name }) => methodLabel(owner, name)))].join(", "),
    definitions,
    callers: [...surest.values()].sort(byPlace),
    doubts: all.flatMap(({ doubts }) => doubts),
  };
}

export function definitionsNamedBy({ walks }: Inspection): MethodEntry[] {
  return [...new Set(walks.flatMap(({ definitions }) => definitions))];
}

/** The definitions that go by a label such as `Order#total`, oldest first. */
export function methodsLabelled({ inference: { graph } }: Analysis, label: string): MethodEntry[] {
  const name = label.replace(/.*[#.]/, "");
  const owners = graph.owners.get(name)?.filter((owner) => methodLabel(owner, name) === label) ?? [];
  return owners.flatMap(({ methods }) => methods.get(name)?.filter(({ kind }) => kind === "definition") ?? []);
}

/** The methods that the calls in a `def` may run, each with the calls that do. */
export function calleesAt({ inference }: Analysis, file: SourceFile, offset: number): Map<MethodEntry, Node[]> {
  const flow = inference.units.flowAround(file, { start: offset, end: offset });
  const callees = new Map<MethodEntry, Node[]>();
  const context = inference.context();
  for (const message of flow.def ? messagesIn(inference, flow) : NONE) {
    const { cases } = dispatch(inference, message, context, false);
    const definitions = cases.flatMap(({ receiver, verdict }) => {
      const { attached } = receiver;
      const found = verdict.kind === "missing" ? NONE : definitionsOf(inference.graph, receiver, verdict.entries, FINAL_VIEW);
      const isMade = message.name === "new" && attached?.kind === "module";
      return [...found, ...(isMade ? lookUp(inference.graph, attached, "initialize", FINAL_VIEW).entries : NONE)];
    });
    for (const entry of new Set(definitions)) if (entry.definedAt) append(callees, entry, message.written);
  }
  return callees;
}

/** `Order#total` for a `def`, or its bare name where its class is not known. */
export function labelOfDef(def: Def): string {
  const [entry] = traceOf(def).entries;
  return entry ? methodLabel(entry.owner, entry.name) : def.name;
}

/** In the order in which Ruby looks for a method, as `Module#ancestors` gives them, less the module itself. */
export function supertypesOf(graph: Graph, module: RubyModule): { module: RubyModule; isSure: boolean }[] {
  return ancestorsShown(graph, module)
    .filter((link) => link.module !== module && (!isAnonymousMixin(link.module) || link.module.home?.origin === "project"))
    .map((link) => ({ module: link.module, isSure: isMadeByBoot(link.stamp) }));
}

/** Its subclasses, and the modules that mix it in. */
export function subtypesOf({ subclasses, includers }: RubyModule): RubyModule[] {
  return [...subclasses, ...includers].filter(({ name, definedAt }) => name !== undefined && definedAt);
}

/** A line of the change under review, with what it changes. */
export interface ChangedLine {
  place: Place;
  changes: Change[];
}

export function changesIn(analysis: Analysis, path: string): ChangedLine[] {
  const byNode = new Map<Node, Change[]>();
  for (const change of analysis.review?.changesIn(path) ?? NONE) append(byNode, (change.place as Place).node, change);
  return [...byNode.values()].map((changes) => ({
    place: changes[0]?.place as Place,
    changes,
  }));
}

export function pathsReachedBy({ review, inference }: Analysis, changes: readonly Change[]): string[] {
  const users = changes.flatMap((change) => review?.usesOf(change) ?? []).flatMap((key) => inference.units.filesUsing(key));
  const anyhow = inference.graph.loadPath.files.filter(
    (file) => file.origin === "project" && (review?.concernsAllOf(file) || review?.judgeNamedConstants(file).length),
  );
  return [...new Set([...users, ...anyhow].map((file) => file.path))].sort();
}

export function brokenBy(analysis: Analysis, changes: readonly Change[]): Finding[] {
  const sought = new Set<Change | undefined>(changes);
  return pathsReachedBy(analysis, changes)
    .flatMap((path) => analysis.findings(path))
    .filter((finding) => finding.rule.severity !== "hint" && sought.has(changeBehind(finding)));
}

/** The calls of a method that the change under review took away. With no `module`, of any that had the name. */
export function referencesToRemoved(analysis: Analysis, name: string, module?: RubyModule): MethodReferences | undefined {
  const removals = (analysis.review?.changes.get(name) ?? NONE).filter(
    (each): each is Removal => each.kind === "removed" && (!module || inherits(module, each.module)),
  );
  const doubts = [doubtOf("unknown-callers", "the method is gone, and only the calls that this may break are listed")];
  const label = removals.map((each) => methodLabel(each.module, name)).join(", ");
  return removals.length > 0
    ? { label, definitions: NONE, callers: callsBrokenBy(analysis, removals).sort(byPlace), doubts }
    : undefined;
}

/** Those that are reported, and those that are only counted. */
function callsBrokenBy(analysis: Analysis, changes: readonly MethodChange[]): MethodCaller[] {
  const callerOf = ({ site, written, route }: Message, certainty: MethodCaller["certainty"]): MethodCaller => ({
    file: site.scope.flow.file,
    node: written,
    certainty,
    way: route,
    scope: site.scope,
  });
  return [
    ...brokenBy(analysis, changes).flatMap(({ subject, rule }) =>
      subject && "message" in subject ? callerOf(subject.message, rule.severity === "error" ? "proven" : "likely") : [],
    ),
    ...changes
      .flatMap((each) => analysis.conclusions.checker.unsureCallsOf(each))
      .map((message) => callerOf(message, "possible")),
  ];
}

/** A call whose arguments do not fit is taken for another method's, unless the change has just made them unfit. */
function withFormerCallers(
  analysis: Analysis,
  name: string,
  references: MethodReferences | undefined,
): MethodReferences | undefined {
  const changes = (analysis.review?.changes.get(name) ?? NONE).filter(
    (each): each is OtherParameters => each.kind === "parameters" && references?.definitions.includes(each.entry) === true,
  );
  if (!references || changes.length === 0) return references;
  const listed = new Set(references.callers.map(({ node }) => node));
  const former = callsBrokenBy(analysis, changes).filter(({ node }) => !listed.has(node));
  return { ...references, callers: [...references.callers, ...former].sort(byPlace) };
}

/** Of the methods that are named there, be they gone. */
export function referencesNamedBy(analysis: Analysis, inspection: Inspection): MethodReferences | undefined {
  const { name, walks, outcome } = inspection;
  return (
    withFormerCallers(analysis, name, referencesOf(analysis, definitionsNamedBy(inspection))) ??
    referencesToRemoved(analysis, name, outcome ? undefined : walks[0]?.receiver)
  );
}
