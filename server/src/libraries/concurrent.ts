import { collectionOf, NOTHING } from "../inference/types";
import type { Library } from "./library";

/** concurrent-ruby's Map, which Rails and many gems use as a Hash. Its class is chosen at load time, by the platform. */
export function concurrentRuby(): Library {
  return {
    macros: {},
    resultOf({ name, args, block }, receiver) {
      const made = receiver?.module.attached;
      if (made?.kind === "module" && made.name === MAP && name === "new" && args.length === 0 && !block)
        return collectionOf(made, NOTHING, NOTHING);
      return receiver?.module.name === MAP && name === "[]" ? receiver.elements : undefined;
    },
  };
}

const MAP = "Concurrent::Map";
