import type { Value } from "../../model/values";
import type { Invocation } from "../frame";
import type { Replay } from "../replay";

/** A core method, as far as it bears on method tables. It returns undefined for a call that it does not model. */
export type Intrinsic = (replay: Replay, call: Invocation) => Value | undefined;
export type Intrinsics = Record<string, Intrinsic>;

/** Module's methods mean something else on a string or on a plain object. */
export function onModules(intrinsic: Intrinsic): Intrinsic {
  return (replay, call) => {
    const { receiver } = call;
    return receiver.kind === "module" || receiver.kind === "unknown" || receiver === replay.graph.main
      ? intrinsic(replay, call)
      : undefined;
  };
}
