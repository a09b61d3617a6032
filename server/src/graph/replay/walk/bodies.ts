import type { Block, Def, Parameter, Yield } from "../../../syntax/nodes";
import { NONE } from "../../model/lists";
import type { MethodEntry } from "../../model/modules";
import { list, NIL, nameOf, type Proc, UNKNOWN, type Value } from "../../model/values";
import { type Exit, type Frame, frameLike, type Invocation, Locals, newExit, placeOf } from "../frame";
import type { Replay } from "../replay";
import { evaluateList } from "./operands";

interface Arguments {
  args: Value[];
  hasUnknownArity: boolean;
  block: Value | undefined;
}

/** Runs the body of a method that was written in Ruby. */
export function runMethod(replay: Replay, entry: MethodEntry, call: Invocation): Value {
  const { body } = entry;
  if (body.kind !== "def" && body.kind !== "block") return UNKNOWN;
  const around = body.kind === "def" ? body : body.proc.frame;
  const exit: Exit = newExit();
  const frame: Frame = {
    file: around.file,
    self: call.receiver,
    nesting: around.nesting,
    section: around.section,
    obeysSection: false,
    locals: new Locals(body.kind === "def" ? undefined : body.proc.frame.locals),
    method: { entry, args: call.args, block: call.block, origin: placeOf(call) },
    body: body.kind === "def" ? body.def : body.proc.frame.body,
    holes: around.holes,
    returnsFrom: exit,
    leaves: body.kind === "def" ? undefined : exit,
  };
  return runBody(replay, body.kind === "def" ? body.def : body.proc.block, frame, exit, call);
}

/** `given` is what `instance_eval` and its kin change. `args` is undefined where even their number is unknown. */
export function callBlock(replay: Replay, proc: Proc, args: Value[] | undefined, given?: Partial<Frame>): Value {
  const { block } = proc;
  const exit: Exit = newExit(proc);
  const frame = frameLike(proc.frame, given);
  frame.locals = new Locals(frame.locals);
  frame.leaves = exit;

  if (given?.section) frame.obeysSection = true;
  proc.usage = "run";
  replay.record(block, frame, frame.self);
  const only = args?.[0];
  const isSpread =
    args?.length === 1 &&
    block.parameters.length > 1 &&
    block.parameters.filter(({ role }) => role === "positional" || role === "rest").length > 1;
  const spread = !isSpread ? args : only?.kind === "list" ? only.items : only?.kind === "unknown" ? undefined : args;
  return runBody(replay, block, frame, exit, { args: spread ?? [UNKNOWN], hasUnknownArity: !spread, block: undefined });
}

export function evaluateYield(replay: Replay, node: Yield, frame: Frame): Value {
  const { values, isOpen } = evaluateList(replay, node.args, frame);
  const block = frame.method?.block;
  return block?.kind === "proc" ? callBlock(replay, block, isOpen ? undefined : values) : UNKNOWN;
}

function runBody(replay: Replay, code: Def | Block, frame: Frame, exit: Exit, given: Arguments): Value {
  const { graph, clock, run } = replay;
  const trace = graph.tracer.open(code);
  if (!clock.runsAtAnyTime) trace.firstRun ??= clock.now;
  trace.isReplayed = true;
  const isMethod = exit === frame.returnsFrom;
  if (isMethod) run.stack.push(code);
  // A body that defines must get to do so, however long it is.
  if (code.defines || (!frame.method && !clock.runsAtAnyTime)) replay.earnFuel(code.end - code.start);
  if (code.parameters.length > 0) bindParameters(replay, code.parameters, given, frame);
  let value = replay.evaluate(code.kind === "def" ? frame.file.bodyOf(code) : code.body, frame);
  if (run.jump?.exit === exit) {
    value = run.jump.value;
    run.jump = undefined;
  }
  if (isMethod) run.stack.pop();
  return exit.unsureJumps > 0 ? UNKNOWN : value;
}

function bindParameters(replay: Replay, parameters: readonly Parameter[], given: Arguments, frame: Frame): void {
  const { args, hasUnknownArity } = given;
  let required = 0;
  let takesKeywords = false;
  for (const { role, fallback } of parameters) {
    if (role === "positional" && !fallback) required++;
    takesKeywords ||= role === "keyword" || role === "keyword-rest";
  }
  const last = takesKeywords ? args.at(-1) : undefined;
  const keywords = last?.kind === "table" ? last.pairs : hasUnknownArity ? undefined : NONE;
  const count = last?.kind === "table" ? args.length - 1 : args.length;
  const firstUnknown = hasUnknownArity ? args.indexOf(UNKNOWN) : parameters.length;
  let spare = count - required;
  let next = 0;
  for (let index = 0; index < parameters.length; index++) {
    const { role, name, fallback } = parameters[index] as Parameter;
    let value: Value | undefined;
    if (role === "positional") {
      if (index >= firstUnknown) value = UNKNOWN;
      else if ((!fallback || spare-- > 0) && next < count) value = args[next++];
    } else if (role === "rest") {
      const items = hasUnknownArity || name === "" ? undefined : args.slice(next, Math.min(next + Math.max(spare, 0), count));
      next += items?.length ?? 0;
      value = list(items, replay.clock.region);
    } else if (role === "keyword") value = keywords ? keywordNamed(keywords, name) : UNKNOWN;
    else if (role === "keyword-rest") value = { kind: "table", pairs: keywords && otherKeywords(keywords, parameters) };
    else value = role === "block" ? given.block : NIL;
    frame.locals.declare(name, value ?? (fallback ? replay.evaluate(fallback, frame) : NIL));
  }
}

type Keywords = readonly [key: Value, value: Value][];

function keywordNamed(keywords: Keywords, name: string): Value | undefined {
  return keywords.find(([key]) => nameOf(key) === name)?.[1];
}

function otherKeywords(keywords: Keywords, parameters: readonly Parameter[]): [Value, Value][] {
  return keywords.filter(([key]) => !parameters.some(({ role, name }) => role === "keyword" && name === nameOf(key)));
}
