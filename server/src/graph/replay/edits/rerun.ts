import type { Node } from "../../../syntax/nodes";
import type { StatementEdit } from "../../../syntax/patch";
import { statementsOf } from "../../../syntax/reading";
import { forEachDescendant } from "../../../syntax/shapes";
import { replaceList } from "../../model/lists";
import type { RubyModule } from "../../model/modules";
import { UNKNOWN_MACROS } from "../../records/table-reads";
import { traceOf } from "../../records/traces";
import type { Replay } from "../replay";
import { newRun } from "../run";
import { type BodyRun, type Checkpoint, checkpointAt } from "./checkpoints";
import { effectOf, type Slot, type StatementEffect } from "./plain-statements";

/** Statements that take the place of others, whose checkpoints begin at `first`. */
interface Exchange {
  first: Checkpoint;
  next: Checkpoint;
  removed: readonly Plain[];
  added: readonly Plain[];
}

interface Plain extends StatementEffect {
  node: Node;
}

/**
 * Takes back what some statements of a class body did, and runs their successors at the same time of the replay. That
 * gives the graph of a fresh replay if all are plain, and nothing else read or built on what they define. Otherwise
 * it says what stands in the way, and the graph is of no more use. The body must hold the new statements already.
 */
export function rerun(replay: Replay, { holder, at, removed, added }: StatementEdit): string | undefined {
  const run = traceOf(holder).bodyRun;
  if (!run) return "it changed a class body that does not surely run";
  const { frame, checkpoints } = run;
  const self = frame.self as RubyModule;
  const [before, after] = [plainAmong(replay, removed, self), plainAmong(replay, added, self)];
  if (!before || !after) return "it changed more than methods and their visibility";

  const exchange = {
    first: checkpoints[at] as Checkpoint,
    next: checkpoints[at + removed.length] as Checkpoint,
    removed: before,
    added: after,
  };
  const changesMode = [...before, ...after].some(({ startsSection }) => startsSection);
  const following = statementsOf(holder.body).slice(at + added.length);
  const section = changesMode ? restOfSection(replay, run, following, at + removed.length) : NO_SECTION;
  if (!section) return "it changed a section in which other code defines";

  const exchanges = [exchange, ...section.exchanges];
  const slots = exchanges.flatMap((each) => [...each.removed, ...each.added].flatMap((plain) => plain.slots));
  retract(replay, run, exchanges);
  const needed = slots.find((slot) => isNeededElsewhere(replay, slot, exchange.first.freeFrom));
  if (needed) return `other load-time code may depend on \`${needed.name}\``;
  const changesMacros = [...before, ...after].some(({ isUnknownMacro }) => isUnknownMacro);
  if (changesMacros && replay.tables.reads?.mayHaveRead(self, UNKNOWN_MACROS)) return "load-time code asks what the class has";

  const made = runAgain(replay, run, exchanges, section);
  if (!made) return "its new statements cannot be run in place";
  checkpoints.splice(at, removed.length, ...made);
  for (const { owner, name } of slots) replay.graph.reindex(owner, name);

  return undefined;
}

function plainAmong(replay: Replay, statements: readonly Node[], self: RubyModule): Plain[] | undefined {
  const plain = statements.flatMap((node) => {
    const effect = effectOf(replay, node, self);
    return effect ? [{ ...effect, node }] : [];
  });
  return plain.length === statements.length ? plain : undefined;
}

/** What stands between a changed modifier and the next one. */
interface RestOfSection {
  /** Each plain statement, in exchange for itself. */
  exchanges: Exchange[];
  /** The checkpoints that begin in the new mode. */
  checkpoints: Checkpoint[];
  lastsToEnd: boolean;
}

const NO_SECTION: RestOfSection = { exchanges: [], checkpoints: [], lastsToEnd: false };

function restOfSection(
  replay: Replay,
  run: BodyRun,
  statements: readonly Node[],
  firstCheckpoint: number,
): RestOfSection | undefined {
  const { frame, checkpoints, usesAtEnd } = run;
  const exchanges: Exchange[] = [];
  for (const [offset, node] of statements.entries()) {
    const index = firstCheckpoint + offset;
    const [first, next] = checkpoints.slice(index, index + 2) as [Checkpoint, Checkpoint];
    const plain = plainAmong(replay, [node], frame.self as RubyModule);
    if (plain?.[0]?.startsSection)
      return { exchanges, checkpoints: checkpoints.slice(firstCheckpoint, index + 1), lastsToEnd: false };
    if (plain) exchanges.push({ first, next, removed: plain, added: plain });
    else if (first.usesSection) return undefined;
  }
  return frame.section.uses > usesAtEnd
    ? undefined
    : { exchanges, checkpoints: checkpoints.slice(firstCheckpoint), lastsToEnd: true };
}

function retract({ graph }: Replay, { frame }: BodyRun, exchanges: readonly Exchange[]): void {
  const gone = new Set<Node>();
  for (const { first, next, removed } of exchanges) {
    for (const { node, slots, isUnknownMacro } of removed) {
      for (const entry of slots.flatMap(({ owner, name }) => owner.methods.get(name) ?? []))
        if (first.freeFrom < entry.stamp.time && entry.stamp.time <= next.freeFrom) graph.dropEntry(entry);
      const self = frame.self as RubyModule;
      if (isUnknownMacro) self.macroGaps = self.macroGaps.filter(({ place }) => place?.node !== node);
      forEachDescendant(node, (each) => gone.add(each));
    }
  }
  graph.tracer.forget(gone);
  replaceList(graph.steps, frame.file, graph.steps.get(frame.file)?.filter(({ node }) => !gone.has(node)) ?? []);
}

function isNeededElsewhere({ tables: { reads } }: Replay, { owner, name }: Slot, since: number): boolean {
  const hasLaterEntry = owner.methods.get(name)?.some(({ stamp }) => stamp.time > since) === true;
  return !reads || hasLaterEntry || reads.wasListed(owner) || reads.mayHaveRead(owner, name);
}

/** Returns the checkpoints of the first exchange's statements. */
function runAgain(replay: Replay, run: BodyRun, exchanges: readonly Exchange[], rest: RestOfSection): Checkpoint[] | undefined {
  const { clock, graph } = replay;
  const { frame } = run;
  const { section } = frame;
  const [{ now }, atEnd] = [clock, { ...section }];
  const [edited, ...others] = exchanges as [Exchange, ...Exchange[]];
  Object.assign(section, { mode: edited.first.mode, setAt: edited.first.setAt, setIn: undefined });
  clock.file = frame.file;
  graph.order.isComplete = false;
  replay.run = newRun();

  const made = runBetween(replay, run, edited);
  for (const checkpoint of rest.checkpoints) Object.assign(checkpoint, { mode: section.mode, setAt: section.setAt });
  const isDone = others.every((each) => {
    const [checkpoint] = runBetween(replay, run, each) ?? [];
    return checkpoint && Object.assign(each.first, checkpoint);
  });

  Object.assign(section, rest.lastsToEnd ? { uses: atEnd.uses } : atEnd);
  Object.assign(clock, { now, file: undefined });
  graph.order.isComplete = true;
  return isDone ? made : undefined;
}

/** Undefined if the free ticks do not last, or a modifier names a method that the module itself lacks. */
function runBetween(replay: Replay, { frame }: BodyRun, { first, next, added }: Exchange): Checkpoint[] | undefined {
  const { clock } = replay;
  const { section } = frame;
  const checkpoints: Checkpoint[] = [];
  clock.now = first.freeFrom;
  for (const { node, modified } of added) {
    const { uses } = section;
    // Some room stays free on either side, for the next edit.
    const checkpoint = checkpointAt(
      clock.now,
      clock.now + 1 + Math.floor((next.start - clock.now) / (8 * added.length)),
      section,
    );
    clock.now = checkpoint.start;
    replay.evaluate(node, frame);
    const isOwn = ({ owner, name }: Slot): boolean =>
      owner.methods.get(name)?.every(({ kind }) => kind === "definition") === true;
    if (clock.now >= next.start || !modified.every(isOwn)) return undefined;
    checkpoint.usesSection = section.uses > uses;
    checkpoints.push(checkpoint);
  }
  next.freeFrom = clock.now;
  return checkpoints;
}
