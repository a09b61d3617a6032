import type { Graph } from "../graph/graph";
import type { MethodEntry, Nesting } from "../graph/model";
import { AFTER_LOADING, type View } from "../graph/timeline";
import { momentOf, traceOf } from "../graph/traces";
import type { Call, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import { EVALUATORS, ITERATORS } from "../syntax/vocabulary";
import { typeOfValue } from "./expressions";
import { bodyAround, type Expression, type Scope } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { scopeOfEntry, targetsOfCall } from "./results";
import { ANYTHING, alternativeOf, exactly, flatMap, kindOf, only, opened, type Type, union } from "./types";

/** They make their block the body of something else. */
const REBINDERS = /^(?:define_(?:singleton_)?method|refine|define)$/;
const KEEPERS_OF_SELF = new Set(["tap", "then", "yield_self", "open", "lazy", "each_object"]);

export function nestingOf(graph: Graph, scope: Scope | undefined): Nesting {
  if (!scope) return graph.topLevel;
  return traceOf(scope.node).nesting ?? nestingOf(graph, scope.parent);
}

/** The entries of the method whose body this scope is. */
export function entriesOf({ node }: Scope): readonly MethodEntry[] {
  return traceOf(node).entries;
}

export function selfOf(inference: Inference, scope: Scope, context: Context): Type {
  if (context.self?.scope === scope) return only(context.self.alternative);
  const { graph } = inference;
  const { node } = scope;
  const entries = entriesOf(scope);
  if (entries.length === 1) return kindOf((entries[0] as MethodEntry).owner.refined ?? (entries[0] as MethodEntry).owner);
  if (entries.length > 0) return union([...new Set(entries.map(({ owner }) => owner.refined ?? owner))].map(kindOf));
  if (node.kind === "def") return ANYTHING;
  const kept = traceOf(node).keptSelf;
  if (kept) return only(alternativeOf(kept.module, kept.isExact));
  const seen = momentOf(node)?.values ?? [];
  if (seen.length > 0) return union(seen.map((value) => typeOfValue(inference, value)));
  if (node.kind === "block" || node.kind === "evaluated") return selfOfBlock(inference, scope, context);
  const module = traceOf(node).nesting?.module;
  return module ? exactly(graph.singletonOf(module)) : ANYTHING;
}

function selfOfBlock(inference: Inference, scope: Scope, context: Context): Type {
  const parent = scope.parent as Scope;
  const call = scope.call?.kind === "call" ? scope.call : undefined;
  if (call && EVALUATORS.has(call.name)) {
    if (call.name === "eval") return ANYTHING;
    return call.receiver ? inference.typeOf(call.receiver, parent, context) : selfOf(inference, parent, context);
  }
  const makesModule =
    call?.name === "new" && call.receiver?.kind === "constant" && /^(?:Class|Module|Struct)$/.test(call.receiver.name);
  if (makesModule || (call && REBINDERS.test(call.name))) return ANYTHING;
  const outer = selfOf(inference, parent, context);
  if (call && (ITERATORS.has(call.name) || KEEPERS_OF_SELF.has(call.name) || onlyYields(inference, call, parent, context)))
    return outer;
  // In a class body such a block is a DSL's, and in a method it is most often a callback.
  const isInMethod = bodyAround(scope).node.kind === "def" || isKept(parent);
  return isInMethod ? opened(outer) : ANYTHING;
}

function isKept(scope: Scope | undefined): boolean {
  return (
    scope?.node.kind === "block" &&
    (traceOf(scope.node).keptSelf !== undefined || entriesOf(scope).length > 0 || isKept(scope.parent))
  );
}

/** A method with no block parameter can do nothing with its block but yield to it. */
function onlyYields(inference: Inference, call: Call, scope: Scope, context: Context): boolean {
  if (call.name === "lambda" || call.name === "proc" || call.name === "new") return false;
  return inference.ask(call, "yields", context.depth, false, (left) => {
    inference.cells.read(scope.flow);
    const { targets, isOpen } = targetsOfCall(inference, call, scope, inference.context(left));
    return (
      !isOpen &&
      targets.length > 0 &&
      targets.every(({ entry }) => {
        if (entry.body.kind === "native") return entry.owner.origin === "core";
        const uses = entry.body.kind === "def" ? scopeOfEntry(inference, entry)?.blockUses : undefined;
        return uses !== undefined && uses.length > 0 && uses.every(({ node }) => node.kind === "yield");
      })
    );
  });
}

/** When a piece of code runs, as far as the tables care. Undefined for code that the replay found dead. */
export function viewOf({ node, scope }: Expression<Node>): (View & { file: SourceFile }) | undefined {
  const { file } = scope.flow;
  let moment = momentOf(node);
  let isDeferred = false;
  for (let around: Scope | undefined = scope; around; around = around.parent) {
    const code = around.node;
    const { entries, keptSelf, nesting, firstRun } = traceOf(code);
    if (code.kind === "def" || entries.length > 0 || keptSelf) {
      if (code.kind === "def" && !nesting) return undefined;
      return { file, from: firstRun ?? AFTER_LOADING, to: AFTER_LOADING };
    }
    if (!moment && code.kind === "block" && firstRun === undefined) {
      moment = momentOf(code);
      isDeferred = true;
    }
  }
  return moment && { file, from: moment.from, to: isDeferred ? AFTER_LOADING : moment.to };
}

/** The type of a call's receiver. At load time the replay may have seen the very objects. */
export function receiverOf(inference: Inference, call: Call, scope: Scope, context: Context): Type {
  const seen = scope.flow.def ? undefined : momentOf(call)?.values;
  const isTelling =
    seen?.length &&
    seen.every(
      (value) =>
        value.kind === "module" ||
        (value.kind === "object" && !value.isStandIn && value.class.origin === "source") ||
        value === inference.graph.main,
    );
  if (seen && isTelling) return union(seen.map((value) => typeOfValue(inference, value)));
  return call.receiver ? inference.typeOf(call.receiver, scope, context) : selfOf(inference, scope, context);
}

/** The class of each alternative, as `object.class` gives it. */
export function classesOf({ graph }: Inference, type: Type): Type {
  return flatMap(type, ({ module, isExact }) => {
    if (module.attached?.kind === "module") return ANYTHING;
    if (module.attached) return exactly(graph.singletonOf(module.attached.class));
    if (module.isClass) return only(alternativeOf(graph.singletonOf(module), isExact));
    const classes = module.includers.filter((each) => each.isClass && !each.attached);
    return opened(union(classes.map((each) => kindOf(graph.singletonOf(each)))));
  });
}
