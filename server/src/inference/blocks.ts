import { inheritsFrom } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import { codeOf, originalOf } from "../graph/model/modules";
import { cap } from "../syntax/caps";
import type { Call, Parameter } from "../syntax/nodes";
import { words } from "../syntax/vocabulary";
import { mayHaveUnseen } from "./absence/unseen-methods";
import { comesFromOutside } from "./doubts";
import type { Expression, Scope } from "./flow/flow";
import type { Context, Inference, Question } from "./inference";
import { scopeOfEntry } from "./scopes";
import { receiverOf } from "./selves";
import { yieldsBySignature } from "./signatures/signatures";
import type { Target } from "./targets";
import { targetsOn } from "./targets";
import type { Basis } from "./types";
import {
  type Alternative,
  BUILT_IN_RESULT,
  basedOn,
  doubted,
  exactly,
  flatMap,
  inPart,
  isFalsy,
  isOpen,
  NOTHING,
  only,
  TOO_DEEP,
  TOO_WIDE,
  type Type,
  UNTRACED,
  union,
  withAlternatives,
  withDoubts,
} from "./types";
import { itemOf, pairOf } from "./values";

/** Active Support's and Active Record's, which have no signature. */
const YIELD_ELEMENTS = words("index_by index_with find_each");
const YIELD_RECEIVER = new Set(["tap", "then", "yield_self", "instance_eval"]);

export function typeOfBlockParameter(inference: Inference, parameter: Parameter, scope: Scope, context: Context): Type {
  const { node, call, parent } = scope;
  if (parameter.role === "rest") return exactly(inference.core("Array"));
  if (node.kind !== "block" || call?.kind !== "call" || !parent || parameter.role !== "positional") return UNTRACED;
  const index = node.parameters.indexOf(parameter);
  if (node.parameters.slice(0, index).some(({ role }) => role === "rest")) return UNTRACED;
  const turns = yieldsOf(inference, call, parent, context);
  const isSpread = node.parameters.filter(({ role }) => role === "positional" || role === "rest").length > 1;
  const types = turns.map((turn) =>
    turn.length === 1 && isSpread
      ? itemOf(inference, turn[0] as Type, index)
      : (turn[index] ?? withDoubts(UNTRACED, turn[0]?.doubts ?? NONE)),
  );
  return types.length === 0 ? UNTRACED : union(types);
}

/** The arguments of each way in which a call may run its block. */
export function yieldsOf(inference: Inference, call: Call, scope: Scope, context: Context): Type[][] {
  for (const library of inference.libraries) {
    const given = library.yieldsOf?.(call, () => receiverOf(inference, call, scope, context));
    if (given) return [[given]];
  }
  const receiver = receiverOf(inference, call, scope, context);
  const turnsOn = (each: Alternative, basis: Basis): Type[][] =>
    yieldsOn(inference, each, call, scope, context).map((turn) =>
      turn.map((type) => withDoubts(basedOn(type, basis), receiver.doubts)),
    );
  const turns = receiver.alternatives.flatMap((each) =>
    isFalsy(each) && !YIELD_RECEIVER.has(call.name) ? [] : turnsOn(each, each.basis),
  );
  if (!isOpen(receiver) || turns.length > 0) return turns;
  const owners = inference.graph.owners.get(call.name) ?? [];
  if (receiver.doubts.some(comesFromOutside) || owners.length !== 1 || inference.graph.builtIns.hasPublicMethod(call.name))
    return [[withAlternatives(receiver, NONE)]];
  return turnsOn(inference.targets.canonical(owners[0] as Alternative["module"], false), "namesake");
}

function yieldsOn(inference: Inference, receiver: Alternative, call: Call, scope: Scope, context: Context): Type[][] {
  const { targets } = targetsOn(inference, only(receiver), call.name);
  const isModelled = receiver.elements !== undefined && !targets.some(({ entry }) => entry.definedAt?.file.origin === "project");
  if (isModelled) return [yieldsOfCore(inference, receiver, call.name, call, scope, context)];
  if (targets.length === 0) return [[doubted(UNTRACED, mayHaveUnseen(inference, receiver.module, call.name))]];
  return targets.flatMap((target) =>
    target.entry.body.kind === "native"
      ? [yieldsOfCore(inference, receiver, originalOf(target.entry).name, call, scope, context)]
      : yieldsOfMethod(inference, target, context.depth, { node: call, name: call.name, scope, context }),
  );
}

function yieldsOfMethod(inference: Inference, { entry, self }: Target, depth: number, call?: Question): Type[][] {
  if (!codeOf(entry.body)) return [[UNTRACED]];
  const receiver = inference.targets.canonical(self.module, false);
  return inference.askOfBody(
    entry,
    receiver,
    () => scopeOfEntry(inference, entry),
    { depth, call },
    [[TOO_DEEP]],
    (scope, context) => {
      if (scope.blockUses.length === 0) return [[UNTRACED]];
      const keepsBlock = scope.node.kind === "def" && scope.node.parameters.some(({ role }) => role === "block");
      const turns = scope.blockUses.flatMap(({ node, scope: inner }): Type[][] => {
        if (node.kind === "super") return [[UNTRACED]];
        if (node.kind === "call" && node.block) return yieldsOf(inference, node, inner, context);
        return [
          node.args.map((argument) =>
            node.args.some(({ kind }) => kind === "splat") ? UNTRACED : inference.typeOf(argument, inner, context),
          ),
        ];
      });
      return keepsBlock
        ? turns.slice(0, MAX_TURNS).map((turn) => turn.map(inPart))
        : turns.length > MAX_TURNS
          ? [[TOO_WIDE]]
          : turns;
    },
  );
}

const MAX_TURNS = cap(12);

function yieldsOfCore(
  inference: Inference,
  receiver: Alternative,
  name: string,
  call: Call,
  scope: Scope,
  context: Context,
): Type[] {
  const integer = exactly(inference.core("Integer"));
  if (YIELD_RECEIVER.has(name)) return [only(receiver)];

  const element = (): Type => elementsOf(inference, only(receiver), context);
  const memo = (): Type => inPart(call.args[0] ? inference.typeOf(call.args[0], scope, context) : UNTRACED);
  if (YIELD_ELEMENTS.has(name)) return [element()];
  if (name === "with_index") return [element(), integer];
  if (name === "each_with_object" || name === "with_object") return [element(), memo()];
  if (name === "inject" || name === "reduce") return [memo(), element()];
  // A relation, or another collection that we model, yields as an array or a hash does.
  const own = inference.targets
    .of(receiver, name)
    ?.find(({ entry }) => entry.body.kind === "native" && entry.owner.name !== "Kernel");
  const owner = own?.entry.owner ?? inference.core(receiver.keys ? "Hash" : "Array");
  const declared = yieldsBySignature(inference, { owner, name }, call, {
    receiver,
    elements: element,
    blockResult: () => UNTRACED,
  });
  if (declared) return declared;
  return [receiver.module.origin === "source" || receiver.elements ? UNTRACED : BUILT_IN_RESULT];
}

/** What `each` yields, which for a hash is a pair. */
export function elementsOf(inference: Inference, type: Type, context: Context): Type {
  return flatMap(type, (each) => {
    if (isFalsy(each)) return NOTHING;
    if (each.keys || inheritsFrom(each.module, "Hash"))
      return pairOf(inference, each.keys ?? UNTRACED, each.elements ?? UNTRACED);
    if (each.elements) return each.elements;
    const targets = inference.targets.of(each, "each")?.filter(({ entry }) => entry.body.kind !== "native") ?? [];
    const turns = targets.flatMap((target) => yieldsOfMethod(inference, target, context.depth));
    return turns.length === 0
      ? doubted(UNTRACED, mayHaveUnseen(inference, each.module, "each"))
      : union(turns.map((turn) => (turn.length === 1 ? (turn[0] as Type) : UNTRACED)));
  });
}

/** What a call such as `items << item` puts into its receiver. */
export function typeAdded(inference: Inference, { node, scope }: Expression<Call>, context: Context): Type {
  const last = node.args.at(-1);
  if (!last || last.kind === "splat") return UNTRACED;
  const type = inference.typeOf(last, scope, context);
  if (node.name === "concat" || node.name === "replace") return elementsOf(inference, type, context);
  return node.name === "merge!" || (node.args.length > 1 && /^(?:push|append|unshift|prepend)$/.test(node.name))
    ? UNTRACED
    : type;
}
