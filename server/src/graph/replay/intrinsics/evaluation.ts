import type { Evaluated } from "../../../syntax/nodes";
import { hasHole, holeIndex } from "../../../syntax/vocabulary";
import { gapOf } from "../../gaps/gap";
import { inherits } from "../../lookup/ancestry";
import { ANY_NAME, patternOf, UNKNOWN, type Value } from "../../model/values";
import { type Frame, frameLike, type Invocation, Locals, newExit, openSection, placeOf } from "../frame";
import type { Replay } from "../replay";
import type { Definee } from "../tables";
import { callBlock } from "../walk/bodies";
import { callEntry, invoke } from "../walk/calls";
import { singletonTargetOf, targetOf } from "../walk/definitions";
import { anyInstanceOf } from "../walk/modules";
import { textOf } from "../walk/operands";
import { type Intrinsic, type Intrinsics, onModules } from "./intrinsic";

const send: Intrinsic = (replay, call) => {
  const [first, ...args] = call.args;
  const name = patternOf(first);
  if (!hasHole(name)) return invoke(replay, { ...call, name, args });
  if (call.receiver.kind === "module")
    replay.tables.addMacroGap(call.receiver, "computed-name", "a method whose name is computed is called on it", placeOf(call));
  return isUnknownModifier(call, name) ? applyUnknownModifier(replay, call, args) : undefined;
};

const classEval = onModules((replay, call) => {
  const { receiver, block, args, frame } = call;
  const within = receiver.kind === "unknown" ? receiver.within : undefined;
  const module = receiver.kind === "module" ? receiver : undefined;
  const given = { self: receiver, section: openSection(module ?? (within && { singletonOf: anyInstanceOf(within) })) };
  if (block?.kind === "proc") return callBlock(replay, block, call.name.endsWith("_exec") ? args : [receiver], given);
  // Each block that defines is run in the end, whoever keeps it, so only one from unread code is lost here. A gem's load hook is no such.
  const isLoadHook = frame.file.origin === "gem" && frame.method?.entry.name === "execute_hook";
  if (block && module && !isLoadHook && !inherits(replay.graph.core("Class"), module))
    replay.tables.addMacroGap(
      module,
      "unknown-macro",
      `a block that was not read is run inside ${module.label}, and may define methods`,
      placeOf(call),
    );
  if (block) return UNKNOWN;
  return evaluateString(replay, call, targetOf(replay, receiver), { ...given, nesting: { module, parent: frame.nesting } });
});

const instanceEval: Intrinsic = (replay, call) => {
  const { receiver, block, args } = call;
  const given = { self: receiver, section: openSection({ singletonOf: receiver }) };
  if (block?.kind === "proc") return callBlock(replay, block, call.name.endsWith("_exec") ? args : [receiver], given);
  // An unknown block is far more often a DSL than a definition.
  return block ? UNKNOWN : evaluateString(replay, call, singletonTargetOf(replay, receiver), given);
};

const callProc: Intrinsic = (replay, call) => {
  const { receiver, args } = call;
  if (receiver.kind === "method" && receiver.receiver)
    return callEntry(replay, receiver.entry, { ...call, receiver: receiver.receiver, name: receiver.entry.name });
  if (receiver.kind !== "proc") return undefined;
  const { stack } = replay.run;
  if (stack.includes(receiver.block)) return UNKNOWN;
  const run = (): Value => {
    stack.push(receiver.block);
    // A lambda's `return` leaves only itself.
    const value = callBlock(replay, receiver, call.hasUnknownArity ? undefined : args, { returnsFrom: newExit() });
    stack.pop();
    const { jump } = replay.run;
    replay.run.jump = undefined;
    return jump ? UNKNOWN : value;
  };
  return replay.withFuel(run) ?? UNKNOWN;
};

const yieldsReceiver =
  (result: "receiver" | "block"): Intrinsic =>
  (replay, { receiver, block }) => {
    if (block?.kind !== "proc") return undefined;
    const value = callBlock(replay, block, [receiver]);
    return result === "receiver" ? receiver : value;
  };

const givenBlock: Intrinsic = (_, { block }) => block;

export const evaluation: Intrinsics = {
  send,
  __send__: send,
  public_send: send,
  class_eval: classEval,
  module_eval: classEval,
  class_exec: classEval,
  module_exec: classEval,
  instance_eval: instanceEval,
  instance_exec: instanceEval,
  eval(replay, call) {
    const { frame, args } = call;
    const isHere =
      args.length === 1 ||
      (call.node.args?.[1]?.kind === "call" && call.node.args[1].name === "binding" && !call.node.args[1].receiver);
    if (isHere)
      return evaluateString(replay, call, frame.self.kind === "module" ? frame.self : { kind: "unnamed" }, {
        section: { ...frame.section },
      });
    return evaluateString(replay, call, { kind: "unnamed" }, { self: UNKNOWN, section: openSection(undefined) });
  },
  call: callProc,
  tap: yieldsReceiver("receiver"),
  // biome-ignore lint/suspicious/noThenProperty: it is the name of Ruby's method
  then: yieldsReceiver("block"),
  yield_self: yieldsReceiver("block"),
  lambda: givenBlock,
  proc: givenBlock,
  to_proc: (_, { receiver }) => (receiver.kind === "proc" ? receiver : undefined),
  bind: (_, { receiver, args }) => (receiver.kind === "method" ? { ...receiver, receiver: args[0] } : undefined),
  bind_call(replay, call) {
    const [receiver, ...args] = call.args;
    if (call.receiver.kind !== "method" || !receiver) return undefined;
    return callEntry(replay, call.receiver.entry, { ...call, receiver, args, name: call.receiver.entry.name });
  },
};

/** `send(visibility, name)` on a class, as wrappers write it to restore what they found. */
function isUnknownModifier({ receiver, args, node }: Invocation, name: string): boolean {
  const written = node.args?.[0];
  const isNamedSo =
    (written?.kind === "local" || written?.kind === "call" || written?.kind === "variable") &&
    /visib|scope|access|level/i.test(written.name);
  return (
    name === ANY_NAME &&
    receiver.kind === "module" &&
    (isNamedSo || (args.length === 2 && args[1]?.kind === "text" && args[1].isSymbol))
  );
}

function applyUnknownModifier(replay: Replay, call: Invocation, args: readonly Value[]): Value {
  const { receiver, frame } = call;
  if (args.length === 0 && receiver === frame.self && !frame.method) {
    frame.section.mode = "unknown";
    frame.section.uses++;
  }
  for (const name of args.map(patternOf)) {
    if (receiver.kind === "module" && (hasHole(name) || replay.tables.lookUp(receiver, name).entries.length > 0)) {
      replay.tables.setVisibility(receiver, name, "unknown", placeOf(call));
    }
  }
  return UNKNOWN;
}

function evaluateString(replay: Replay, call: Invocation, target: Definee, given: Partial<Frame>): Value {
  const { frame } = call;
  const code = call.node.args?.find((argument): argument is Evaluated => argument.kind === "evaluated");
  const holes = code?.holes.map((hole) => textOf(replay.evaluate(hole, frame))) ?? [];
  if (!code?.body || hasStatementHole(code, holes)) noteUnreadText(replay, call, target, code === undefined);
  if (!code?.body) return UNKNOWN;
  const inside = frameLike(frame, { ...given, obeysSection: true, locals: new Locals(), holes });
  replay.graph.tracer.open(code).nesting = inside.nesting;
  replay.record(code, frame, inside.self);
  return replay.evaluate(code.body, inside);
}

/** Text that is written out, though it does not parse until its holes are filled, is a template for definitions. */
function noteUnreadText({ graph, tables, clock }: Replay, call: Invocation, target: Definee, isWhollyComputed: boolean): void {
  const message = `\`${call.name}\` runs text that is computed`;
  const at = placeOf(call);
  const isShared = target.kind === "module" && inherits(graph.core("Class"), target);
  if (target.kind === "module" && !isShared)
    tables.addGap(target, "evaluated-text", message, at, isWhollyComputed && !clock.runsAtAnyTime ? "publishes" : "defines");
  if (!isWhollyComputed || call.frame.file.origin !== "project") return;
  // `eval` runs in its caller's place, where the text may reopen any class.
  if (call.name === "eval" || isShared) tables.addGap({ kind: "unnamed" }, "evaluated-text", message, at, "publishes");
  graph.gaps.evaluatedFiles.push(
    gapOf("evaluated-text", `${message}, which may be that of a whole file`, { file: call.frame.file, node: call.node }),
  );
}

/** A `#{…}` that stands alone as a statement may be any code, unless we know it for a modifier or for nothing. */
function hasStatementHole({ body }: Evaluated, holes: readonly string[]): boolean {
  const statements = body?.kind === "sequence" ? body.body : [];
  return statements.some((statement) => {
    if (statement.kind !== "call" || statement.receiver || statement.args.length > 0 || !hasHole(statement.name)) return false;
    return !/^\w*$/.test(holes[holeIndex(statement.name)] ?? ANY_NAME);
  });
}
