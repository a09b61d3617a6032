import type { Graph } from "../graph/graph";
import { lookUp } from "../graph/lookup/methods";
import { isCallable, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { readAt, type Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Node } from "../syntax/nodes";
import { holderOf, variableBehind, withoutParentheses } from "../syntax/reading";
import { USE, useKey } from "../syntax/uses";
import type { Message } from "./messages";

/** For a receiver that inference knows nothing of: the classes that its use and its name point at. */
export interface Candidates {
  modules: RubyModule[];
  evidence: string;
}

/** Beside Kernel's own, names that often come from a `method_missing`, a column, a Struct or an unread gem. */
const COMMON_NAMES = new Set(
  `id name type key value data path url uri body text title status state code message options config params request response
   headers env call run log logger user size count length file line date time host port method action content label version
   error errors result source target parent context session connection client close read write get post put delete`.split(/\s+/),
);

/** A name with more owners than this is too common to reason about. */
const MAX_OWNERS = 80;

/** `isForeign` says that the receiver may come from code that we have not read, or be a test double. */
export function candidatesFor(inference: Inference, message: Message, isForeign: boolean): Candidates | undefined {
  const { graph } = inference;
  const { name, site } = message;
  const all = graph.owners.get(name) ?? [];
  if (all.length > MAX_OWNERS || graph.hiddenNames.get(name) !== "in source" || answers(graph, graph.object, name))
    return undefined;
  const owners = all.filter((owner) => owner.methods.get(name)?.some(isCallable));
  if (owners.length === 0) return undefined;
  const hasUnseenRival = graph.isDefinedInUnloadedFile(name) || graph.strays.has(name);
  if (isForeign && (site.scope.flow.file.isTest || message.route !== "receiver")) return undefined;
  const isCommon = isForeign ? !name.includes("_") : graph.hasUnreadCode && COMMON_NAMES.has(name);
  const mayBeMember = (): boolean =>
    others.length === 0 &&
    inference.units.filesUsing(useKey(USE.keyed, name)).some((file) => !owners.some(({ home }) => home === file));
  const written = receiverWritten(message);
  const variable = written && nameOf(written);
  const telling = (names: readonly string[]): string[] =>
    names.filter((other) => other !== name && !answers(graph, graph.object, other));
  const near = telling(written ? callsOnLocal(written) : []);
  const others = written && variableBehind(written) ? telling(callsInFile(inference, written, site)) : near;
  const fitting = (names: readonly string[]): RubyModule[] => owners.flatMap((owner) => membersAnswering(graph, owner, names));
  const isPublic = (module: RubyModule): boolean =>
    lookUp(graph, module, name, FINAL_VIEW).entries.some(
      (entry) => isCallable(entry) && entry.visibility !== "private" && entry.visibility !== "protected",
    );

  if (!hasUnseenRival && !isCommon && !graph.builtIns.hasPublicMethod(name) && !owners.some(isPublic) && !mayBeMember()) {
    const modules = fitting(others);
    // Where no class has all the other methods, the object is something else.
    if (modules.length === 0 && graph.hasUnreadCode && !others.every((other) => graph.owners.has(other))) return undefined;
    return {
      modules: modules.length > 0 ? modules : owners,
      evidence: owners.length === 1 ? `that is the only \`${name}\` in sight` : `no \`${name}\` in sight is public`,
    };
  }
  const byUse = (names: readonly string[]): Candidates | undefined => {
    // One variable may hold a String and then an Array, so two of Ruby's own words make no class of the project.
    const isTelling =
      names.length > 1 || (names.length === 1 && ![name, ...names].every((each) => graph.builtIns.hasPublicMethod(each)));
    const isHidersOwn = (graph.hiders.get(name) ?? []).some((hider) => membersAnswering(graph, hider, names).length > 0);
    const modules = isTelling && isHidersOwn && !graph.builtIns.someAnswersAll([name, ...names]) ? fitting(names) : [];
    if (
      modules.length === 0 ||
      modules.some(isPublic) ||
      (hasUnseenRival && names.every((each) => graph.isDefinedInUnloadedFile(each)))
    )
      return undefined;
    const rarest = names
      .toSorted((left, right) => (graph.owners.get(left)?.length ?? 0) - (graph.owners.get(right)?.length ?? 0))
      .slice(0, 2);
    return {
      modules,
      evidence: `${variable ? `\`${variable}\`` : "the receiver"} is also sent ${rarest.map((each) => `\`${each}\``).join(" and ")}`,
    };
  };
  const byName = (): Candidates | undefined => {
    const modules =
      variable === undefined
        ? []
        : classesNamedLike(graph, variable).filter((module) => [name, ...others].every((each) => answers(graph, module, each)));
    const hasNearRival = owners.some((owner) => owner.home === site.scope.flow.file && isPublic(owner));
    return modules.length > 0 && !hasNearRival && !graph.builtIns.someAnswersAll([name, ...others])
      ? { modules, evidence: `the receiver is named \`${variable}\`` }
      : undefined;
  };
  // Within one file, a name for a local mostly means one class.
  return (
    byUse(others) ??
    byName() ??
    (written?.kind === "local" && variable ? byUse(telling(callsInFile(inference, written, site))) : undefined)
  );
}

/** Whether some class that hides the method has the other methods that the same local is sent. */
export function mayReachHider({ graph }: Inference, message: Message): boolean {
  const { name } = message;
  const written = receiverWritten(message);
  const others = (written ? callsOnLocal(written) : []).filter((other) => other !== name && !answers(graph, graph.object, other));
  if (others.length === 0 || graph.hiddenNames.get(name) !== "in source") return true;
  return (graph.hiders.get(name) ?? []).some(
    (hider) =>
      membersAnswering(
        graph,
        hider,
        others.filter((other) => graph.owners.has(other)),
      ).length > 0 || hider.methods.has("method_missing"),
  );
}

function receiverWritten({ site: { node }, route }: Message): Node | undefined {
  return node.kind === "call" && route !== "symbol" && node.receiver ? withoutParentheses(node.receiver) : undefined;
}

function nameOf(node: Node): string | undefined {
  const isNamed = node.kind === "local" || node.kind === "variable" || (node.kind === "call" && node.form === "named");
  return isNamed && !node.name.startsWith("%") ? node.name : undefined;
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

function callsOnLocal(written: Node): readonly string[] {
  const variable = written.kind === "local" ? readAt(written)?.variable : undefined;
  return variable && variable.assignmentCount <= 1 ? variable.calls : [];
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

const MAX_SCANNED_METHODS = 300;

function answers(graph: Graph, module: RubyModule, name: string): boolean {
  const owners = graph.owners.get(name) ?? [];
  const ancestors = graph.ancestorsOf(module);
  if (owners.length < ancestors.size && !graph.builtIns.hasPublicMethod(name))
    return owners.some((owner) => ancestors.has(owner));
  for (const { methods } of ancestors) if (methods.has(name)) return true;
  return false;
}

/** The owner, if it has all those methods; or else its descendants that do. */
function membersAnswering(graph: Graph, owner: RubyModule, names: readonly string[]): RubyModule[] {
  const answersAll = (module: RubyModule): boolean => names.every((name) => answers(graph, module, name));
  if (answersAll(owner)) return [owner];
  return names.every((name) => graph.owners.has(name))
    ? (graph.familyOf(owner) ?? []).slice(0, MAX_OWNERS).filter(answersAll)
    : [];
}
