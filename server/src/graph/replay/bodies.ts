import type { Block, Def, Parameter, Yield } from "../../syntax/nodes";
import type { MethodEntry } from "../model";
import { list, NIL, nameOf, type Proc, UNKNOWN, type Value } from "../values";
import { evaluateList } from "./expressions";
import { type Exit, type Frame, type Invocation, Locals, placeOf } from "./frame";
import type { Replay } from "./replay";

interface Arguments {
  args: Value[];
  hasUnknownArity: boolean;
  block: Value | undefined;
}

/** Runs the body of a method that was written in Ruby. */
export function runMethod(replay: Replay, entry: MethodEntry, call: Invocation): Value {
  const { body } = entry;
  const exit: Exit = { unsureJumps: 0 };
  const method = { entry, args: call.args, block: call.block, origin: placeOf(call) };
  const shared = { self: call.receiver, obeysSection: false, method, returnsFrom: exit };
  if (body.kind === "def") {
    const { def, file, nesting, section, holes } = body;
    const frame: Frame = { file, nesting, section, holes, locals: new Locals(), body: def, leaves: undefined, ...shared };
    return runBody(replay, def, frame, exit, call);
  }
  if (body.kind !== "block") return UNKNOWN;
  const { block, frame } = body.proc;
  return runBody(replay, block, { ...frame, ...shared, locals: new Locals(frame.locals), leaves: exit }, exit, call);
}

/** `given` is what `instance_eval` and its kin change. `args` is undefined where even their number is unknown. */
export function callBlock(replay: Replay, proc: Proc, args: Value[] | undefined, given?: Partial<Frame>): Value {
  const { block } = proc;
  const exit: Exit = { unsureJumps: 0, proc };
  const frame: Frame = { ...proc.frame, locals: new Locals(proc.frame.locals), leaves: exit, ...given };
  if (given?.section) frame.obeysSection = true;
  proc.fate = "run";
  replay.record(block, frame, frame.self);
  const [only] = args ?? [];
  const isSpread =
    args?.length === 1 && block.parameters.filter(({ role }) => role === "positional" || role === "rest").length > 1;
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
  if (!clock.isUnplaced && !graph.firstRuns.has(code)) graph.firstRuns.set(code, clock.now);
  graph.replayedBodies.add(code);
  const isMethod = exit === frame.returnsFrom;
  if (isMethod) run.stack.push(code);
  // A body that defines must get to do so, however long it is.
  if (code.defines || (!frame.method && !clock.isUnplaced)) replay.earnFuel(code.end - code.start);
  bindParameters(replay, code.parameters, given, frame);
  let value = replay.evaluate(code.kind === "def" ? frame.file.bodyOf(code) : code.body, frame);
  if (run.jump?.exit === exit) {
    value = run.jump.value;
    run.jump = undefined;
  }
  if (isMethod) run.stack.pop();
  return exit.unsureJumps > 0 ? UNKNOWN : value;
}

function bindParameters(replay: Replay, parameters: readonly Parameter[], given: Arguments, frame: Frame): void {
  const args = [...given.args];
  const takesKeywords = parameters.some(({ role }) => role === "keyword" || role === "keyword-rest");
  const last = args.at(-1);
  const keywords =
    takesKeywords && last?.kind === "table" ? (args.pop() as typeof last).pairs : given.hasUnknownArity ? undefined : [];
  const positional = parameters.filter(({ role }) => role === "positional");
  let spare = args.length - positional.filter(({ fallback }) => !fallback).length;
  const orFallback = ({ fallback }: Parameter): Value => (fallback ? replay.evaluate(fallback, frame) : NIL);
  const firstUnknown = given.hasUnknownArity ? args.indexOf(UNKNOWN) : args.length + parameters.length;

  const argumentFor = (parameter: Parameter, index: number): Value => {
    switch (parameter.role) {
      case "positional":
        if (index >= firstUnknown) return UNKNOWN;
        return (parameter.fallback && spare-- <= 0 ? undefined : args.shift()) ?? orFallback(parameter);
      case "rest":
        return list(
          given.hasUnknownArity || parameter.name === "" ? undefined : args.splice(0, Math.max(spare, 0)),
          replay.clock.region,
        );
      case "keyword":
        return keywords ? (keywords.find(([key]) => nameOf(key) === parameter.name)?.[1] ?? orFallback(parameter)) : UNKNOWN;
      case "keyword-rest": {
        const isNamed = (key: Value): boolean => parameters.some(({ role, name }) => role === "keyword" && name === nameOf(key));
        return { kind: "table", pairs: keywords?.filter(([key]) => !isNamed(key)) };
      }
      case "block":
        return given.block ?? NIL;
      default:
        return NIL;
    }
  };
  parameters.forEach((parameter, index) => frame.locals.declare(parameter.name, argumentFor(parameter, index)));
}
