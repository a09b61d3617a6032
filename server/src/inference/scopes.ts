import type { Graph } from "../graph/graph";
import type { MethodEntry, Nesting } from "../graph/model/modules";
import type { View } from "../graph/model/timeline";
import { AFTER_LOADING } from "../graph/model/timeline";
import { momentOf, traceOf } from "../graph/records/traces";
import type { Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Binding, Expression, Scope } from "./flow/flow";
import { scopeIn } from "./flow/flow";
import type { Context, Inference } from "./inference";
import type { Type } from "./types";
import { UNTRACED, union } from "./types";

export function nestingOf(graph: Graph, scope: Scope | undefined): Nesting {
  if (!scope) return graph.topLevel;
  return traceOf(scope.node).nesting ?? nestingOf(graph, scope.parent);
}

/** The entries of the method whose body this scope is. */
export function entriesOf({ node }: Scope): readonly MethodEntry[] {
  return traceOf(node).entries;
}

/** When a piece of code runs, as far as the tables care. Undefined for code that the replay found dead. */
export function viewOf({ node, scope }: Expression<Node>): (View & { file: SourceFile }) | undefined {
  const { file } = scope.flow;
  let moment = momentOf(node);
  let isDeferred = false;
  const isFollowed = scope.node.kind === "def" && !traceOf(scope.node).isAbandoned;
  if (moment && isFollowed) return { file, from: moment.from, to: moment.to };
  for (let around: Scope | undefined = scope; around; around = around.parent) {
    const code = around.node;
    const { entries, keptSelf, nesting, firstRun, mayRunLater } = traceOf(code);
    isDeferred ||= mayRunLater;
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

export function scopeOfEntry({ units }: Inference, { body }: MethodEntry): Scope | undefined {
  if (body.kind === "def") return scopeIn(units.flowAround(body.file, body.def), body.def);
  return body.kind === "block" ? scopeIn(units.flowAround(body.proc.frame.file, body.proc.block), body.proc.block) : undefined;
}

/** The value of a method's or a block's body, with its `return`s or `next`s. */
export function resultOfScope(inference: Inference, scope: Scope, context: Context): Type {
  const { node, returns, flow } = scope;
  const body = node.kind === "def" ? flow.file.bodyOf(node) : node.kind === "block" ? node.body : node;
  return union([
    inference.typeOf(body, scope, context),
    ...returns.map((each) => inference.typeOf(each.node, each.scope, context)),
  ]);
}

/** Computes a thing once in a context. Where it depends on itself, as in a loop, that part is unknown. */
export function once(context: Context, key: Binding | Node, compute: () => Type): Type {
  context.known ??= new Map();
  const known = context.known.get(key);
  if (known) return known;
  context.known.set(key, UNTRACED);
  const type = compute();
  context.known.set(key, type);
  return type;
}
