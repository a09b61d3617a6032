import type { Call, Node, Super } from "../../syntax/nodes";
import { hasHole, ITERATORS } from "../../syntax/vocabulary";
import { definitionsOf, lookUp } from "../lookup";
import { type MethodEntry, NATIVE, originalOf, type RubyModule } from "../model";
import { NIL, nameOf, UNKNOWN, type Value } from "../values";
import { callBlock, runMethod } from "./bodies";
import { forgetAssigned, maybe } from "./control";
import { evaluateList, filled, spoilIfEmpty } from "./expressions";
import { type Frame, type Invocation, placeOfName } from "./frame";
import { callIntrinsic } from "./intrinsics";
import { MAX_BARREN_RUNS, MAX_CALL_DEPTH, MAX_OBJECT_CALL_DEPTH } from "./limits";
import type { Replay } from "./replay";

export function evaluateCall(replay: Replay, node: Call, frame: Frame): Value {
  const receiver = node.receiver ? replay.evaluate(node.receiver, frame) : frame.self;
  if (node.safe && receiver === NIL) return NIL;
  const call = invocationOf(replay, node, frame, receiver, filled(node.name, frame));
  replay.record(node, frame, receiver);
  const value = invoke(replay, call);
  settleBlock(call, frame);
  return node.form === "setter" || node.form === "index-setter" ? (call.args.at(-1) ?? UNKNOWN) : value;
}

export function evaluateSuper(replay: Replay, node: Super, frame: Frame): Value {
  const { method, self } = frame;
  const entry = method && originalOf(method.entry);
  const call = invocationOf(replay, node, frame, self, entry?.name ?? "");
  if (!method || !entry) return UNKNOWN;
  if (!node.args) Object.assign(call, argumentsPassedOn(frame));
  call.block ??= method.block;
  const value = invoke(replay, call, entry.owner);
  settleBlock(call, frame);
  return value;
}

/** A bare `super` passes the parameters as they now stand. */
function argumentsPassedOn({ body, locals, method }: Frame): Pick<Invocation, "args" | "hasUnknownArity"> {
  const parameters = body.kind === "def" ? body.parameters.filter(({ role }) => role !== "block") : [];
  const isPlain = parameters.every(({ role }) => role === "positional");
  const args = isPlain ? parameters.map(({ name }) => locals.read(name)) : (method?.args ?? []);
  return { args, hasUnknownArity: !isPlain && args.includes(UNKNOWN) };
}

function invocationOf(replay: Replay, node: Call | Super, frame: Frame, receiver: Value, name: string): Invocation {
  const { values, isOpen } = evaluateList(replay, node.args ?? [], frame);
  const passed: Node | null = node.block;
  const block = passed ? replay.evaluate(passed, frame) : undefined;
  return { frame, node, receiver, name, args: values, hasUnknownArity: isOpen, block: block === NIL ? undefined : block };
}

function settleBlock({ block, node }: Invocation, frame: Frame): void {
  if (block?.kind === "proc" && block.block === node.block && block.fate !== "run") forgetAssigned(block.block, frame, true);
}

/** The class in which the search for a value's methods starts, where the graph may have a say. */
export function classOf(replay: Replay, value: Value): RubyModule | undefined {
  if (value.kind === "module") return replay.graph.singletonOf(value);
  return value.kind === "object" ? (value.singleton ?? value.class) : undefined;
}

/** `after` is the owner of the method whose `super` this is. */
export function invoke(replay: Replay, call: Invocation, after?: RubyModule): Value {
  for (const macro of replay.macros.get(call.name) ?? []) {
    const value = macro(replay, call);
    if (value) return value;
  }
  const start = hasHole(call.name) || call.name === "__FILE__" ? undefined : classOf(replay, call.receiver);
  if (!start) return callIntrinsic(replay, call) ?? callUnknown(replay, call);
  const { graph, clock } = replay;
  const { entries } = lookUp(graph, start, call.name, clock.view, after && { after });
  const [entry, rival] = definitionsOf(graph, start, entries, clock.view);
  if (!entry) return callUnknown(replay, call);
  if (!rival || rival.body === entry.body || (rival.body === NATIVE && entry.stamp.file !== undefined && !entry.stamp.region)) {
    return callEntry(replay, entry, call);
  }
  // A wrapper that may be in place is taken to do what the core method does.
  if (rival.body === NATIVE && entry.stamp.isUnplaced) return callEntry(replay, rival, call);
  maybe(replay, () => callEntry(replay, entry, call));
  return maybe(replay, () => callEntry(replay, rival, call));
}

export function callEntry(replay: Replay, entry: MethodEntry, call: Invocation): Value {
  const { body } = entry;
  if (body.kind === "native") {
    const { name } = originalOf(entry);
    return callIntrinsic(replay, name === call.name ? call : { ...call, name }) ?? passBlockOn(replay, call);
  }
  const code = body.kind === "def" ? body.def : body.kind === "block" ? body.proc.block : undefined;
  if (!code) return passBlockOn(replay, call);
  const { stack } = replay.run;
  const isOnModule = call.receiver.kind === "module" || call.receiver === replay.graph.main;
  const isNear = isOnModule
    ? stack.length < MAX_OBJECT_CALL_DEPTH || !replay.clock.isUnplaced
    : stack.length < MAX_OBJECT_CALL_DEPTH && !replay.clock.isUnplaced;
  const isWorthIt =
    code.defines ||
    (call.block?.kind === "proc" && call.block.block.defines) ||
    (isNear && (replay.barrenRuns.get(code) ?? 0) < MAX_BARREN_RUNS);
  const isTooDeep = stack.length >= MAX_CALL_DEPTH || stack.indexOf(code) !== stack.lastIndexOf(code);
  const value = isWorthIt && !isTooDeep ? replay.withFuel(() => runMethod(replay, entry, call)) : undefined;
  if (value) return value;
  replay.abandoned.add(code);
  if (call.receiver.kind === "module") call.receiver.hasUnknownMacros = true;
  return passBlockOn(replay, call);
}

/** An unknown macro may define a method for each name that it is given, though hardly over one written out. */
function callUnknown(replay: Replay, call: Invocation): Value {
  const { receiver, frame, args } = call;
  if (receiver.kind === "module" && receiver === frame.self && !frame.method) {
    receiver.hasUnknownMacros = true;
    for (const value of args) {
      const name = value.kind === "text" && value.isSymbol ? nameOf(value) : undefined;
      if (name === undefined || receiver.methods.has(name)) continue;
      replay.clock.within("condition", () =>
        replay.tables.define(receiver, name, { kind: "generated" }, "public", placeOfName(call, name)),
      );
    }
  }
  return passBlockOn(replay, call);
}

/** What a method that we don't follow does with its block: an iterator runs it at once, and any other at any time. */
function passBlockOn(replay: Replay, { name, args, block, receiver }: Invocation): Value {
  args.forEach(spoilIfEmpty);
  if (block?.kind !== "proc" || !ITERATORS.has(name)) return UNKNOWN;
  forgetAssigned(block.block, block.frame, false);
  const item = receiver.kind === "unknown" && receiver.isEveryModule ? [receiver] : undefined;
  return maybe(replay, () => callBlock(replay, block, item));
}
