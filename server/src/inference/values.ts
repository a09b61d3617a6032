import type { RubyModule } from "../graph/model/modules";
import type { Value } from "../graph/model/values";
import type { Doubt } from "./doubts";
import { doubtOf } from "./doubts";
import type { Inference } from "./inference";
import type { Type } from "./types";
import { alternativeOf, collectionOf, exactly, flatMap, only, truthy, UNTRACED, union, withDoubts } from "./types";

/** The type of something that the replay has seen. */
export function typeOfValue({ graph }: Inference, value: Value): Type {
  switch (value.kind) {
    case "module": {
      return exactly(graph.singletonOf(value));
    }
    case "object":
      return value.isAnyInstance ? UNTRACED : exactly(value.singleton ?? value.class);
    case "text":
      return exactly(graph.core(value.isSymbol ? "Symbol" : "String"));
    default:
      return UNTRACED;
  }
}

/** What destructuring puts in the variable at `index`. Anything but an array goes whole into the first. */
export function itemOf(inference: Inference, whole: Type, index: number): Type {
  return flatMap(whole, (each) => {
    if (each.module.name === "Array")
      return each.items?.[index] ?? (each.items || !each.elements ? UNTRACED : mixed(each.elements));
    if (inference.targets.of(each, "to_ary")?.length !== 0) return UNTRACED;
    return index === 0 ? only(each) : exactly(inference.core("NilClass"));
  });
}

/** One place of a collection that holds several classes is none of them in particular. */
export function mixed(elements: Type): Type {
  return truthy(elements).alternatives.some(({ module }) => module.origin === "core") && truthy(elements).alternatives.length > 1
    ? withDoubts(UNTRACED, elements.doubts)
    : elements;
}

export function pairOf(inference: Inference, first: Type, second: Type): Type {
  return collectionOf(inference.core("Array"), union([first, second]), undefined, [first, second]);
}

export function arrayOf(inference: Inference, elements: Type): Type {
  return collectionOf(inference.core("Array"), elements);
}

/** The instances of the classes that an expression can be. */
export function instancesOf(classes: Type, areExact = false): Type {
  return flatMap(classes, ({ module: { attached } }) =>
    attached?.kind === "module" ? only(alternativeOf(attached, areExact)) : UNTRACED,
  );
}

export function unresolved({ label }: RubyModule): Doubt {
  return doubtOf("unresolved-constant", `${label} was not found`);
}
