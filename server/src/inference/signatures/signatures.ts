import { inheritsFrom } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import type { Call } from "../../syntax/nodes";
import { words } from "../../syntax/vocabulary";
import type { Inference } from "../inference";
import type { Alternative, Type } from "../types";
import { alternativeOf, BUILT_IN_RESULT, collectionOf, kindOf, only, UNTRACED, union } from "../types";
import { instancesOf } from "../values";
import type { Overload, Term, Written } from "./notation";
import { overloadsOf } from "./notation";

/** What a signature's variables stand for in one call. */
export interface Bindings {
  receiver: Alternative;
  elements(): Type;
  blockResult(): Type;
}

/** What one of Ruby's own methods returns, by RBS's signatures. */
export function resultBySignature(inference: Inference, entry: MethodEntry, call: Call, bindings: Bindings): Type | undefined {
  const fitting = overloadsFor(entry, call, bindings.receiver);
  const isVague = fitting.length === 0 || fitting.some(({ returns }) => returns[0]?.name === "?");
  return isVague ? undefined : union(fitting.map(({ returns }) => typeOfWritten(inference, returns, bindings)));
}

/** What it passes to its block. */
export function yieldsBySignature(
  inference: Inference,
  entry: Pick<MethodEntry, "owner" | "name">,
  call: Call,
  bindings: Bindings,
): Type[] | undefined {
  const fitting = overloadsFor(entry, call, bindings.receiver).map(({ yields }) => yields ?? NONE);
  const [first] = fitting;
  if (!first?.length || fitting.some(({ length }) => length !== first.length)) return undefined;
  return first.map((_, index) => union(fitting.map((yields) => typeOfWritten(inference, yields[index] ?? NONE, bindings))));
}

function overloadsFor(
  { owner, name }: Pick<MethodEntry, "owner" | "name">,
  { args, block }: Call,
  receiver: Alternative,
): readonly Overload[] {
  // Ruby moves methods between a class and its ancestors from one version to the next.
  let overloads = overloadsOf(owner.label, name);
  if (!overloads && !receiver.module.attached && owner.isClass && inheritsFrom(owner, "Enumerable"))
    overloads = overloadsOf("Enumerable", name);
  const isSpread = args.some(({ kind }) => kind === "splat");
  return (overloads ?? NONE).filter(
    ({ fewest, most, yields }) =>
      (yields !== undefined) === (block !== null) && (isSpread || (fewest <= args.length && args.length <= most)),
  );
}

function typeOfWritten(inference: Inference, written: Written, bindings: Bindings): Type {
  return union(written.map((term) => typeOfTerm(inference, term, bindings)));
}

function typeOfTerm(inference: Inference, { name, parts }: Term, bindings: Bindings): Type {
  const { receiver } = bindings;
  const types = parts.map((part) => typeOfWritten(inference, part, bindings));
  switch (name) {
    case "?":
      return UNTRACED;
    case "self":
      return only(receiver);
    case "new":
      return receiver.module.attached ? instancesOf(only(receiver)) : kindOf(receiver.module);
    case "E":
      return bindings.elements();
    case "K":
      return receiver.keys ?? UNTRACED;
    case "V":
      return receiver.elements ?? UNTRACED;
    case "R":
      return bindings.blockResult();
    case "":
      return collectionOf(inference.core("Array"), union(types), undefined, types);
    default: {
      const module = inference.graph.builtIns.existing(name);
      if (!module) return BUILT_IN_RESULT;
      const [first, second] = types;
      return first ? collectionOf(module, second ?? first, second && first) : only(alternativeOf(module, VALUES.has(name)));
    }
  }
}

/** Ruby makes these itself, and never an instance of a subclass. */
const VALUES = words(
  "String Symbol Integer Float Rational Complex Array Hash Range Regexp MatchData Time Proc Binding Method UnboundMethod NilClass TrueClass FalseClass",
);
