import { extended, NONE } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";
import { cap } from "../syntax/caps";
import type { Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Doubt } from "./doubts";
import { DEPTH_LIMIT, doubtOf, mergeDoubts, placedAt, SIZE_LIMIT } from "./doubts";

/** The classes that an expression can be. */
export interface Type {
  alternatives: readonly Alternative[];
  /** Why it may also be something else. With any, the type is open, and its alternatives are only evidence. */
  doubts: readonly Doubt[];
}

/** Why we believe an alternative, strongest first. */
export const BASES = ["code", "argument", "assignment", "annotation", "peer", "namesake"] as const;
export type Basis = (typeof BASES)[number];

export function isWeaker(basis: Basis, other: Basis): boolean {
  return basis !== other && BASES.indexOf(basis) > BASES.indexOf(other);
}

export interface Alternative {
  /** A class object is an instance of its singleton class. */
  module: RubyModule;
  /** Otherwise it may be an instance of any descendant. */
  isExact: boolean;
  basis: Basis;
  /** Of an array, a set or an enumerator; the values of a hash. */
  elements: Type | undefined;
  keys: Type | undefined;
  /** Of an array that is used as a tuple. */
  items: readonly Type[] | undefined;
}

/** A wider union says nothing that we could use. */
const MAX_ALTERNATIVES = cap(24);
const MAX_NESTING = cap(3);

export const UNTRACED = unknownFor(doubtOf("untraced-value", "this value is not traced"));
export const TOO_DEEP = unknownFor(DEPTH_LIMIT);
export const TOO_WIDE = unknownFor(SIZE_LIMIT);
/** Of an expression that never has a value, such as `raise`. */
export const NOTHING: Type = { alternatives: [], doubts: NONE };

export function unknownFor(doubt: Doubt): Type {
  return { alternatives: NONE, doubts: [doubt] };
}

export function only(alternative: Alternative): Type {
  return { alternatives: [alternative], doubts: NONE };
}

export function isOpen({ doubts }: Type): boolean {
  return doubts.length > 0;
}

/** All alternatives and all types are made in this file, so that the engine sees one layout of each. */
export function alternativeOf(
  module: RubyModule,
  isExact: boolean,
  elements?: Type,
  keys?: Type,
  items?: readonly Type[],
): Alternative {
  return { module, isExact, basis: "code", elements, keys, items };
}

export function collectionOf(module: RubyModule, elements: Type, keys?: Type, items?: readonly Type[]): Type {
  return only(alternativeOf(module, true, elements, keys, items));
}

export function exactly(module: RubyModule): Type {
  return only(alternativeOf(module, true));
}

export function kindOf(module: RubyModule): Type {
  return only(alternativeOf(module, false));
}

export function doubted(type: Type, doubt: Doubt | undefined): Type {
  return doubt ? withDoubts(type, [doubt]) : type;
}

export function withDoubts(type: Type, more: readonly Doubt[]): Type {
  const doubts = mergeDoubts(type.doubts, more);
  return doubts === type.doubts ? type : { alternatives: type.alternatives, doubts };
}

/** Gives its doubts that have no place that of an expression. */
export function locatedAt(type: Type, file: SourceFile, node: Node): Type {
  const { alternatives, doubts } = type;
  for (let at = 0; at < doubts.length; at++)
    if (!(doubts[at] as Doubt).place) return { alternatives, doubts: placedAt(doubts, { file, node }) };
  return type;
}

/** What follows from an alternative is believed no more than it is. */
export function basedOn(type: Type, basis: Basis): Type {
  if (basis === "code" || !type.alternatives.some((each) => isWeaker(basis, each.basis))) return type;
  return withAlternatives(
    type,
    type.alternatives.map((each) => (isWeaker(basis, each.basis) ? { ...each, basis } : each)),
  );
}

export function withAlternatives({ doubts }: Type, alternatives: readonly Alternative[]): Type {
  return { alternatives, doubts };
}

export function union(types: readonly Type[], depth = 0): Type {
  const first = types.length > 0 ? (types[0] as Type) : NOTHING;
  let same = 1;
  while (same < types.length && types[same] === first) same++;
  if (same >= types.length) return first;
  let alternatives: Alternative[] = [];
  let doubts: readonly Doubt[] = NONE;
  let isTooWide = false;
  for (let at = 0; at < types.length; at++) {
    const type = types[at] as Type;
    doubts = mergeDoubts(doubts, type.doubts);
    for (let next = 0; !isTooWide && next < type.alternatives.length; next++) {
      const alternative = type.alternatives[next] as Alternative;
      let index = 0;
      while (index < alternatives.length && (alternatives[index] as Alternative).module !== alternative.module) index++;
      if (index < alternatives.length) alternatives[index] = joined(alternatives[index] as Alternative, alternative, depth);
      else if (index === MAX_ALTERNATIVES) isTooWide = true;
      else alternatives = extended(alternatives, alternative);
    }
  }
  return isTooWide ? withDoubts(TOO_WIDE, doubts) : { alternatives, doubts };
}

function joined(left: Alternative, right: Alternative, depth: number): Alternative {
  if (left === right) return left;
  const isCovered = !left.elements && !right.elements && (!left.isExact || right.isExact) && !isWeaker(left.basis, right.basis);
  return isCovered ? left : joinedCollections(left, right, depth);
}

function joinedCollections(left: Alternative, right: Alternative, depth: number): Alternative {
  const both = (one: Type | undefined, other: Type | undefined): Type | undefined =>
    (one || other) && (depth < MAX_NESTING ? union([one ?? UNTRACED, other ?? UNTRACED], depth + 1) : TOO_WIDE);
  const items =
    left.items?.length === right.items?.length
      ? left.items?.map((item, index) => both(item, right.items?.[index]) as Type)
      : undefined;
  return {
    module: left.module,
    isExact: left.isExact && right.isExact,
    basis: isWeaker(left.basis, right.basis) ? right.basis : left.basis,
    elements: both(left.elements, right.elements),
    keys: both(left.keys, right.keys),
    items,
  };
}

/** They have the same classes, all the way in. Which doubts make one open does not count. */
export function areAlike(left: Type | undefined, right: Type | undefined): boolean {
  if (!left || !right || left === right) return left === right;
  const isIn = (one: Alternative): boolean =>
    right.alternatives.some(
      (other) =>
        one.module === other.module &&
        one.isExact === other.isExact &&
        one.basis === other.basis &&
        areAlike(one.elements, other.elements) &&
        areAlike(one.keys, other.keys) &&
        one.items?.length === other.items?.length &&
        (one.items ?? NONE).every((item, at) => areAlike(item, other.items?.[at])),
    );
  return (
    isOpen(left) === isOpen(right) && left.alternatives.length === right.alternatives.length && left.alternatives.every(isIn)
  );
}

/** The union of what each alternative gives, as open as the type itself. */
export function flatMap(type: Type, each: (alternative: Alternative) => Type): Type {
  return withDoubts(union(type.alternatives.map((alternative) => basedOn(each(alternative), alternative.basis))), type.doubts);
}

export function isFalsy({ module }: Alternative): boolean {
  return module.origin === "core" && (module.name === "NilClass" || module.name === "FalseClass");
}

export function truthy(type: Type): Type {
  return type.alternatives.some(isFalsy)
    ? withAlternatives(
        type,
        type.alternatives.filter((each) => !isFalsy(each)),
      )
    : type;
}

export const SHARED = doubtOf("shared-collection", "other code may add to this collection");

/** For a collection that other code can reach, and so add to. `added` and `addedKeys` are what we know that it adds. */
export function withOpenContents(
  type: Type,
  added: readonly Type[] = [],
  addedKeys: readonly Type[] = [],
  isShared = true,
): Type {
  if (!type.alternatives.some(({ elements }) => elements)) return type;
  const widen = (known: Type | undefined, more: readonly Type[]): Type | undefined =>
    known && doubted(union([known, ...more]), isShared ? SHARED : undefined);
  return withAlternatives(
    type,
    type.alternatives.map((each) => {
      const items = isShared && added.length === 0 ? each.items?.map((item) => doubted(item, SHARED)) : undefined;
      return each.elements && !each.module.hasTypedElements
        ? { ...each, elements: widen(each.elements, added), keys: widen(each.keys, addedKeys), items }
        : each;
    }),
  );
}

/** For a value that may be these, or something that is not traced. */
export function inPart(type: Type): Type {
  return withDoubts(type, UNTRACED.doubts);
}

export const BUILT_IN_RESULT = unknownFor(doubtOf("built-in-result", "what this method of Ruby's gives is not known"));
