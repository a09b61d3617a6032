import type { ModuleBody, SingletonBody } from "../../../syntax/nodes";
import { statementsOf } from "../../../syntax/reading";
import type { Section } from "../../model/modules";
import type { Value } from "../../model/values";
import type { Frame } from "../frame";
import type { Replay } from "../replay";
import { evaluateSequence } from "../walk/control";

/** Ticks left free before each statement of a class body, for those that an edit may put there. */
const SPARE_TICKS = 64;

/** How things stood when a statement of a class body began, or when the body ended. */
export interface Checkpoint extends Pick<Section, "mode" | "setAt"> {
  /** The statement before ended at this time, and the ticks from there to `start` are free. */
  freeFrom: number;
  start: number;
  /** The statement read or set the mode. */
  usesSection: boolean;
}

/** A class body that ran once and surely, with what it takes to run some of its statements again. */
export interface BodyRun {
  frame: Frame;
  /** One for each statement, and one for the end. */
  checkpoints: Checkpoint[];
  usesAtEnd: number;
}

export function checkpointAt(freeFrom: number, start: number, { mode, setAt }: Section): Checkpoint {
  return { freeFrom, start, mode, setAt, usesSection: false };
}

export function evaluateBody(replay: Replay, node: ModuleBody | SingletonBody, frame: Frame): Value {
  const { clock, graph, tables } = replay;
  if (replay.isOnFuel || !replay.isLoadTime(frame)) return replay.evaluate(node.body, frame);
  const { section } = frame;
  const statements = statementsOf(node.body);
  const checkpoints: Checkpoint[] = [];
  let isKept = tables.reads !== undefined && frame.self.kind === "module";
  let { uses } = section;
  const nextCheckpoint = (): void => {
    clock.now += SPARE_TICKS;
    isKept &&= !clock.region && !section.setIn;
    if (!isKept) return;
    if (section.uses > uses) (checkpoints[checkpoints.length - 1] as Checkpoint).usesSection = true;
    uses = section.uses;
    checkpoints.push(checkpointAt(clock.now - SPARE_TICKS, clock.now, section));
  };
  const value = evaluateSequence(replay, statements, frame, nextCheckpoint);
  nextCheckpoint();
  if (isKept && checkpoints.length > statements.length && !replay.run.jump)
    graph.tracer.open(node).bodyRun = { frame, checkpoints, usesAtEnd: uses };
  return value;
}
