import { unresolvedAncestorsOf } from "../../graph/gaps/reach";
import { someAncestor } from "../../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import { type MethodEntry, type RubyModule, UNKNOWN_MODULE } from "../../graph/model/modules";
import type { View } from "../../graph/model/timeline";
import type { Node } from "../../syntax/nodes";
import { forEachDescendant } from "../../syntax/shapes";
import type { Doubt } from "../doubts";
import { doubtOf } from "../doubts";
import type { Expression } from "../flow/flow";
import type { Inference } from "../inference";
import { scopeOfEntry } from "../scopes";
import { constantOf, type Known } from "./name-tests";
import { lenderOf, mayRunWhileLent } from "./temporary-handlers";

export interface Interception {
  /** The `method_missing` that surely takes the call. */
  handler: MethodEntry | undefined;
  /** Those that may. */
  doubts: readonly Doubt[];
}

export const NO_INTERCEPTION: Interception = { handler: undefined, doubts: NONE };

/** Ruby hands a refused call to `method_missing`, whose default raises the error. */
export function interceptionOf(
  inference: Inference,
  receiver: RubyModule,
  { name, owner }: Pick<MethodEntry, "name" | "owner">,
  { view, site }: { view: View; site: Expression | undefined },
): Interception {
  const { graph, libraries } = inference;
  const passesOn = (module: RubyModule): boolean =>
    libraries.some((library) => library.passesRefusalsOn?.(module, name, receiver));
  const doubts: Doubt[] = [];
  const pending = new Set(definitionsOf(graph, receiver, lookUp(graph, receiver, "method_missing", view).entries, view));
  for (const handler of pending) {
    if (handler.body.kind === "native" && handler.owner.origin === "core" && !handler.definedAt) continue;
    const lender = lenderOf(handler);
    const isAway = lender !== undefined && site !== undefined && !mayRunWhileLent(inference, lender, site);
    const paths = isAway || passesOn(handler.owner) ? "all" : pathsToSuper(inference, handler, name);
    if (paths === "none") return { handler, doubts: NONE };
    if (paths === "some")
      doubts.push(
        doubtOf("method-missing", `the \`method_missing\` of ${handler.owner.label} may take the call`, handler.definedAt),
      );
    const behind = lookUp(graph, receiver, "method_missing", view, { after: handler.owner });
    for (const next of definitionsOf(graph, receiver, behind.entries, view)) pending.add(next);
  }
  const unresolved = unresolvedAncestorsOf(graph, receiver, view);
  const isComputed = ([{ name }]: [RubyModule, unknown]): boolean => name === UNKNOWN_MODULE;
  // A framework builds modules for its classes' generated methods.
  const isOfFramework =
    unresolved.some(isComputed) && someAncestor(receiver, (each) => each.home?.origin === "gem" && passesOn(each));
  const unread = unresolved.filter((each) => !(isOfFramework && isComputed(each)) && !passesOn(each[0]));
  for (const [module, { cause, place }] of unread) {
    const missing = `the ancestor ${(module.attached ?? module).label} was not found`;
    // Ruby skips a mixin that the superclass already has, and then the superclass's own methods come first.
    if (module.isClass && !owner.isClass && owner.origin === "source")
      doubts.push({
        cause,
        place,
        effect: "publishes",
        message: `${missing}, and may include ${owner.label} and override \`${name}\``,
      });
    else doubts.push(doubtOf(cause, `${missing}, and may have a \`method_missing\``, place));
  }
  return { handler: undefined, doubts };
}

type Paths = "all" | "some" | "none";

/** How many of the ways through a `method_missing`, given that name, end in `super` or in a raise of its own. */
function pathsToSuper(inference: Inference, handler: MethodEntry, name: string): Paths {
  const scope = scopeOfEntry(inference, handler);
  const code = scope?.node;
  if (!scope || (code?.kind !== "def" && code?.kind !== "block")) return "none";
  const [first] = code.parameters;
  const locals = new Map<string, Known>(first?.role === "positional" ? [[first.name, { text: name, isSymbol: true }]] : []);
  const ends = new Set<boolean>();

  /** Returns whether control may go on behind the node. */
  function walk(node: Node | null, isLast: boolean): boolean {
    if (node?.kind === "sequence" && node.body.length > 0)
      return node.body.every((each, index) => walk(each, isLast && index === node.body.length - 1));
    if (node?.kind === "conditional") {
      let goesOn = false;
      for (const { condition, body } of node.branches) {
        const truth = constantOf(condition, locals);
        if (truth !== false) goesOn = walk(body, isLast) || goesOn;
        if (truth !== undefined && truth !== false) return goesOn;
      }
      return walk(node.otherwise, isLast) || goesOn;
    }
    if (node?.kind === "jump" && node.keyword !== "retry") return walk(node.value, true);
    if (node?.kind === "super" || isRefusal(node)) {
      ends.add(true);
      return false;
    }
    if (node?.kind === "logical" && isLast) walk(node.right, true);
    if (node?.kind === "assignment" && node.target.kind === "local") {
      const value = constantOf(node.value, locals);
      if (value === undefined || locals.has(node.target.name)) locals.delete(node.target.name);
      else locals.set(node.target.name, value);
    }
    if (node) forEachDescendant(node, (inner) => inner.kind === "jump" && inner.keyword === "return" && ends.add(false));
    if (isLast) ends.add(false);
    return !isLast;
  }

  walk(code.kind === "def" ? scope.flow.file.bodyOf(code) : code.body, true);
  return ends.size === 2 ? "some" : ends.has(true) ? "all" : "none";
}

function isRefusal(node: Node | null): boolean {
  const raised = node?.kind === "call" && node.name === "raise" ? node.args[0] : undefined;
  const error = raised?.kind === "call" ? raised.receiver : raised;
  return error?.kind === "constant" && error.name === "NoMethodError";
}
