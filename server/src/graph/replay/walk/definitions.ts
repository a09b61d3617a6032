import { arityOf } from "../../../syntax/arity";
import type { Alias, Def, Node, Undef } from "../../../syntax/nodes";
import { hasHole } from "../../../syntax/vocabulary";
import { isCallable, type MethodBody, type MethodEntry, type Place } from "../../model/modules";
import { NIL, patternOf, symbol, type Value } from "../../model/values";
import type { MissingTarget } from "../../records/steps";
import { type Frame, frameLike, madeUpCall, modeOf } from "../frame";
import type { Replay } from "../replay";
import type { Definee } from "../tables";
import { callEntry } from "./calls";
import { filled } from "./operands";

export function evaluateDef(replay: Replay, def: Def, frame: Frame): Value {
  const { file, nesting, section, holes } = frame;
  const name = filled(def.name, frame);
  const arity = file.origin === "gem" ? arityOf(def) : undefined;
  const body: MethodBody = { kind: "def", def, file, nesting, section, holes, arity };
  const at = holes.length > 0 && frame.method ? frame.method.origin : { file, node: def };
  replay.graph.tracer.open(def).nesting = nesting;
  if (!def.target) {
    defineInSection(replay, defineeOf(replay, frame), name, body, at, frame);
    return symbol(name);
  }
  const object = replay.evaluate(def.target, frame);
  const entry = replay.tables.define(singletonTargetOf(replay, object), name, body, "public", at);
  const mode = modeOf(frame);
  if (entry && section.setAt && object === section.definee && (mode === "private" || mode === "protected")) {
    replay.note(frame, { kind: "ignored-section", node: def, modifier: section.setAt, entry });
  }
  if (entry) callMethodAdded(replay, entry, frame);
  return symbol(name);
}

/** Defines a method with the visibility that the frame's section gives. */
export function defineInSection(replay: Replay, target: Definee, name: string, body: MethodBody, at: Place, frame: Frame): void {
  const mode = modeOf(frame);
  const setAt = frame.obeysSection ? frame.section.setAt : undefined;
  const entry = replay.tables.define(target, name, body, mode === "module_function" ? "private" : mode, at, setAt);
  if (entry) callMethodAdded(replay, entry, frame);
  if (mode === "module_function" && target.kind === "module")
    replay.tables.define(replay.graph.singletonOf(target), name, body, "public", at);
}

/** Calls a `method_added` that was written in Ruby, though not for the methods that it defines itself. */
export function callMethodAdded(replay: Replay, { owner, name, definedAt }: MethodEntry, frame: Frame): void {
  const hook = owner.attached ? "singleton_method_added" : "method_added";
  const { graph, tables, run } = replay;
  if ((graph.owners.get(hook)?.length ?? 0) < 2 || !definedAt || frame.method?.entry.name === hook) return;
  const receiver = owner.attached ?? owner;
  const [entry] = tables.lookUp(graph.singletonOf(receiver), hook).entries;
  if (entry?.body.kind !== "def" || !entry.body.def.defines || run.stack.includes(entry.body.def)) return;
  const node = madeUpCall({ start: 0, end: 0 });
  const from = frameLike(frame, { method: { entry, args: [], block: undefined, origin: definedAt } });
  callEntry(replay, entry, {
    frame: from,
    node,
    receiver,
    name: hook,
    args: [symbol(name)],
    hasUnknownArity: false,
    block: undefined,
  });
}

export function evaluateAlias(replay: Replay, node: Alias, frame: Frame): Value {
  const [name, original] = [node.name, node.original].map((each) => patternOf(replay.evaluate(each, frame))) as [string, string];
  const target = defineeOf(replay, frame);
  const at = frame.method?.origin ?? { file: frame.file, node: node.name };
  if (!replay.tables.alias(target, name, original, at)) noteMissing(replay, frame, node.original, "alias", target, original);
  return NIL;
}

export function evaluateUndef(replay: Replay, node: Undef, frame: Frame): Value {
  for (const each of node.names) {
    const name = patternOf(replay.evaluate(each, frame));
    undefine(
      replay,
      frame,
      defineeOf(replay, frame),
      name,
      "undef",
      frame.method?.origin ?? { file: frame.file, node: each },
      each,
    );
  }
  return NIL;
}

export function undefine(
  replay: Replay,
  frame: Frame,
  target: Definee,
  name: string,
  verb: string,
  at: Place,
  written: Node,
): void {
  const isNamed = target.kind === "module" && !hasHole(name);
  const hidden = isNamed ? replay.tables.lookUp(target, name).entries.filter(isCallable) : [];
  if (isNamed && hidden.length === 0) noteMissing(replay, frame, written, verb, target, name);
  const entry = replay.tables.erase(target, name, "undef", at);
  if (entry) replay.note(frame, { kind: "undef", node: at.node, entry, hidden });
}

/** A step under a condition is left alone: the condition may well be a test for the name. */
export function noteMissing(
  replay: Replay,
  frame: Frame,
  node: Node,
  verb: string,
  module: Definee,
  name: string,
  among: MissingTarget["among"] = "ancestors",
): void {
  if (module.kind !== "module" || hasHole(name) || replay.clock.isConditional) return;
  // The step itself has just left an entry, which is not to count as the method.
  const last = module.methods.get(name)?.at(-1)?.stamp.time;
  const time = last === replay.clock.now && verb !== "undef" && verb !== "undef_method" ? last - 1 : replay.clock.now;
  replay.note(frame, { kind: "missing-target", node, verb, module, name, among, time });
}

export function defineeOf(replay: Replay, { section: { definee } }: Frame): Definee {
  if (!definee) return { kind: "unnamed" };
  return "singletonOf" in definee ? singletonTargetOf(replay, definee.singletonOf) : definee;
}

export function singletonTargetOf(replay: Replay, value: Value): Definee {
  if (value.kind === "object" && value.isAnyInstance) return { kind: "unnamed", within: value.class, isOnOneObject: true };
  return value.kind === "module" || value.kind === "object"
    ? replay.graph.singletonOf(value)
    : { kind: "unnamed", isOnOneObject: true };
}

/** The module whose table a call such as `receiver.private :name` changes. */
export function targetOf(replay: Replay, receiver: Value): Definee {
  if (receiver.kind === "module") return receiver;
  if (receiver === replay.graph.main) return replay.graph.object;
  return receiver.kind === "unknown"
    ? { kind: "unnamed", isEveryModule: receiver.isEveryModule, within: receiver.within }
    : { kind: "unnamed" };
}

export function valueOfTarget(target: Definee): Value {
  return target.kind === "module" ? target : { kind: "unknown", within: target.within };
}
