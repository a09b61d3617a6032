import { ConstantFinder } from "../graph/lookup/constants";
import { doubtOf } from "./doubts";
import type { Scope } from "./flow/flow";
import type { Inference } from "./inference";
import { nestingOf } from "./scopes";
import { alternativeOf, basedOn, doubted, kindOf, NOTHING, only, type Type, union } from "./types";

/** Ruby does not check a comment or a `sig` that is not loaded, so what they name is only evidence. */
export function typeOfHints(inference: Inference, hints: readonly string[], scope: Scope): Type {
  const finder = new ConstantFinder(inference.graph, scope.flow.file);
  const named = (hint: string): Type => {
    if (hint.startsWith("[")) return only(alternativeOf(inference.core("Array"), false, annotated(named(hint.slice(1, -1)))));
    const module = finder.path(nestingOf(inference.graph, scope), hint);
    return module && module !== inference.graph.object ? kindOf(module) : NOTHING;
  };
  return hints.length === 0 ? NOTHING : annotated(union(hints.map(named)));
}

function annotated(type: Type): Type {
  return doubted(basedOn(type, "annotation"), doubtOf("untraced-value", "Ruby does not hold a value to its annotation"));
}
