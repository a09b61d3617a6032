import type { Graph } from "../graph/graph";
import { lookUp } from "../graph/lookup";
import { isCallable, type RubyModule } from "../graph/model";
import { FINAL_VIEW } from "../graph/timeline";
import type { Flow, Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Call, Node } from "../syntax/nodes";
import { variableBehind, withoutParentheses } from "../syntax/reading";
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

export function candidatesFor(inference: Inference, message: Message): Candidates | undefined {
  const { graph } = inference;
  const { name, site, route } = message;
  const owners = (graph.owners.get(name) ?? []).filter((owner) => owner.methods.get(name)?.some(isCallable));
  if (owners.length === 0 || owners.length > MAX_OWNERS || graph.core("Kernel").methods.has(name) || graph.object.methods.has(name)) return undefined;
  const hasUnseenRival = graph.builtIns.hasPublicMethod(name) || graph.isDefinedInUnloadedFile(name) || graph.strays.has(name);
  const isCommon = graph.hasUnreadCode && COMMON_NAMES.has(name);
  const written = site.node.kind === "call" && route !== "symbol" && site.node.receiver ? withoutParentheses(site.node.receiver) : undefined;
  const others = written ? otherCallsOn(inference, written, site).filter((other) => other !== name && !answers(graph, graph.object, other)) : [];
  const fitting = owners.flatMap((owner) => membersAnswering(graph, owner, others));
  const isPublic = (module: RubyModule): boolean => lookUp(graph, module, name, FINAL_VIEW).entries.some((entry) => isCallable(entry) && entry.visibility !== "private" && entry.visibility !== "protected");
  const isSource = ({ origin }: RubyModule): boolean => origin === "source";

  // Where no class has all the other methods, the object is something else, unless those are unknown as well.
  const mayBeOther = others.length > 0 && fitting.length === 0 && others.some((other) => graph.owners.has(other) || graph.hasUnreadCode);
  if (!hasUnseenRival && !isCommon && !mayBeOther && !owners.some(isPublic)) {
    return { modules: fitting.length > 0 ? fitting : owners, evidence: owners.length === 1 ? `that is the only \`${name}\` in sight` : `no \`${name}\` in sight is public` };
  }
  const telling = others.filter((other) => !graph.builtIns.hasPublicMethod(other));
  const variable = written && nameOf(written);
  if (fitting.length > 0 && fitting.every(isSource) && !fitting.some(isPublic) && (telling.length > 0 || (others.length > 0 && !hasUnseenRival))) {
    const list = (telling.length > 0 ? telling : others).slice(0, 2).map((other) => `\`${other}\``);
    return { modules: fitting, evidence: `${variable ? `\`${variable}\`` : "the receiver"} is also sent ${list.join(" and ")}` };
  }
  const named = variable === undefined ? [] : classesNamedLike(graph, variable).filter((module) => [name, ...others].every((each) => answers(graph, module, each)));
  return named.length > 0 && named.every(isSource) ? { modules: named, evidence: `the receiver is named \`${variable}\`` } : undefined;
}

function nameOf(node: Node): string | undefined {
  const isNamed = node.kind === "local" || node.kind === "variable" || (node.kind === "call" && node.form === "named");
  return isNamed && !node.name.startsWith("%") ? node.name : undefined;
}

function classesNamedLike(graph: Graph, variable: string): readonly RubyModule[] {
  const words = variable.replace(/^[@$_]+|\d+$/g, "").toLowerCase().split("_");
  for (let first = 0; first < words.length; first++) {
    const classes = graph.modulesCalled(words.slice(first).join(""));
    if (classes.length > 0) return classes;
  }
  return [];
}

/** The other methods called on the same local, or on the same instance variable or reader anywhere in the file. */
function otherCallsOn({ units }: Inference, written: Node, { scope: { flow } }: Site<Node>): string[] {
  if (written.kind === "local") {
    const variable = flow.reads.get(written)?.variable;
    return variable && variable.assignments.length <= 1 ? [...variable.calls] : [];
  }
  const name = variableBehind(written);
  if (name === undefined) return [];
  const { file } = flow;
  const callsIn = ({ sites }: Flow): Call[] => sites.flatMap(({ node, guards }) => (node.kind === "call" && !guards && variableBehind(node.receiver) === name ? [node] : []));
  const flows = file.defs.length > MAX_SCANNED_METHODS ? [flow] : [flow, ...file.defs.map((def) => units.flowOf(file, def))];
  return [...new Set(flows.flatMap(callsIn).map((call) => call.name))];
}

const MAX_SCANNED_METHODS = 300;

function answers(graph: Graph, module: RubyModule, name: string): boolean {
  return lookUp(graph, module, name, FINAL_VIEW).entries.some(isCallable);
}

/** The owner, if it has all those methods; or else its descendants that do. */
function membersAnswering(graph: Graph, owner: RubyModule, names: readonly string[]): RubyModule[] {
  const answersAll = (module: RubyModule): boolean => names.every((name) => answers(graph, module, name));
  if (answersAll(owner)) return [owner];
  return names.every((name) => graph.owners.has(name)) ? (graph.familyOf(owner) ?? []).slice(0, MAX_OWNERS).filter(answersAll) : [];
}
