import type { Value } from "../../model/values";
import type { Invocation } from "../frame";
import type { Replay } from "../replay";
import { callOnList, callOnNumber, callOnTable } from "./collections";
import { creation } from "./creation";
import { evaluation } from "./evaluation";
import type { Intrinsic } from "./intrinsic";
import { loading } from "./loading";
import { methods } from "./methods";
import { mixins } from "./mixins";
import { modifiers } from "./modifiers";
import { reflection } from "./reflection";
import { callOnText } from "./text";

const BY_NAME = new Map<string, Intrinsic>(
  [modifiers, methods, mixins, creation, evaluation, reflection, loading].flatMap(Object.entries),
);

export function intrinsicNamed(name: string): Intrinsic | undefined {
  return BY_NAME.get(name);
}

export function callIntrinsic(replay: Replay, call: Invocation): Value | undefined {
  return callOnValue(replay, call) ?? intrinsicNamed(call.name)?.(replay, call);
}

function callOnValue(replay: Replay, call: Invocation): Value | undefined {
  const { receiver } = call;
  if (receiver.kind === "list") return callOnList(replay, receiver, call);
  if (receiver.kind === "table") return callOnTable(replay, receiver, call);
  if (receiver.kind === "text") return callOnText(replay, receiver, call);
  return receiver.kind === "plain" && typeof receiver.value === "number" ? callOnNumber(replay, receiver.value, call) : undefined;
}
