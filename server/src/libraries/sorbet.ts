import { NIL } from "../graph/model/values";
import type { Library } from "./library";

/** Sorbet's runtime wraps each method that has a `sig`, and keeps its visibility. */
export function sorbetRuntime(): Library {
  return {
    macros: {
      sig: (_, { receiver, frame, block }) => (receiver === frame.self && block?.kind === "proc" ? NIL : undefined),
    },
    passesRefusalsOn: ({ name }) => name === "T::Sig" || name === "T::Helpers" || name === "T::Generic",
  };
}
