import { codeOf, type MethodEntry, originalOf } from "../graph/model/modules";
import type { Call, Super } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { resultOfCore, resultOnAnything } from "./core-results";
import { bodyAround, type Scope, scopeIn } from "./flow/flow";
import { typeOfHints } from "./hints";
import type { Context, Inference, Question } from "./inference";
import { typeOfMember } from "./parameters";
import { entriesOf, resultOfScope, scopeOfEntry } from "./scopes";
import { receiverOf, selfOf } from "./selves";
import type { Target } from "./targets";
import {
  type Alternative,
  ANYTHING,
  alternativeOf,
  asForeign,
  FOREIGN,
  flatMap,
  isFalsy,
  kindOf,
  NOTHING,
  only,
  opened,
  type Type,
  union,
} from "./types";
import { typeOfInstanceVariable } from "./variables";

/** A call that may run more methods than this tells us nothing. */
const MAX_TARGETS = 12;

/** On an unknown receiver, a name with no more definitions than this is taken to mean one of them. */
const MAX_NAMESAKES = 3;

export function typeOfCall(inference: Inference, node: Call, scope: Scope, context: Context): Type {
  if (
    node.form === "setter" ||
    node.form === "index-setter" ||
    (node.form !== "named" && node.form !== "binary" && node.name.endsWith("=") && node.args.length > 0)
  ) {
    return inference.typeOf(node.args.at(-1) as Call, scope, context);
  }
  const isSender = SENDERS.has(node.name) || inference.senders.has(node.name);
  const sent = isSender ? literalName(node.args[0]) : undefined;
  const asked = sent === undefined ? node : { ...node, name: sent, args: node.args.slice(1) };
  const type = resultOn(inference, receiverOf(inference, node, scope, context), {
    node: asked,
    name: asked.name,
    scope,
    context,
  });
  return node.block?.kind === "block" && scopeIn(scope.flow, node.block)?.breaks ? opened(type) : type;
}

export function resultOn(inference: Inference, receiver: Type, question: Question): Type {
  const types = receiver.alternatives.map((each) => resultOnOne(inference, each, question));
  if (!receiver.isOpen) return union(types);
  const known = union(types);
  if (known.alternatives.some((each) => !isFalsy(each))) return opened(known, receiver.evidence);
  return union([known, resultOnUnknown(inference, receiver, question)]);
}

function resultOnOne(inference: Inference, receiver: Alternative, question: Question): Type {
  const targets = inference.targets.of(receiver, question.name);
  if (!targets?.some(({ entry }) => entry.definedAt?.file.origin === "project")) {
    const conventional = conventionalResult(inference, question, receiver);
    if (conventional) return conventional;
  }
  if (!targets || targets.length > MAX_TARGETS) return ANYTHING;
  if (targets.length > 0) {
    const type = union(targets.map((target) => resultOfTarget(inference, target, receiver, question)));
    return receiver.module.origin === "unresolved" ? asForeign(opened(type)) : type;
  }
  if (isFalsy(receiver)) return NOTHING;
  return inference.targets.mayAnswerUnseen(receiver.module) ? FOREIGN : ANYTHING;
}

function conventionalResult(inference: Inference, { node }: Question, receiver: Alternative | undefined): Type | undefined {
  for (const library of inference.libraries) {
    const type = library.resultOf?.(node, receiver, inference.graph);
    if (type) return type;
  }
  return undefined;
}

function resultOnUnknown(inference: Inference, receiver: Type, question: Question): Type {
  const { graph } = inference;
  const { name } = question;
  const usual = conventionalResult(inference, question, undefined) ?? resultOnAnything(inference, receiver, question);
  if (usual || receiver.isForeign) return usual ?? FOREIGN;
  const owners = graph.owners.get(name) ?? [];
  if (owners.length === 0) return graph.hasUnreadCode || graph.builtIns.hasPublicMethod(name) ? FOREIGN : ANYTHING;
  if (owners.length > MAX_NAMESAKES || graph.builtIns.hasPublicMethod(name)) return ANYTHING;
  return opened(
    union(owners.map((module) => resultOnOne(inference, inference.targets.canonical(module, false), question))),
    "name",
  );
}

export function resultOfTarget(inference: Inference, { entry, self }: Target, receiver: Alternative, question: Question): Type {
  const { body } = entry;
  const { depth } = question.context;
  const narrowest = receiver.isExact ? inference.targets.canonical(receiver.module, true) : self;
  switch (body.kind) {
    case "native":
      return resultOfCore(inference, originalOf(entry), receiver, question);
    case "reader":
      return typeOfInstanceVariable(inference, narrowest, body.variable, depth);
    case "member":
      return typeOfMember(inference, entry.owner, body.name, depth);
    case "writer":
      return ANYTHING;
    case "generated": {
      const returned = body.returns?.();
      const elements = returned?.elements && kindOf(returned.elements);
      if (returned) return only(alternativeOf(returned.module, returned.isExact ?? false, elements));
      if (!body.forwards) return body.returns ? FOREIGN : ANYTHING;
      const { to, name } = body.forwards;
      return inference.ask(entry, narrowest, depth, ANYTHING, (left) => {
        const bare = { ...question.node, args: [], block: null };
        const ask = (type: Type, sent: string): Type =>
          resultOn(inference, type, { ...question, node: { ...bare, name: sent }, name: sent, context: inference.context(left) });
        return opened(
          ask(to.startsWith("@") ? typeOfInstanceVariable(inference, narrowest, to, left) : ask(only(narrowest), to), name),
        );
      });
    }
    default:
      return resultOfBody(inference, entry, narrowest, depth);
  }
}

function resultOfBody(inference: Inference, entry: MethodEntry, self: Alternative, depth: number): Type {
  const { body } = entry;
  const code = codeOf(body);
  if (!code || (body.kind === "def" && body.holes.length > 0)) return ANYTHING;
  return inference.ask(code, self, depth, ANYTHING, (left) => {
    const scope = scopeOfEntry(inference, entry);
    if (!scope) return ANYTHING;
    const type = resultOfScope(inference, scope, inference.context(left, { scope, alternative: self }));
    // A body that only raises is there to be overridden, perhaps by a class that we have not read.
    const inferred = type === NOTHING && self.isExact ? ANYTHING : type;
    const isVague = inferred.isOpen && code.kind === "def" && code.returnHints.length > 0;
    return isVague ? union([inferred, typeOfHints(inference, code.returnHints, scope)]) : inferred;
  });
}

export function typeOfSuper(inference: Inference, node: Super, scope: Scope, context: Context): Type {
  const [entry] = entriesOf(bodyAround(scope));
  if (!entry) return ANYTHING;
  const { name, owner } = originalOf(entry);
  const call: Call = {
    ...node,
    kind: "call",
    receiver: null,
    args: node.args ?? [],
    name,
    nameStart: 0,
    nameEnd: 0,
    form: "named",
    safe: false,
    argsEnd: 0,
  };
  return flatMap(selfOf(inference, scope, context), (self) => {
    const targets = inference.targets.behind(inference.targets.canonical(self.module, self.isExact), owner, name);
    return targets.length === 0
      ? ANYTHING
      : union(targets.map((target) => resultOfTarget(inference, target, self, { node: call, name, scope, context })));
  });
}
