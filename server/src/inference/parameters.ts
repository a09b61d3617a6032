import type { MethodEntry, RubyModule } from "../graph/model/modules";
import type { Def, Node, Parameter } from "../syntax/nodes";
import { keywordArgument } from "../syntax/reading";
import { USE, useKey } from "../syntax/uses";
import { bodyAround, type Scope } from "./flow/flow";
import { typeOfHints } from "./hints";
import type { Context, Inference } from "./inference";
import { type Caller, type Callers, callersOf, constructionsOf, NO_CALLERS, receiverElsewhere } from "./references";
import { entriesOf } from "./scopes";
import { selfOf } from "./selves";
import {
  ANYTHING,
  asForeign,
  collectionOf,
  exactly,
  isFalsy,
  NOTHING,
  opened,
  type Type,
  union,
  withOpenContents,
} from "./types";

const COMPARISONS = new Set(["==", "<=>", "eql?", "<", ">", "<=", ">=", "!="]);

export function typeOfParameter(inference: Inference, parameter: Parameter, scope: Scope, { depth }: Context): Type {
  const def = scope.node as Def;
  if (parameter.role === "block") return union([exactly(inference.core("Proc")), exactly(inference.core("NilClass"))]);
  if (parameter.role === "keyword-rest") return exactly(inference.core("Hash"));
  return inference.ask(parameter, "parameter", depth, ANYTHING, (left) => {
    inference.cells.read(scope.flow);
    const isPeer =
      def.parameters.length === 1 && (COMPARISONS.has(def.name) || parameter.name === "other") && parameter.role === "positional";
    const { callers, isOpen } =
      scope.flow.file.origin === "gem" || COMPARISONS.has(def.name) ? NO_CALLERS : callersOfBody(inference, scope, left);
    const fitting = callers.filter(({ args }) => fitsParameters(def, args));
    const fallback = (): Type =>
      parameter.fallback ? inference.typeOf(parameter.fallback, scope, inference.context(left)) : ANYTHING;
    const passed = fromCallers(fitting, isOpen, (caller) => argumentFor(inference, def, parameter, caller, left) ?? fallback());
    const type = parameter.role === "rest" ? collectionOf(inference.core("Array"), passed) : withOpenContents(passed);
    if (!type.isOpen) return type;
    const hinted = typeOfHints(inference, parameter.hints, scope);
    const known = union([type, hinted, ...(fitting.length === 0 && parameter.fallback ? [fallback()] : [])]);
    return isPeer && def.name !== "===" && known.alternatives.every(isFalsy)
      ? opened(selfOf(inference, scope, inference.context(0)), "peer")
      : known;
  });
}

function callersOfBody(inference: Inference, scope: Scope, depth: number): Callers {
  return callersOf(inference, entriesOf(scope), depth);
}

/** The objects that a method is called on, if we see every call. */
export function receiversOfMethod(inference: Inference, scope: Scope, depth: number): Type {
  const { callers, isOpen } = callersOfBody(inference, scope, depth);
  const type = fromCallers(callers, isOpen, ({ node, scope: where }) =>
    node.kind === "call" && node.name !== "new" ? receiverElsewhere(inference, node, where, depth) : ANYTHING,
  );
  return type.isOpen ? ANYTHING : type;
}

/** Calls that may run a namesake count only where no call is sure, and otherwise leave the answer open. */
function fromCallers(callers: readonly Caller[], isOpen: boolean, typeAt: (caller: Caller) => Type): Type {
  if (callers.length === 0) return ANYTHING;
  const sure = callers.filter(({ isSure }) => isSure);
  const type = union((sure.length > 0 ? sure : callers).map(typeAt));
  const isClosed = !isOpen && !type.isOpen && sure.length === callers.length;
  return isClosed ? type : asForeign(opened(type, "arguments"), type.isForeign && type.alternatives.every(isFalsy));
}

export function fitsParameters({ parameters }: Def, args: readonly Node[] | null): boolean {
  if (!args || args.some(({ kind }) => kind === "splat")) return true;
  const positional = parameters.filter(({ role }) => role === "positional");
  const takesKeywords = parameters.some(({ role }) => role === "keyword" || role === "keyword-rest");
  const count = takesKeywords && args.at(-1)?.kind === "hash" ? args.length - 1 : args.length;
  const isEnough = args.length >= positional.filter(({ fallback }) => !fallback).length;
  return isEnough && (count <= positional.length || parameters.some(({ role }) => role === "rest"));
}

/** Undefined where the caller leaves the parameter to its default. */
function argumentFor(
  inference: Inference,
  def: Def,
  parameter: Parameter,
  { scope, args }: Caller,
  depth: number,
): Type | undefined {
  const index = def.parameters.indexOf(parameter);
  const typeOf = (node: Node | undefined): Type | undefined => node && inference.typeElsewhere({ node, scope }, depth);
  if (!args) {
    const body = bodyAround(scope);
    const own = body.node.kind === "def" ? body.node.parameters : [];
    const passed = parameter.role === "keyword" ? own.find(({ name }) => name === parameter.name) : own[index];
    const isPlain =
      passed?.role === parameter.role && passed.role !== "rest" && !own.slice(0, index).some(({ role }) => role === "rest");
    return isPlain ? typeOfParameter(inference, passed, body, inference.context(depth)) : ANYTHING;
  }
  const last = args.at(-1);
  if (parameter.role === "keyword") {
    const mayHold = last?.kind === "splat" || (last?.kind === "hash" && last.entries.some(({ kind }) => kind === "splat"));
    return typeOf(keywordArgument(args, parameter.name)) ?? (mayHold ? ANYTHING : undefined);
  }
  const takesKeywords = def.parameters.some(({ role }) => role === "keyword" || role === "keyword-rest");
  const positional = takesKeywords && last?.kind === "hash" ? args.slice(0, -1) : args;
  if (parameter.role === "rest")
    return union(positional.slice(index).map((each) => (each.kind === "splat" ? ANYTHING : (typeOf(each) as Type))));
  const before = def.parameters.slice(0, index);
  const isShifted = before.some(({ role, fallback }) => role === "rest" || (fallback && !parameter.fallback));
  const hasRequiredAfter =
    parameter.fallback && def.parameters.slice(index).some(({ role, fallback }) => role === "positional" && !fallback);
  if (isShifted || hasRequiredAfter || positional.slice(0, index + 1).some(({ kind }) => kind === "splat")) return ANYTHING;
  return typeOf(positional[index]);
}

/** What the callers of an `attr_writer` pass. */
export function typeWritten(inference: Inference, writer: MethodEntry, depth: number): Type {
  return inference.ask(writer, "written", depth, ANYTHING, (left) => {
    const { callers, isOpen } = callersOf(inference, [writer], left);
    // Mass assignment reaches the writers of instances without naming them.
    const mayBeAssigned = !writer.owner.attached && inference.units.isUsed(useKey(USE.computed, "="));
    if (callers.length === 0 && !isOpen && !mayBeAssigned) return NOTHING;
    const typeAt = ({ scope, args }: Caller): Type =>
      args?.length === 1 ? inference.typeElsewhere({ node: args[0] as Node, scope }, left) : ANYTHING;
    return fromCallers(callers, isOpen, typeAt);
  });
}

/** What a member of a Struct or a Data is built with. A Struct's member can be set in many other ways. */
export function typeOfMember(inference: Inference, record: RubyModule, name: string, depth: number): Type {
  return inference.ask(record, name, depth, ANYTHING, (left) => {
    const index = record.members?.indexOf(name) ?? -1;
    const { callers } = constructionsOf(inference, record, undefined);
    return fromCallers(callers, true, ({ scope, args }) => {
      const node = args && (keywordArgument(args, name) ?? args[index]);
      return node && node.kind !== "splat" && node.kind !== "hash" ? inference.typeElsewhere({ node, scope }, left) : ANYTHING;
    });
  });
}
