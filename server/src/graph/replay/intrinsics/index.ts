import type { Value } from "../../values";
import type { Invocation } from "../frame";
import type { Replay } from "../replay";
import { callOnList, callOnTable } from "./collections";
import { creation } from "./creation";
import { evaluation } from "./evaluation";
import type { Intrinsic } from "./intrinsic";
import { loading } from "./loading";
import { methods } from "./methods";
import { mixins } from "./mixins";
import { modifiers } from "./modifiers";
import { reflection } from "./reflection";
import { callOnText } from "./text";

let byName: Map<string, Intrinsic> | undefined;

export function callIntrinsic(replay: Replay, call: Invocation): Value | undefined {
  // Made on first use, since these modules and the walker import each other.
  byName ??= new Map([modifiers, methods, mixins, creation, evaluation, reflection, loading].flatMap(Object.entries));
  const { receiver } = call;
  const own =
    receiver.kind === "list"
      ? callOnList(replay, receiver, call)
      : receiver.kind === "table"
        ? callOnTable(replay, receiver, call)
        : receiver.kind === "text"
          ? callOnText(replay, receiver, call)
          : undefined;
  return own ?? byName.get(call.name)?.(replay, call);
}

