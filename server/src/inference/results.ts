import type { Forwarding, GeneratedBody } from "../graph/model/modules";
import { codeOf, type MethodEntry, originalOf } from "../graph/model/modules";
import { cap } from "../syntax/caps";
import type { Call, Super } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { mayHaveUnseen } from "./absence/unseen-methods";
import { resultOfCore, resultOnAnything } from "./core-results";
import type { Doubt } from "./doubts";
import { comesFromOutside, doubtOf } from "./doubts";
import { bodyAround, type Scope, scopeIn } from "./flow/flow";
import { typeOfHints } from "./hints";
import type { Context, Inference, Question } from "./inference";
import { localOfTemplate } from "./locals";
import { typeOfMember } from "./parameters";
import { entriesOf, resultOfScope, scopeOfEntry } from "./scopes";
import { receiverOf, selfOf } from "./selves";
import type { Target } from "./targets";
import {
  type Alternative,
  alternativeOf,
  BUILT_IN_RESULT,
  basedOn,
  doubted,
  flatMap,
  inPart,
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
  unknownFor,
} from "./types";
import { typeOfInstanceVariable } from "./variables";

/** A call that may run more methods than this tells us nothing. */
const MAX_TARGETS = cap(12);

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
  const isBareName = !node.receiver && node.end === node.nameEnd && !scope.flow.def;
  const local = isBareName ? localOfTemplate(inference, scope, node.name, context) : undefined;
  if (local) return local;
  const isSender = SENDERS.has(node.name) || inference.senders.has(node.name);
  const receiver = receiverOf(inference, node, scope, context);
  // A mailer or a socket has a `send` of its own, whose first argument names no method.
  const hasOwn = (each: Alternative): boolean =>
    inference.targets.of(each, node.name)?.some(({ entry }) => entry.definedAt?.file.origin === "project") === true;
  const isOwn = SENDERS.has(node.name) && receiver.alternatives.some(hasOwn);
  const sent = isSender && !isOwn ? literalName(node.args[0]) : undefined;
  const asked = sent === undefined ? node : { ...node, name: sent, args: node.args.slice(1) };
  const type = resultOn(inference, receiver, { node: asked, name: asked.name, scope, context });
  const { file } = scope.flow;
  const breaks = node.block?.kind === "block" && scopeIn(scope.flow, node.block)?.breaks;
  return doubted(
    breaks ? union([type, UNTRACED]) : type,
    file.isTest ? inference.stubs.ofMethod(file, asked.name, node.receiver) : undefined,
  );
}

export function resultOn(inference: Inference, receiver: Type, question: Question): Type {
  const known = flatMap(receiver, (each) => resultOnOne(inference, each, question));
  if (!isOpen(receiver) || known.alternatives.some((each) => !isFalsy(each))) return known;
  return union([known, resultOnUnknown(inference, receiver, question)]);
}

function resultOnOne(inference: Inference, receiver: Alternative, question: Question): Type {
  const targets = inference.targets.of(receiver, question.name);
  if (!targets?.some(({ entry }) => entry.definedAt?.file.origin === "project")) {
    const conventional = conventionalResult(inference, question, receiver);
    if (conventional) return conventional;
  }
  if (!targets || targets.length > MAX_TARGETS) return TOO_WIDE;
  const { module } = receiver;
  // `nil.format` raises.
  if (isFalsy(receiver) && targets.every(({ entry }) => entry.visibility === "private")) return NOTHING;
  if (targets.length > 0) {
    const type = union(targets.map((target) => resultOfTarget(inference, target, receiver, question)));
    return module.origin === "unresolved" ? doubted(type, mayHaveUnseen(inference, module, question.name)) : type;
  }

  const unseen = module.origin === "core" ? undefined : mayHaveUnseen(inference, module, question.name);
  return unknownFor(unseen ?? undefinedMethod(inference, question.name));
}

function conventionalResult(inference: Inference, question: Question, receiver: Alternative | undefined): Type | undefined {
  for (const library of inference.libraries) {
    const type = library.resultOf?.(question.node, receiver, inference, question);
    if (type) return type;
  }
  return undefined;
}

function resultOnUnknown(inference: Inference, receiver: Type, question: Question): Type {
  const { graph } = inference;
  const { name } = question;
  const usual = conventionalResult(inference, question, undefined) ?? resultOnAnything(inference, receiver, question);
  if (usual || receiver.doubts.some(comesFromOutside)) return usual ?? NOTHING;
  const owners = graph.owners.get(name) ?? [];
  const isBuiltIn = graph.builtIns.hasPublicMethod(name);
  if (owners.length === 0) return isBuiltIn ? BUILT_IN_RESULT : unknownFor(undefinedMethod(inference, name));
  if (owners.length > MAX_NAMESAKES || isBuiltIn) return NOTHING;
  return basedOn(
    union(owners.map((module) => resultOnOne(inference, inference.targets.canonical(module, false), question))),
    "namesake",
  );
}

function undefinedMethod({ graph }: Inference, name: string): Doubt {
  const [absent] = graph.gaps.absentCode.filter(({ place }) => !(place && graph.layer));
  return absent && !graph.owners.has(name)
    ? doubtOf(absent.cause, `no \`${name}\` was read, and ${absent.message}`)
    : doubtOf("undefined-method", `no \`${name}\` was found for this receiver`);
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
      return UNTRACED;
    case "generated":
      return resultOfGenerated(inference, entry, body, narrowest, question);
    default:
      return resultOfBody(inference, entry, narrowest, question);
  }
}

function resultOfGenerated(
  inference: Inference,
  entry: MethodEntry,
  body: GeneratedBody,
  self: Alternative,
  question: Question,
): Type {
  const returned = body.returns;
  const elements = returned?.elements && kindOf(returned.elements);
  if (returned) return only(alternativeOf(returned.module, returned.isExact ?? false, elements));
  const sentAs = (name: string): Question => ({ ...question, name, node: { ...question.node, name } });
  if (body.aliasOf !== undefined)
    return (
      conventionalResult(inference, sentAs(body.aliasOf), self) ??
      doubted(UNTRACED, mayHaveUnseen(inference, self.module, body.aliasOf))
    );
  if (body.isAttribute)
    return unknownFor(doubtOf("unknown-assignments", `what \`${entry.name}\` is set to is not followed`, entry.definedAt));
  const { forwards } = body;
  if (!forwards) return unknownFor(doubtOf("generated-method", `what \`${entry.name}\` gives is not known`, entry.definedAt));
  const bare = inference.ask(entry, self, question.context.depth, TOO_DEEP, (left) => {
    const context = inference.context(left);
    const target = typeOfDelegate(inference, forwards.to, self, { ...question, context });
    return resultOn(inference, target, bareQuestion({ ...question, context }, forwards.name));
  });
  // `first` and `first(2)` differ, and the arguments are not passed on here.
  return question.node.args.length > 0 || question.node.block ? inPart(bare) : bare;
}

/** The object that a generated method passes its calls on to. */
export function typeOfDelegate(inference: Inference, to: Forwarding["to"], self: Alternative, question: Question): Type {
  if (typeof to !== "string") return only(alternativeOf(to, to.attached !== undefined));
  const [first = "", ...rest] = to.replace(/^self\./, "").split(".");
  const ask = (type: Type, name: string): Type =>
    /^[a-z_]\w*[?!]?$/.test(name) ? resultOn(inference, type, bareQuestion(question, name)) : UNTRACED;
  const start = /^@\w+$/.test(first)
    ? typeOfInstanceVariable(inference, self, first, question.context.depth)
    : ask(only(self), first);
  return rest.reduce(ask, start);
}

function bareQuestion(question: Question, name: string): Question {
  return { ...question, name, node: { ...question.node, name, args: [], block: null }, hasOtherArguments: true };
}

function resultOfBody(inference: Inference, entry: MethodEntry, self: Alternative, question: Question): Type {
  const { body } = entry;
  const code = codeOf(body);
  if (!code || (body.kind === "def" && body.holes.length > 0)) return UNTRACED;
  const asked = { depth: question.context.depth, call: question };
  return inference.askOfBody(
    code,
    self,
    () => scopeOfEntry(inference, entry),
    asked,
    TOO_DEEP,
    (scope, context) => {
      const type = resultOfScope(inference, scope, context);
      // A body that only raises is there to be overridden, perhaps by a class that we have not read.
      const inferred = type === NOTHING && self.isExact ? UNTRACED : type;
      const isVague = isOpen(inferred) && code.kind === "def" && code.returnHints.length > 0;
      return isVague ? union([inferred, typeOfHints(inference, code.returnHints, scope)]) : inferred;
    },
  );
}

export function typeOfSuper(inference: Inference, node: Super, scope: Scope, context: Context): Type {
  const [entry] = entriesOf(bodyAround(scope));
  if (!entry) return UNTRACED;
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
    if (!targets) return TOO_WIDE;
    const question = { node: call, name, scope, context, hasOtherArguments: !node.args };
    const isProjects = targets.some(({ entry }) => entry.definedAt?.file.origin === "project");
    const conventional = isProjects ? undefined : conventionalResult(inference, question, self);
    if (conventional) return conventional;
    return targets.length === 0
      ? unknownFor(mayHaveUnseen(inference, self.module, name) ?? undefinedMethod(inference, name))
      : union(targets.map((target) => resultOfTarget(inference, target, self, question)));
  });
}
