import { inherits } from "../graph/lookup/ancestry";
import { traceOf } from "../graph/records/traces";
import { cap } from "../syntax/caps";
import type { Local, Node } from "../syntax/nodes";
import { typeAdded, typeOfBlockParameter } from "./blocks";
import type { Doubt } from "./doubts";
import type { Expression, Scope } from "./flow/flow";
import { type Binding, type Narrowing, readAt } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { typeOfParameter } from "./parameters";
import { once } from "./scopes";
import {
  type Alternative,
  alternativeOf,
  doubted,
  exactly,
  isFalsy,
  isOpen,
  kindOf,
  NOTHING,
  only,
  TOO_DEEP,
  TOO_WIDE,
  type Type,
  UNTRACED,
  union,
  withAlternatives,
  withOpenContents,
} from "./types";
import { unresolved } from "./values";

export function typeOfLocal(inference: Inference, node: Local, scope: Scope, context: Context): Type {
  const read = readAt(node);
  if (!read) return UNTRACED;
  const { variable, binding } = read;
  const bound = typeOfBinding(inference, binding, context);
  // In a partial, `size ||= 1` may find the local set.
  const given =
    !scope.flow.def && bound.alternatives.some(isFalsy) ? localOfTemplate(inference, scope, node.name, context) : undefined;
  const type = given ? union([bound, given]) : bound;
  if (!type.alternatives.some(({ elements }) => elements) || (variable.additions.length === 0 && !variable.escapes)) return type;
  const additions = variable.additions.map((addition) =>
    once(context, addition.node, () => typeAdded(inference, addition, context)),
  );
  const keys = variable.additions.length > 0 ? [UNTRACED] : [];
  return withOpenContents(type, additions, keys, variable.escapes);
}

export function localOfTemplate(
  inference: Inference,
  { flow: { file } }: Scope,
  name: string,
  { depth }: Context,
): Type | undefined {
  if (!traceOf(file.program).keptSelf) return undefined;
  for (const library of inference.libraries) {
    const type = library.localOf?.(inference, file, name, depth);
    if (type) return type;
  }
  return undefined;
}

/** True where what is written as a call reads a template's local; or why it may. */
export function readsLocalOfTemplate(inference: Inference, { node, scope }: Expression<Node>): Doubt | boolean {
  const { file, def } = scope.flow;
  if (def || node.kind !== "call" || node.receiver || node.end !== node.nameEnd || !traceOf(file.program).keptSelf) return false;
  return inference.libraries.map((library) => library.isLocalOf?.(inference, file, node.name)).find(Boolean) ?? false;
}

function typeOfBinding(inference: Inference, start: Binding, context: Context): Type {
  return once(context, start, () => {
    if (start.kind !== "merge") return typeOfSource(inference, start, context);
    // Merges are flattened, since a long method chains thousands of them.
    const bindings = new Set<Binding>([start]);
    const types: Type[] = [];
    for (const binding of bindings) {
      if (binding.kind === "merge") for (const source of binding.sources) bindings.add(source);
      else types.push(typeOfBinding(inference, binding, context));
      if (bindings.size > MAX_SOURCES) return TOO_WIDE;
    }
    return union(types);
  });
}

const MAX_SOURCES = cap(200);
const MAX_NARROWINGS = cap(60);

function typeOfSource(inference: Inference, binding: Exclude<Binding, { kind: "merge" }>, context: Context): Type {
  switch (binding.kind) {
    case "value":
      return inference.typeOf(binding.value.node, binding.value.scope, context);
    case "nil":
      return exactly(inference.core("NilClass"));
    case "parameter":
      return binding.scope.node.kind === "block"
        ? typeOfBlockParameter(inference, binding.parameter, binding.scope, context)
        : typeOfParameter(inference, binding.parameter, binding.scope, context);
    case "narrowed": {
      context.height++;
      const source = context.height > MAX_NARROWINGS ? TOO_DEEP : typeOfBinding(inference, binding.source, context);
      context.height--;
      return narrowed(inference, source, binding.narrowing, context);
    }
  }
}

export function narrowed(inference: Inference, type: Type, { classes, scope, holds }: Narrowing, context: Context): Type {
  const patterns = union(classes.map((each) => inference.typeOf(each, scope, context)));
  const isPlainTest = ({ module }: Alternative): boolean =>
    module.attached?.kind === "module" &&
    (inference.targets.of(alternativeOf(module, true), "===") ?? []).every(({ entry }) => entry.body.kind === "native");
  const tested = patterns.alternatives
    .filter(isPlainTest)
    .map(({ module, isExact }) => ({ module: module.attached as Alternative["module"], isExact }));
  if (!holds)
    return withAlternatives(
      type,
      type.alternatives.filter((each) => !tested.some(({ module, isExact }) => isExact && inherits(each.module, module))),
    );
  if (isOpen(patterns) || tested.length < patterns.alternatives.length) return type;
  return union(
    tested.map(({ module }) => {
      if (module.origin === "unresolved") return doubted(kindOf(module), unresolved(module));
      const passing = type.alternatives.map((each) => {
        if (inherits(each.module, module)) return only(each);
        const mayDescend = !each.isExact && (inherits(module, each.module) || !module.isClass || !each.module.isClass);
        return mayDescend ? kindOf(module) : NOTHING;
      });
      const known = union(passing);
      // Where we knew of no such value, the test itself is the better witness.
      return isOpen(type) || known.alternatives.length === 0 ? union([known, kindOf(module)]) : known;
    }),
  );
}
