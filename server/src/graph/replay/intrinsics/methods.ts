import { hasHole } from "../../../syntax/vocabulary";
import { type MethodBody, NATIVE } from "../../model/modules";
import { list, patternOf, patternsOf, symbol, TRUE, type Value } from "../../model/values";
import { type Invocation, nodeOfName, placeOfName } from "../frame";
import type { Replay } from "../replay";
import { callMethodAdded, defineInSection, noteMissing, singletonTargetOf, targetOf, undefine } from "../walk/definitions";
import { type Intrinsic, type Intrinsics, onModules } from "./intrinsic";

const attribute = (...roles: ("reader" | "writer")[]): Intrinsic =>
  onModules((replay, call) => {
    const wanted = call.name === "attr" && call.args[1] === TRUE ? (["reader", "writer"] as const) : roles;
    const names = patternsOf(call.args).flatMap((name) =>
      wanted.map((kind) => {
        const defined = kind === "writer" ? `${name}=` : name;
        defineOnReceiver(replay, call, defined, { kind, variable: `@${name}` }, name);
        return symbol(defined);
      }),
    );
    return list(names, replay.clock.region);
  });

export const methods: Intrinsics = {
  attr: attribute("reader"),
  attr_reader: attribute("reader"),
  attr_writer: attribute("writer"),
  attr_accessor: attribute("reader", "writer"),
  define_method: onModules((replay, call) => {
    const name = patternOf(call.args[0]);
    defineOnReceiver(replay, call, name, bodyGiven(call), name);
    return symbol(name);
  }),
  define_singleton_method(replay, call) {
    const name = patternOf(call.args[0]);
    replay.tables.define(singletonTargetOf(replay, call.receiver), name, bodyGiven(call), "public", placeOfName(call, name));
    return symbol(name);
  },
  alias_method: onModules((replay, call) => {
    const [name, original] = [patternOf(call.args[0]), patternOf(call.args[1])];
    const target = targetOf(replay, call.receiver);
    if (!replay.tables.alias(target, name, original, placeOfName(call, name))) {
      noteMissing(replay, call.frame, nodeOfName(call, original), call.name, target, original);
    }
    return symbol(name);
  }),
  undef_method: onModules((replay, call) => {
    const target = targetOf(replay, call.receiver);
    for (const name of patternsOf(call.args))
      undefine(replay, call.frame, target, name, call.name, placeOfName(call, name), nodeOfName(call, name));
    return call.receiver;
  }),
  remove_method: onModules((replay, call) => {
    const target = targetOf(replay, call.receiver);
    for (const name of patternsOf(call.args)) {
      const at = placeOfName(call, name);
      const isMissing = target.kind === "module" && !hasHole(name) && replay.tables.ownEntries(target, name).length === 0;
      replay.tables.erase(target, name, "removal", at);
      if (isMissing) noteMissing(replay, call.frame, nodeOfName(call, name), call.name, target, name, "own methods");
    }
    return call.receiver;
  }),
};

/** A section holds only for a call on the very module that is being defined. */
function defineOnReceiver(replay: Replay, call: Invocation, name: string, body: MethodBody, written: string): void {
  const { frame, receiver } = call;
  const at = placeOfName(call, written);
  const target = targetOf(replay, receiver);
  const isInSection = receiver === frame.self && (receiver === frame.section.definee || receiver.kind === "unknown");
  frame.section.uses++;
  const isAttributeOfFunctions =
    frame.section.mode === "module_function" && body.kind !== "block" && call.name !== "define_method";
  if (isInSection && !isAttributeOfFunctions) return defineInSection(replay, target, name, body, at, frame);
  const entry = replay.tables.define(
    target,
    name,
    body,
    isInSection && frame.obeysSection ? "private" : "public",
    at,
    frame.section.setAt,
  );
  if (entry) callMethodAdded(replay, entry, frame);
}

function bodyGiven({ args, block }: Invocation): MethodBody {
  const given: Value | undefined = args[1] ?? block;
  if (given?.kind === "method") return given.entry.body;
  if (given?.kind !== "proc") return NATIVE;
  given.usage = "kept";
  return { kind: "block", proc: given };
}
