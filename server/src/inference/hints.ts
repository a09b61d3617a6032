import { ConstantFinder } from "../graph/lookup/constants";
import type { Scope } from "./flow/flow";
import type { Inference } from "./inference";
import { nestingOf } from "./scopes";
import { ANYTHING, alternativeOf, kindOf, only, opened, type Type, union } from "./types";

/** Ruby does not check a comment or a `sig` that is not loaded, so what they name is only evidence. */
export function typeOfHints(inference: Inference, hints: readonly string[], scope: Scope): Type {
  const finder = new ConstantFinder(inference.graph, scope.flow.file);
  const named = (hint: string): Type => {
    if (hint.startsWith("["))
      return only(alternativeOf(inference.core("Array"), false, opened(named(hint.slice(1, -1)), "annotation")));
    const module = finder.path(nestingOf(inference.graph, scope), hint);
    return module && module !== inference.graph.object ? kindOf(module) : ANYTHING;
  };
  return opened(union(hints.map(named)), "annotation");
}
