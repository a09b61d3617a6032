import type { Call, Node, Super } from "../../../syntax/nodes";
import { hasHole, ITERATORS } from "../../../syntax/vocabulary";
import { gapOf } from "../../gaps/gap";
import { inherits } from "../../lookup/ancestry";
import { definitionsOf } from "../../lookup/methods";
import { extended } from "../../model/lists";
import { codeOf, type MethodEntry, NATIVE, originalOf, type RubyModule } from "../../model/modules";
import { NIL, nameOf, type Proc, UNKNOWN, type Value } from "../../model/values";
import { traceOf } from "../../records/traces";
import { type Frame, type Invocation, placeOf, placeOfName } from "../frame";
import type { Macro } from "../host";
import { MAX_CALL_DEPTH, MAX_FRUITLESS_RUNS, MAX_OBJECT_CALL_DEPTH } from "../limits";
import type { Replay } from "../replay";
import { callBlock, runMethod } from "./bodies";
import { forgetAssigned, maybe } from "./control";
import { classOf } from "./kinds";
import { evaluateList, filled, forgetIfEmpty } from "./operands";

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
  if (block?.kind === "proc" && block.block === node.block && block.usage !== "run") forgetAssigned(block.block, frame, true);
}

/** `after` is the owner of the method whose `super` this is. */
export function invoke(replay: Replay, call: Invocation, after?: RubyModule): Value {
  const macros = replay.macros.get(call.name);
  for (let at = 0; macros && at < macros.length; at++) {
    const value = (macros[at] as Macro)(replay, call);
    if (value) return value;
  }
  const start = isFollowedOn(call) ? classOf(replay, call.receiver) : undefined;
  if (!start) return replay.callIntrinsic(call) ?? callUnknown(replay, call);

  const { graph, clock, tables } = replay;
  const definitions = definitionsOf(graph, start, tables.lookUp(start, call.name, after).entries, clock.view);
  if (definitions.length === 0) return callUnknown(replay, call);
  const entry = definitions[0] as MethodEntry;
  // RubyGems, Zeitwerk, Bootsnap and Active Support each wrap `require`, and each ends in Ruby's own.
  if (call.name === "require" && inherits(graph.object, entry.owner)) return replay.callIntrinsic(call) ?? UNKNOWN;
  return definitions.length === 1
    ? callEntry(replay, entry, call)
    : callEither(replay, entry, definitions[1] as MethodEntry, call);
}

function isFollowedOn({ receiver: { kind }, name }: Invocation): boolean {
  return (kind === "module" || kind === "object") && name !== "__FILE__" && !hasHole(name);
}

function callEither(replay: Replay, entry: MethodEntry, other: MethodEntry, call: Invocation): Value {
  if (other.body === entry.body || (other.body === NATIVE && entry.stamp.file !== undefined && !entry.stamp.region))
    return callEntry(replay, entry, call);
  // A wrapper that may be in place is taken to do what the core method does.
  if (other.body === NATIVE && entry.stamp.runsAtAnyTime) return callEntry(replay, other, call);
  maybe(replay, () => callEntry(replay, entry, call));
  return maybe(replay, () => callEntry(replay, other, call));
}

export function callEntry(replay: Replay, entry: MethodEntry, call: Invocation): Value {
  const { body } = entry;
  if (body.kind === "native") {
    const { name } = originalOf(entry);
    return replay.callIntrinsic(name === call.name ? call : { ...call, name }) ?? passBlockOn(replay, call);
  }
  const code = codeOf(body);
  if (!code) return passBlockOn(replay, call);
  const { stack } = replay.run;
  const isOnModule = call.receiver.kind === "module" || call.receiver === replay.graph.main;
  const isNear = isOnModule
    ? stack.length < MAX_OBJECT_CALL_DEPTH || !replay.clock.runsAtAnyTime
    : stack.length < MAX_OBJECT_CALL_DEPTH && !replay.clock.runsAtAnyTime;
  const isWorthIt =
    code.defines ||
    (call.block?.kind === "proc" && call.block.block.defines) ||
    (isNear && traceOf(code).fruitlessRuns < MAX_FRUITLESS_RUNS);
  const isTooDeep = stack.length >= MAX_CALL_DEPTH || stack.indexOf(code) !== stack.lastIndexOf(code);
  const value = isWorthIt && !isTooDeep ? runOnFuel(replay, entry, call) : undefined;
  if (value) return value;
  replay.graph.tracer.abandon(code);
  if (call.receiver.kind === "module")
    replay.tables.addMacroGap(call.receiver, "spent-fuel", "this call was too long to follow to its end", placeOf(call));
  return passBlockOn(replay, call);
}

function runOnFuel(replay: Replay, entry: MethodEntry, call: Invocation): Value | undefined {
  return replay.withFuel(() => runMethod(replay, entry, call));
}

function callUnknown(replay: Replay, call: Invocation): Value {
  const { receiver, frame } = call;
  const isMacro = receiver === frame.self && !frame.method && !/^__[A-Z]+__$/.test(call.name);
  if (receiver.kind === "module" && isMacro) callUnknownMacro(replay, receiver, call);
  return passBlockOn(replay, call);
}

/** An unknown macro may define a method for each name that it is given, though hardly over one written out. */
function callUnknownMacro(replay: Replay, receiver: RubyModule, call: Invocation): void {
  replay.tables.addMacroGap(
    receiver,
    "unknown-macro",
    `the macro \`${call.name}\` ${replay.graph.owners.has(call.name) ? "is not followed" : "was not found"}`,
    placeOf(call),
  );
  for (const imported of call.block ? [] : constantsNamedBy(call)) {
    const message = `the macro \`${call.name}\` was not found, and may import another ${imported}`;
    const gap = gapOf("computed-constant", message, placeOf(call), replay.clock.stampOfNow(), "defines", imported);
    receiver.constantGaps = extended(receiver.constantGaps, gap);
  }
  for (const value of call.args) {
    const name = value.kind === "text" && value.isSymbol ? nameOf(value) : undefined;
    if (name === undefined || replay.tables.hasOwn(receiver, name)) continue;
    replay.clock.within("condition", () =>
      replay.tables.define(receiver, name, { kind: "generated" }, "public", placeOfName(call, name)),
    );
  }
}

/** `java_import "java.util.Set"`, `java_import java.util.Set` or `import Foreign::Set`. */
function constantsNamedBy({ args, node }: Invocation): string[] {
  const written = node.args?.flatMap((each) => (each.kind === "call" && each.receiver ? `.${each.name}` : [])) ?? [];
  const given = args.map((each) => (each.kind === "module" && each.origin === "unresolved" ? each.label : (nameOf(each) ?? "")));
  return [...written, ...given].flatMap((path) => /[.:/]([A-Z]\w*)$/.exec(path)?.[1] ?? []);
}

/** What a method that we don't follow does with its block: an iterator runs it at once, and any other at any time. */
function passBlockOn(replay: Replay, { name, args, block, receiver }: Invocation): Value {
  args.forEach(forgetIfEmpty);
  return block?.kind === "proc" && ITERATORS.has(name) ? iterateUnknown(replay, receiver, block) : UNKNOWN;
}

function iterateUnknown(replay: Replay, receiver: Value, block: Proc): Value {
  forgetAssigned(block.block, block.frame, false);
  // `rounds.lazy.map { … }` keeps its block.
  if (receiver.kind !== "list" && receiver.kind !== "table" && receiver.kind !== "plain")
    replay.graph.tracer.open(block.block).mayRunLater = true;
  const item = receiver.kind === "unknown" && receiver.isEveryModule ? [receiver] : undefined;
  return maybe(replay, () => callBlock(replay, block, item));
}
