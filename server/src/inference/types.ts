import { extended } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";

/** The classes that an expression can be. */
export interface Type {
  alternatives: readonly Alternative[];
  /** It may also be something else, so that the alternatives are only evidence. */
  isOpen: boolean;
  /** It may come from code that we have not read, or be a test double, so that a method's name says nothing. */
  isForeign: boolean;
  /** Why we believe an alternative that we can't prove. */
  evidence: Evidence | undefined;
}

export type Evidence = "annotation" | "arguments" | "assignments" | "peer" | "name";

export interface Alternative {
  /** A class object is an instance of its singleton class. */
  module: RubyModule;
  /** Otherwise it may be an instance of any descendant. */
  isExact: boolean;
  /** Of an array, a set or an enumerator; the values of a hash. */
  elements: Type | undefined;
  keys: Type | undefined;
  /** Of an array that is used as a tuple. */
  items: readonly Type[] | undefined;
}

/** A wider union says nothing that we could use. */
const MAX_ALTERNATIVES = 24;
const MAX_NESTING = 3;

export const ANYTHING: Type = { alternatives: [], isOpen: true, isForeign: false, evidence: undefined };
export const FOREIGN = asForeign(ANYTHING);
/** Of an expression that never has a value, such as `raise`. */
export const NOTHING: Type = { alternatives: [], isOpen: false, isForeign: false, evidence: undefined };

export function only(alternative: Alternative): Type {
  return { alternatives: [alternative], isOpen: false, isForeign: false, evidence: undefined };
}

/** All alternatives and all types are made in this file, so that the engine sees one layout of each. */
export function alternativeOf(
  module: RubyModule,
  isExact: boolean,
  elements?: Type,
  keys?: Type,
  items?: readonly Type[],
): Alternative {
  return { module, isExact, elements, keys, items };
}

export function collectionOf(module: RubyModule, elements: Type, keys?: Type, items?: readonly Type[]): Type {
  return only(alternativeOf(module, true, elements, keys, items));
}

export function asForeign({ alternatives, isOpen, evidence }: Type, isForeign = true): Type {
  return { alternatives, isOpen, isForeign, evidence };
}

export function exactly(module: RubyModule): Type {
  return only(alternativeOf(module, true));
}

export function kindOf(module: RubyModule): Type {
  return only(alternativeOf(module, false));
}

export function opened(type: Type, evidence?: Evidence): Type {
  if (type.isOpen && (type.evidence || !evidence)) return type;
  return { alternatives: type.alternatives, isOpen: true, isForeign: type.isForeign, evidence: type.evidence ?? evidence };
}

export function withAlternatives(type: Type, alternatives: readonly Alternative[]): Type {
  return { alternatives, isOpen: type.isOpen, isForeign: type.isForeign, evidence: type.evidence };
}

export function union(types: readonly Type[], depth = 0): Type {
  const first = types.length > 0 ? (types[0] as Type) : NOTHING;
  let same = 1;
  while (same < types.length && types[same] === first) same++;
  if (same >= types.length) return first;
  let alternatives: Alternative[] = [];
  const merged: Type = { alternatives, isOpen: false, isForeign: false, evidence: undefined };
  for (let at = 0; at < types.length; at++) {
    const type = types[at] as Type;
    merged.isOpen ||= type.isOpen;
    merged.isForeign ||= type.isForeign;
    merged.evidence ??= type.evidence;
    for (let next = 0; next < type.alternatives.length; next++) {
      const alternative = type.alternatives[next] as Alternative;
      let index = 0;
      while (index < alternatives.length && (alternatives[index] as Alternative).module !== alternative.module) index++;
      if (index < alternatives.length) alternatives[index] = joined(alternatives[index] as Alternative, alternative, depth);
      else if (index === MAX_ALTERNATIVES) return ANYTHING;
      else alternatives = extended(alternatives, alternative);
    }
  }
  merged.alternatives = alternatives;
  return merged;
}

function joined(left: Alternative, right: Alternative, depth: number): Alternative {
  if (left === right || (!left.elements && !right.elements && !left.isExact)) return left;
  return !left.elements && !right.elements && right.isExact ? left : joinedCollections(left, right, depth);
}

function joinedCollections(left: Alternative, right: Alternative, depth: number): Alternative {
  const both = (one: Type | undefined, other: Type | undefined): Type | undefined =>
    (one || other) && (depth < MAX_NESTING ? union([one ?? ANYTHING, other ?? ANYTHING], depth + 1) : ANYTHING);
  const items =
    left.items?.length === right.items?.length
      ? left.items?.map((item, index) => both(item, right.items?.[index]) as Type)
      : undefined;
  return {
    module: left.module,
    isExact: left.isExact && right.isExact,
    elements: both(left.elements, right.elements),
    keys: both(left.keys, right.keys),
    items,
  };
}

/** The union of what each alternative gives, as open as the type itself. */
export function flatMap(type: Type, each: (alternative: Alternative) => Type): Type {
  const mapped = type.alternatives.map(each);
  return union(type.isOpen ? [...mapped, withAlternatives(type, [])] : mapped);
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

/** For a collection that other code can reach, and so add to. `added` and `addedKeys` are what we know that it adds. */
export function withOpenContents(type: Type, added: readonly Type[] = [], addedKeys: readonly Type[] = [], isOpen = true): Type {
  if (!type.alternatives.some(({ elements }) => elements)) return type;
  const widen = (known: Type | undefined, more: readonly Type[]): Type | undefined =>
    known && (isOpen ? opened(union([known, ...more])) : union([known, ...more]));
  return withAlternatives(
    type,
    type.alternatives.map((each) => {
      const items = added.length === 0 ? each.items?.map((item) => opened(item)) : undefined;
      return each.elements
        ? alternativeOf(each.module, each.isExact, widen(each.elements, added), widen(each.keys, addedKeys), items)
        : each;
    }),
  );
}
