import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { fitsParameters } from "../syntax/arity";
import { cap } from "../syntax/caps";
import type { Call, Def, Node, Parameter, Super } from "../syntax/nodes";
import { constantPath, isSentToSelf, keywordArgument } from "../syntax/reading";
import { forEachDescendant } from "../syntax/shapes";
import { USE, useKey } from "../syntax/uses";
import { doubtOf, placedAt } from "./doubts";
import type { Expression, Scope } from "./flow/flow";
import { bodyAround, lastAssignedValueOf, readAt } from "./flow/flow";
import { typeOfHints } from "./hints";
import type { Context, Inference } from "./inference";
import type { Caller, References } from "./references";
import { constructionsOf, incomplete, receiverElsewhere, referencesTo } from "./references";
import { entriesOf, once } from "./scopes";
import { selfOf } from "./selves";
import type { Basis, Type } from "./types";
import {
  basedOn,
  collectionOf,
  doubted,
  exactly,
  isFalsy,
  isOpen,
  locatedAt,
  NOTHING,
  TOO_DEEP,
  TOO_WIDE,
  UNTRACED,
  union,
  unknownFor,
  withAlternatives,
  withDoubts,
  withOpenContents,
} from "./types";

const COMPARISONS = new Set(["==", "<=>", "eql?", "<", ">", "<=", ">=", "!="]);

/** A value that is handed from parameter to parameter is followed through this many of them, at no cost in depth. */
const MAX_HANDOVERS = cap(12);

const ANY_ARGUMENT = unknownFor(doubtOf("limit", "the result depends on an argument, which is not followed this far"));

export function typeOfParameter(inference: Inference, parameter: Parameter, scope: Scope, context: Context): Type {
  if (parameter.role === "block") return union([exactly(inference.core("Proc")), exactly(inference.core("NilClass"))]);
  if (parameter.role === "keyword-rest") return exactly(inference.core("Hash"));
  const self = context.self?.scope === scope ? context.self.alternative : undefined;
  if (self && context.call !== undefined)
    return withHints(inference, withOpenContents(typeInOneCall(inference, parameter, scope, context)), parameter, scope);

  const def = scope.node as Def;
  const constructed = def.name === "initialize" ? self?.module : undefined;
  return inference.ask(parameter, constructed ?? "parameter", context.depth, TOO_DEEP, (left) => {
    const passed = typePassedByAll(inference, { parameter, scope }, constructed, left);
    const known = withHints(inference, passed, parameter, scope);
    const isPeer =
      def.parameters.length === 1 && parameter.role === "positional" && (COMPARISONS.has(def.name) || parameter.name === "other");
    return isPeer && def.name !== "===" && isOpen(known) && known.alternatives.every(isFalsy)
      ? withDoubts(basedOn(selfOf(inference, scope, inference.context(0)), "peer"), known.doubts)
      : known;
  });
}

function withHints(inference: Inference, passed: Type, parameter: Parameter, scope: Scope): Type {
  const type = parameter.role === "rest" ? collectionOf(inference.core("Array"), passed) : passed;
  return isOpen(type) ? union([type, typeOfHints(inference, parameter.hints, scope)]) : type;
}

function typeInOneCall(inference: Inference, parameter: Parameter, scope: Scope, context: Context): Type {
  context.readsArguments = true;
  const { call } = context;
  if (!call || call.hasOtherArguments) return ANY_ARGUMENT;
  const nodes = argumentsFor(scope.node as Def, parameter, call.node.args);
  if (nodes === "default") return parameter.fallback ? inference.typeOf(parameter.fallback, scope, context) : UNTRACED;
  return nodes
    ? union(nodes.map((node) => once(call.context, node, () => inference.typeOf(node, call.scope, call.context))))
    : UNTRACED;
}

interface Declared {
  parameter: Parameter;
  scope: Scope;
}

/** What every caller passes. A caller that hands its own parameter on adds its callers, so that recursion ends. */
function typePassedByAll(inference: Inference, start: Declared, constructed: RubyModule | undefined, depth: number): Type {
  const pending = new Map([[start.parameter, { ...start, basis: "argument" as Basis }]]);
  const types: Type[] = [];
  for (const { parameter, scope, basis: reachedBy } of pending.values()) {
    inference.cells.read(scope.flow);
    const def = scope.node as Def;
    const { callers, doubts } = callersOfBody(inference, scope, parameter === start.parameter ? constructed : undefined, depth);
    const fitting = callers.filter(({ args }) => fitsParameters(def, args));
    const here = { file: scope.flow.file, node: parameter };
    const fallback = (): Type =>
      parameter.fallback ? inference.typeElsewhere({ node: parameter.fallback, scope }, depth) : UNTRACED;
    const unseen =
      fitting.length > 0 || doubts.length > 0 ? doubts : [doubtOf("unknown-callers", `no call of \`${def.name}\` was found`)];
    if (unseen.length > 0) {
      const hinted = parameter === start.parameter ? NOTHING : typeOfHints(inference, parameter.hints, scope);
      const usual = parameter.fallback && fitting.length === 0 ? fallback() : NOTHING;
      types.push(withDoubts(basedOn(union([hinted, usual]), reachedBy), placedAt(unseen, here)));
    }
    // Evidence is not worth as long a search as a proof.
    const isProvable = !types.some(isOpen);
    for (const caller of isProvable ? fitting : fitting.filter(({ doubt }) => !doubt)) {
      const basis = caller.doubt ? "namesake" : reachedBy;
      const add = (type: Type): number => types.push(passedBy(caller, basedOn(type, basis)));
      const follow = (handed: Declared): void => {
        if (pending.has(handed.parameter)) add(NOTHING);
        else if (pending.size >= (isProvable ? MAX_HANDOVERS : depth)) add(TOO_WIDE);
        else add(pending.set(handed.parameter, { ...handed, basis }) && NOTHING);
      };
      if (!caller.args) {
        const handed = parameterPassedBySuper(def, parameter, bodyAround(caller.scope));
        if (handed) follow(handed);
        else add(UNTRACED);
        continue;
      }
      const nodes = argumentsFor(def, parameter, caller.args);
      if (!nodes || nodes === "default") add(nodes ? fallback() : UNTRACED);
      for (const node of Array.isArray(nodes) ? nodes : NONE) {
        const handed = parameterReadBy(node);
        if (handed) follow(handed);
        else add(typeOfArgument(inference, { node, scope: caller.scope }, pending.size === 1, depth));
      }
    }
  }
  const type = union(types);
  return type.alternatives.length === 0 && !isOpen(type)
    ? unknownFor(doubtOf("unknown-callers", "only the method itself calls it"))
    : type;
}

/** A collection that is written out in the call, and goes straight to the method, is in no other hands. */
function typeOfArgument(inference: Inference, argument: Expression, isDirect: boolean, depth: number): Type {
  const type = inference.typeElsewhere(argument, depth);
  return isDirect && argument.node.kind === "array" ? type : withOpenContents(type);
}

/** The method's parameter that a node reads, where nothing has changed it or may have. */
export function parameterReadBy(node: Node): Declared | undefined {
  const read = node.kind === "local" ? readAt(node) : undefined;
  let binding = read?.binding;
  // Inside a block or a loop, a variable that is never assigned has the one source.
  while (binding?.kind === "merge" && binding.sources.length === 1) [binding] = binding.sources;
  if (binding?.kind !== "parameter" || binding.scope.node.kind !== "def" || read?.variable.additions.length) return undefined;
  return binding.parameter.role === "positional" || binding.parameter.role === "keyword" ? binding : undefined;
}

/** The method has one use for the parameter, and no `super` that passes it on. */
export function isReadOnce(parameter: Parameter, { node, flow }: Scope): boolean {
  let uses = 0;
  forEachDescendant(flow.file.bodyOf(node as Def), (each) => {
    if (each.kind === "super" || (each.kind === "local" && each.name === parameter.name)) uses++;
  });
  return uses === 1;
}

function parameterPassedBySuper(def: Def, parameter: Parameter, scope: Scope): Declared | undefined {
  const index = def.parameters.indexOf(parameter);
  const own = scope.node.kind === "def" ? scope.node.parameters : [];
  const passed = parameter.role === "keyword" ? own.find(({ name }) => name === parameter.name) : own[index];
  const isPlain =
    passed?.role === parameter.role && passed.role !== "rest" && !own.slice(0, index).some(({ role }) => role === "rest");
  return isPlain ? { parameter: passed, scope } : undefined;
}

function callersOfBody(inference: Inference, scope: Scope, constructed: RubyModule | undefined, depth: number): References {
  const entries = entriesOf(scope);
  const { name } = scope.node as Def;
  if (scope.flow.file.origin === "gem") return incomplete(doubtOf("limit", "the callers of a gem's methods are not followed"));
  if (COMPARISONS.has(name)) return incomplete(doubtOf("unknown-callers", `Ruby itself may call \`${name}\``));
  return constructed ? constructionsOf(inference, constructed, entries[0]) : referencesTo(inference, entries, depth);
}

/** The objects that a method is called on, if we see every call. */
export function receiversOfMethod(inference: Inference, scope: Scope, depth: number): Type {
  const type = fromCallers(callersOfBody(inference, scope, undefined, depth), ({ node, scope: where }) =>
    node.kind === "call" && node.name !== "new" ? receiverElsewhere(inference, node, where, depth) : UNTRACED,
  );
  return isOpen(type) ? withAlternatives(type, NONE) : type;
}

function fromCallers({ callers, doubts }: References, typeAt: (caller: Caller) => Type): Type {
  if (callers.length === 0 && doubts.length === 0)
    return unknownFor(doubtOf("unknown-callers", "no call of the method was found"));
  const types = callers.map((caller) => passedBy(caller, basedOn(typeAt(caller), caller.doubt ? "namesake" : "argument")));
  return withDoubts(union(types), doubts);
}

/** What is unknown of an argument matters less than that the call may not be of this method at all. */
function passedBy({ doubt }: Caller, type: Type): Type {
  return doubt ? withAlternatives(unknownFor(doubt), type.alternatives) : type;
}

/** The arguments that a parameter takes: several for `*rest`. Undefined where we can't tell which. */
export function argumentsFor(def: Def, parameter: Parameter, args: readonly Node[]): Node[] | "default" | undefined {
  const index = def.parameters.indexOf(parameter);
  const last = args.at(-1);
  if (parameter.role === "keyword") {
    const mayHold = last?.kind === "splat" || (last?.kind === "hash" && last.entries.some(({ kind }) => kind === "splat"));
    const written = keywordArgument(args, parameter.name);
    return written ? [written] : mayHold ? undefined : "default";
  }
  const takesKeywords = def.parameters.some(({ role }) => role === "keyword" || role === "keyword-rest");
  const positional = takesKeywords && last?.kind === "hash" ? args.slice(0, -1) : args;
  if (parameter.role === "rest") return positional.some(({ kind }) => kind === "splat") ? undefined : positional.slice(index);
  const before = def.parameters.slice(0, index);
  const isShifted = before.some(({ role, fallback }) => role === "rest" || (fallback && !parameter.fallback));
  const hasRequiredAfter =
    parameter.fallback && def.parameters.slice(index).some(({ role, fallback }) => role === "positional" && !fallback);
  if (isShifted || hasRequiredAfter || positional.slice(0, index + 1).some(({ kind }) => kind === "splat")) return undefined;
  const written = positional[index];
  return written ? [written] : "default";
}

/** What the callers of an `attr_writer` pass. */
export function typeWritten(inference: Inference, writer: MethodEntry, depth: number): Type {
  return inference.ask(writer, "written", depth, TOO_DEEP, (left) => {
    const references = referencesTo(inference, [writer], left);
    // Mass assignment reaches the writers of instances without naming them.
    const mayBeAssigned = !writer.owner.attached && inference.units.isUsed(useKey(USE.computed, "="));
    if (references.callers.length === 0 && references.doubts.length === 0 && !mayBeAssigned) return NOTHING;
    const type = fromCallers(references, ({ node, scope, args }) => {
      const value = args?.length === 1 ? args[0] : undefined;
      return !value ? UNTRACED : isPutBack(node, value) ? NOTHING : inference.typeElsewhere({ node: value, scope }, left);
    });
    return writer.definedAt ? locatedAt(type, writer.definedAt.file, writer.definedAt.node) : type;
  });
}

/** `saved = Shop.clock; …; Shop.clock = saved` gives the attribute nothing new. */
function isPutBack(write: Call | Super, value: Node): boolean {
  const read = lastAssignedValueOf(value);
  if (write.kind !== "call" || read?.kind !== "call" || `${read.name}=` !== write.name) return false;
  const holder = constantPath(write.receiver);
  return holder === undefined ? isSentToSelf(read) && isSentToSelf(write) : holder === constantPath(read.receiver);
}

/** What a member of a Struct or a Data is built with. A Struct's member can be set in many other ways. */
export function typeOfMember(inference: Inference, record: RubyModule, name: string, depth: number): Type {
  return inference.ask(record, name, depth, TOO_DEEP, (left) => {
    const index = record.members?.indexOf(name) ?? -1;
    const type = fromCallers(constructionsOf(inference, record, undefined), ({ scope, args }) => {
      const node = args && (keywordArgument(args, name) ?? args[index]);
      return node && node.kind !== "splat" && node.kind !== "hash" ? inference.typeElsewhere({ node, scope }, left) : UNTRACED;
    });
    return doubted(type, doubtOf("unknown-assignments", `the member \`${name}\` may be set in other ways`));
  });
}
