import { hasHole } from "../../../syntax/vocabulary";
import { append } from "../../model/lists";
import type { Visibility } from "../../model/modules";
import { list, NIL, patternsOf, type Value } from "../../model/values";
import { type Invocation, nodeOfName, placeOf } from "../frame";
import type { Replay } from "../replay";
import type { Definee } from "../tables";
import { noteMissing, singletonTargetOf, targetOf } from "../walk/definitions";
import { type Intrinsic, type Intrinsics, onModules } from "./intrinsic";

const modifier = (visibility: Visibility): Intrinsic =>
  onModules((replay, call) => {
    if (call.args.length === 0) return startSection(replay, call, visibility);
    const target = targetOf(replay, call.receiver);
    return applyToNames(replay, call, target, (name) => replay.tables.setVisibility(target, name, visibility, placeOf(call)));
  });

const classModifier = (visibility: Visibility): Intrinsic =>
  onModules((replay, call) => {
    const target = singletonTargetOf(replay, call.receiver);
    if (call.node.args?.length === 0) replay.note(call.frame, { kind: "idle-modifier", node: call.node, verb: call.name });
    applyToNames(replay, call, target, (name) => replay.tables.setVisibility(target, name, visibility, placeOf(call)));
    return call.receiver;
  });

const constantModifier =
  (isPrivate: boolean): Intrinsic =>
  (replay, call) => {
    const { receiver: owner, frame } = call;
    if (owner.kind === "unknown" && !isPrivate) {
      for (const name of patternsOf(call.args))
        replay.tables.addGap(
          { kind: "unnamed" },
          "computed-constant",
          "a constant of a computed module is made public",
          placeOf(call),
          "publishes",
          name,
        );
    }
    if (owner.kind !== "module") return undefined;
    if (call.node.args?.length === 0) replay.note(frame, { kind: "idle-modifier", node: call.node, verb: call.name });
    owner.constantVisibilities ??= new Map();
    for (const pattern of patternsOf(call.args)) {
      const isMissing = !hasHole(pattern) && !replay.constants(frame).own(owner, pattern);
      if (isMissing) noteMissing(replay, frame, nodeOfName(call, pattern), call.name, owner, pattern, "own constants");
      const names = !hasHole(pattern) ? [pattern] : isPrivate ? [] : [...owner.constantVisibilities.keys()];
      if (isPrivate) replay.graph.privateConstantNames.add(pattern);
      for (const name of names)
        append(owner.constantVisibilities, name, { isPrivate, place: placeOf(call), stamp: replay.clock.stamp() });
    }
    return NIL;
  };

export const modifiers: Intrinsics = {
  public: modifier("public"),
  protected: modifier("protected"),
  private: modifier("private"),
  public_class_method: classModifier("public"),
  private_class_method: classModifier("private"),
  private_constant: constantModifier(true),
  public_constant: constantModifier(false),
  module_function(replay, call) {
    const { receiver } = call;
    if (call.args.length === 0) return startSection(replay, call, "module_function");
    if (receiver.kind !== "module") return undefined;
    return applyToNames(replay, call, receiver, (name) => replay.tables.copyToSingleton(receiver, name, placeOf(call)));
  },
};

/** Ruby sets the mode of the scope that the call is written in, whatever the receiver. */
function startSection(replay: Replay, call: Invocation, mode: Visibility | "module_function"): Value | undefined {
  const { frame, node, receiver } = call;
  if (receiver !== frame.self) return undefined;
  // Inside a method the section is that of the class body, which is usually over.
  Object.assign(frame.section, { mode, setAt: { file: frame.file, node }, setIn: replay.clock.region });
  frame.section.uses++;
  return NIL;
}

function applyToNames(replay: Replay, call: Invocation, target: Definee, apply: (name: string) => boolean): Value {
  for (const name of patternsOf(call.args)) {
    if (!apply(name)) noteMissing(replay, call.frame, nodeOfName(call, name), call.name, target, name);
  }
  return call.args.length === 1 ? (call.args[0] as Value) : list(call.args, replay.clock.region);
}
