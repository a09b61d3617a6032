import type { Begin, Branch, Conditional, Defined, Jump, Logical, Loop, Match, Node } from "../../../syntax/nodes";
import { forEachDescendant } from "../../../syntax/shapes";
import { ADDERS } from "../../../syntax/vocabulary";
import { boolean, NIL, someOf, string, truthOf, UNKNOWN, type Value } from "../../model/values";
import { type Frame, frameLike, newExit } from "../frame";
import type { Replay } from "../replay";
import { accepts } from "./kinds";

export function evaluateSequence(replay: Replay, nodes: readonly Node[], frame: Frame, beforeEach?: () => void): Value {
  const { clock, run } = replay;
  const { region } = clock;
  const jumps = unsureJumpsOf(frame);
  let value: Value = NIL;
  for (let at = 0; at < nodes.length; at++) {
    // After `return if …`, the rest may not run.
    if (clock.region === region && unsureJumpsOf(frame) > jumps) clock.enter("condition");
    beforeEach?.();
    value = replay.evaluate(nodes[at] as Node, frame);
    if (run.jump) break;
  }
  if (clock.region !== region) holdJump(replay);
  clock.leaveTo(region);
  return value;
}

function unsureJumpsOf({ returnsFrom, leaves }: Frame): number {
  return returnsFrom.unsureJumps + (leaves?.unsureJumps ?? 0);
}

/** Turns a jump into one that may have been taken. */
function holdJump({ run }: Replay): void {
  if (run.jump) run.jump.exit.unsureJumps++;
  run.jump = undefined;
}

/** Runs code that Ruby may or may not run. */
export function maybe(replay: Replay, work: () => unknown, cause: "condition" | "rescue" = "condition"): Value {
  replay.clock.within(cause, work);
  holdJump(replay);
  return UNKNOWN;
}

export function evaluateConditional(replay: Replay, { branches, otherwise }: Conditional, frame: Frame): Value {
  let isSure = true;
  for (let at = 0; at < branches.length; at++) {
    const { condition, body } = branches[at] as Branch;
    const truth = truthOf(isSure ? replay.evaluate(condition, frame) : evaluateUnsurely(replay, condition, frame));
    if (truth === true) return takeBranch(replay, body, frame, isSure);
    if (truth === false) continue;
    isSure = false;
    takeBranch(replay, body, frame, false);
  }
  return takeBranch(replay, otherwise, frame, isSure);
}

function takeBranch(replay: Replay, body: Node | null, frame: Frame, isSure: boolean): Value {
  if (isSure) return body ? replay.evaluate(body, frame) : NIL;
  if (!body) return UNKNOWN;
  evaluateUnsurely(replay, body, frame);
  holdJump(replay);
  return UNKNOWN;
}

/** If the fuel runs out on the way, whoever gave it leaves the region. */
function evaluateUnsurely(replay: Replay, node: Node, frame: Frame): Value {
  const { clock } = replay;
  const { region } = clock;
  clock.enter("condition");
  const value = replay.evaluate(node, frame);
  clock.leaveTo(region);
  return value;
}

export function evaluateLogical(replay: Replay, { left, right, operator }: Logical, frame: Frame): Value {
  const value = replay.evaluate(left, frame);
  const truth = truthOf(value);
  const decisive = operator === "or";
  if (truth !== undefined) return truth === decisive ? value : replay.evaluate(right, frame);
  const other = evaluateUnsurely(replay, right, frame);
  holdJump(replay);
  return !decisive && truthOf(other) === false ? NIL : UNKNOWN;
}

export function evaluateMatch(replay: Replay, node: Match, frame: Frame): Value {
  const subject = replay.evaluate(node.subject, frame);
  const truths = node.patterns.map((each) => accepts(replay, replay.evaluate(each, frame), subject));
  return boolean(someOf(truths));
}

export function evaluateLoop(replay: Replay, { body }: Loop, frame: Frame): Value {
  forgetAssigned(body, frame, false);
  return maybe(replay, () => replay.evaluate(body, frameLike(frame, { leaves: newExit() })));
}

/** Forgets the locals that code may change when it runs again, or at a time that we don't know. */
export function forgetAssigned(code: Node, { locals }: Frame, forGood: boolean): void {
  if (locals.isEmpty) return;
  forEachDescendant(code, (node) => {
    const changed =
      node.kind === "assignment" ? node.target : node.kind === "call" && ADDERS.has(node.name) ? node.receiver : null;
    if (changed?.kind === "local") locals.forget(changed.name, forGood);
  });
}

export function evaluateBegin(replay: Replay, { body, rescues, otherwise, ensure }: Begin, frame: Frame): Value {
  let value: Value = UNKNOWN;
  if (rescues.length === 0) value = replay.evaluate(body, frame);
  else maybe(replay, () => evaluateSequence(replay, otherwise ? [body, otherwise] : [body], frame), "rescue");
  for (const rescue of rescues) maybe(replay, () => evaluateSequence(replay, [...rescue.classes, rescue.body], frame));
  if (ensure) {
    const { jump } = replay.run;
    replay.run.jump = undefined;
    replay.evaluate(ensure, frame);
    replay.run.jump ??= jump;
  }
  return value;
}

export function evaluateJump(replay: Replay, node: Jump, frame: Frame): Value {
  const value = node.value ? replay.evaluate(node.value, frame) : NIL;
  const exit = node.keyword === "return" ? frame.returnsFrom : frame.leaves;
  if (exit && node.keyword !== "retry") replay.run.jump = { exit, value };
  if (exit?.proc && node.keyword === "break") exit.proc.mayBreak = true;
  return UNKNOWN;
}

/** Only what Ruby itself defines is sure to be there: whether a file is loaded depends on who runs it. */
export function evaluateDefined(replay: Replay, { value }: Defined, frame: Frame): Value {
  if (value.kind !== "constant" || value.scope) return UNKNOWN;
  return replay.graph.builtIns.isCore(value.name) && !frame.method ? string("constant") : UNKNOWN;
}
