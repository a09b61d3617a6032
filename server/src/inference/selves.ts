import type { MethodEntry, Nesting } from "../graph/model/modules";
import { momentOf, traceOf } from "../graph/records/traces";
import type { Call } from "../syntax/nodes";
import { EVALUATORS, ITERATORS } from "../syntax/vocabulary";
import { doubtOf } from "./doubts";
import { bodyAround, type Scope } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { entriesOf, nestingOf, scopeOfEntry } from "./scopes";
import type { Target } from "./targets";
import { targetsOn } from "./targets";
import { alternativeOf, doubted, exactly, flatMap, kindOf, only, type Type, UNTRACED, union, unknownFor } from "./types";
import { typeOfValue } from "./values";

/** They make their block the body of something else. */
const REBINDERS = /^(?:define_(?:singleton_)?method|refine|define)$/;
const KEEPERS_OF_SELF = new Set(["tap", "then", "yield_self", "open", "lazy", "each_object"]);

const ANOTHER_SELF = doubtOf("unknown-self", "this code may be run with another `self`");
const UNKNOWN_SELF = unknownFor(ANOTHER_SELF);

export function selfOf(inference: Inference, scope: Scope, context: Context): Type {
  if (context.self?.scope === scope) return only(context.self.alternative);
  const { graph } = inference;
  const { node } = scope;
  const entries = entriesOf(scope);
  if (entries.length === 1) return kindOf((entries[0] as MethodEntry).owner.refined ?? (entries[0] as MethodEntry).owner);
  if (entries.length > 0) return union([...new Set(entries.map(({ owner }) => owner.refined ?? owner))].map(kindOf));
  if (node.kind === "def") return UNKNOWN_SELF;
  const kept = traceOf(node).keptSelf;
  if (kept) return only(alternativeOf(kept.module, kept.isExact, kept.elements && kindOf(kept.elements)));
  const isInTemplate = !scope.flow.def && traceOf(scope.flow.file.program).keptSelf !== undefined;
  const seen = isInTemplate ? [] : (momentOf(node)?.values ?? []);
  if (seen.length > 0)
    return union(seen.map((value) => (value.kind === "unknown" ? UNKNOWN_SELF : typeOfValue(inference, value))));
  if (node.kind === "block" || node.kind === "evaluated") return selfOfBlock(inference, scope, context);
  const module = traceOf(node).nesting?.module;
  return module ? exactly(graph.singletonOf(module)) : UNKNOWN_SELF;
}

function selfOfBlock(inference: Inference, scope: Scope, context: Context): Type {
  const parent = scope.parent as Scope;
  const call = scope.call?.kind === "call" ? scope.call : undefined;
  if (call && EVALUATORS.has(call.name)) {
    if (call.name === "eval") return UNKNOWN_SELF;
    return call.receiver ? inference.typeOf(call.receiver, parent, context) : selfOf(inference, parent, context);
  }
  const makesModule =
    call?.name === "new" && call.receiver?.kind === "constant" && /^(?:Class|Module|Struct)$/.test(call.receiver.name);
  if (makesModule || (call && REBINDERS.test(call.name))) return UNKNOWN_SELF;
  const outer = selfOf(inference, parent, context);
  if (call && (ITERATORS.has(call.name) || KEEPERS_OF_SELF.has(call.name))) return outer;
  // In a class body such a block is a DSL's, and in a method it is most often a callback.
  const isInMethod = bodyAround(scope).node.kind === "def" || isKept(parent);
  if (call && isInMethod && inference.libraries.some((library) => library.keepsSelf?.(call, parent, inference.graph)))
    return outer;
  if (call && onlyYields(inference, call, parent, context)) return outer;
  return isInMethod ? doubted(outer, ANOTHER_SELF) : UNKNOWN_SELF;
}

function isKept(scope: Scope | undefined): boolean {
  if (!scope || traceOf(scope.node).keptSelf) return scope !== undefined;
  return scope.node.kind === "block" && (entriesOf(scope).length > 0 || isKept(scope.parent));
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

/** The type of a call's receiver. At load time the replay may have seen the very objects. */
export function receiverOf(inference: Inference, call: Call, scope: Scope, context: Context): Type {
  const seen = scope.flow.def ? undefined : momentOf(call)?.values;
  const areKnown =
    seen?.length &&
    seen.every(
      (value) =>
        value.kind === "module" ||
        (value.kind === "object" && !value.isAnyInstance && value.class.origin === "source") ||
        value === inference.graph.main,
    );
  const written = (): Type =>
    call.receiver ? inference.typeOf(call.receiver, scope, context) : selfOf(inference, scope, context);
  if (!seen || !areKnown) return written();
  const type = union(seen.map((value) => typeOfValue(inference, value)));
  const hasComputedConstants = (nesting: Nesting | undefined): boolean =>
    nesting?.parent !== undefined && (Boolean(nesting.module?.constantGaps.length) || hasComputedConstants(nesting.parent));
  return hasComputedConstants(nestingOf(inference.graph, scope))
    ? doubted(
        type,
        written().doubts.find(({ cause }) => cause === "computed-constant"),
      )
    : type;
}

/** The class of each alternative, as `object.class` gives it. */
export function classesOf({ graph }: Inference, type: Type): Type {
  return flatMap(type, ({ module, isExact }) => {
    if (module.attached?.kind === "module") return UNTRACED;
    if (module.attached) return exactly(graph.singletonOf(module.attached.class));
    if (module.isClass) return only(alternativeOf(graph.singletonOf(module), isExact));
    const classes = module.includers.filter((each) => each.isClass && !each.attached);
    const doubt =
      classes.length === 0 || graph.gaps.unknownIncluders.has(module)
        ? doubtOf("unknown-includers", `other classes may include ${module.label}`)
        : undefined;
    return doubted(union(classes.map((each) => kindOf(graph.singletonOf(each)))), doubt);
  });
}

/** The methods that a call may run. `isOpen` says that it may run others too. */
export function targetsOfCall(
  inference: Inference,
  call: Call,
  scope: Scope,
  context: Context,
): { targets: Target[]; isOpen: boolean } {
  return targetsOn(inference, receiverOf(inference, call, scope, context), call.name);
}
