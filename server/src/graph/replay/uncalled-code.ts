import { call } from "../../syntax/lower/lowering";
import type { Block, Def } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { KeySet, nameOfUse, USE, useKey } from "../../syntax/uses";
import type { Graph } from "../graph";
import type { MethodEntry, RubyModule } from "../model/modules";
import { type Proc, UNKNOWN, type Value } from "../model/values";
import { traceOf } from "../records/traces";
import { type Frame, Locals, newExit, openSection } from "./frame";
import type { Replay } from "./replay";
import { HOOKS, newRun } from "./run";
import { callBlock, runMethod } from "./walk/bodies";
import { anyInstanceOf } from "./walk/modules";

/** A macro of a module that more classes extend is run for an unknown class instead. */
const MAX_EXTENDERS = 12;

/**
 * Runs the methods and blocks that may change a table at a time that we can't tell, with unknown arguments. What
 * they do is recorded as possible at any time.
 */
export function runUncalledCode(replay: Replay): void {
  const { graph, procs } = replay;
  const called = namesCalledByUnreplayedCode(replay);
  const isNamed = namesUsedIn(graph);
  const seen = new Set<Def | Block>();
  let nextProc = 0;
  for (let hasRun = true; hasRun; ) {
    hasRun = nextProc < procs.length;
    for (; nextProc < procs.length; nextProc++) {
      const proc = procs[nextProc] as Proc;
      if (proc.usage || !proc.block.defines || seen.has(proc.block)) continue;
      seen.add(proc.block);
      replay.pause();
      runBlock(replay, proc);
    }
    for (const code of graph.tracer.definers) {
      if (seen.has(code)) continue;
      seen.add(code);
      const { entries, firstRun, isAbandoned } = traceOf(code);
      const isFollowed = ({ name, owner }: MethodEntry): boolean =>
        HOOKS.has(name) || (firstRun !== undefined && !called.has(name)) || replay.standsInFor(owner, name);
      if (entries.every(isFollowed) && !isAbandoned) continue;
      // The project and its gems are all the code there is, so a gem's macro that none of them names is never called.
      const isIdle = ({ name, definedAt }: MethodEntry): boolean =>
        definedAt?.file.origin === "gem" && !CALLED_BY_RUBY.test(name) && !isNamed(name);
      if (entries.every(isIdle)) continue;
      replay.pause();
      hasRun = true;
      for (const entry of new Map(entries.map((each) => [each.owner, each])).values()) runEntry(replay, entry, code);
    }
  }
}

const CALLED_BY_RUBY = /^(?:initialize\w*|\w+_missing\??|call|\W+)$/;

function namesUsedIn({ loaded, idleNames }: Graph): (name: string) => boolean {
  let keys: KeySet | undefined;
  return (name) => {
    if (!keys) {
      keys = new KeySet();
      for (const { uses } of loaded) keys.addUsesOf(uses);
    }
    idleNames.add(name);
    return [USE.sent, USE.sentToSelf, USE.mentioned].some((kind) => keys?.has(useKey(kind, name)));
  };
}

/** Of the methods that define, those that some method or block calls which the replay did not run. */
function namesCalledByUnreplayedCode({ graph, procs }: Replay): Set<string> {
  const keys = new KeySet();
  for (const { entries, firstRun } of graph.tracer.definers.map(traceOf))
    if (firstRun !== undefined) for (const { name } of entries) graph.macroNames.add(name);
  for (const name of graph.macroNames) for (const kind of [USE.sent, USE.sentToSelf, USE.mentioned]) keys.add(useKey(kind, name));
  const called = new Set<string>();
  const callsAtLoadTime = new Set<SourceFile>();
  for (const file of graph.loaded) {
    const { uses } = file;
    uses.keys.forEach((key, index) => {
      if (!keys.has(key)) return;
      const name = nameOfUse(key);
      for (const unit of uses.unitsOfNth(index)) {
        const def = file.unit(unit);
        if (!def) callsAtLoadTime.add(file);
        else if (!HOOKS.has(def.name) && def.name !== name && (traceOf(def).firstRun === undefined || traceOf(def).isAbandoned))
          called.add(name);
      }
    });
  }
  for (const { block, frame, usage } of procs) {
    // A block that defines is run below, with the very arguments that it passes.
    if (usage === "run" || block.defines || !callsAtLoadTime.has(frame.file)) continue;
    forEachDescendant(block, (node) => {
      const name = node.kind === "call" ? node.name : literalName(node);
      if (name !== undefined && graph.macroNames.has(name)) called.add(name);
    });
  }
  return called;
}

function runBlock(replay: Replay, proc: Proc): void {
  const { self } = proc.frame;
  const at = { file: proc.frame.file, node: proc.block };
  if (self.kind === "module")
    replay.tables.addMacroGap(self, "computed-target", "this block defines, and may run with any `self`", at);
  const kept = traceOf(proc.block).keptSelf?.module;
  const given = { self: kept ? anyInstanceOf(kept) : UNKNOWN, section: openSection(kept) };
  runAtAnyTime(replay, proc.frame.file, () => callBlock(replay, proc, undefined, given));
}

function runEntry(replay: Replay, entry: MethodEntry, code: Def | Block): void {
  const { body } = entry;
  const file = body.kind === "def" ? body.file : body.kind === "block" ? body.proc.frame.file : undefined;
  if (!file) return;
  const node = call(code, null, entry.name, { start: code.start, end: code.start }, "implied", []);
  for (const receiver of receiversOf(entry.owner)) {
    const frame: Frame = {
      file,
      self: receiver,
      nesting: replay.graph.topLevel,
      section: openSection(undefined),
      obeysSection: false,
      locals: new Locals(),
      method: { entry, args: [], block: undefined, origin: { file, node: code } },
      body: code,
      holes: [],
      returnsFrom: newExit(),
      leaves: undefined,
    };
    runAtAnyTime(replay, file, () =>
      runMethod(replay, entry, {
        frame,
        node,
        receiver,
        name: entry.name,
        args: [UNKNOWN],
        hasUnknownArity: true,
        block: UNKNOWN,
      }),
    );
  }
}

function receiversOf(owner: RubyModule): Value[] {
  if (owner.attached) return [owner.attached];
  if (owner.name === "Module" || owner.name === "Class" || owner.superclass?.name === "Module") return [UNKNOWN];
  const extenders = owner.includers.flatMap(({ attached }) => attached ?? []);
  if (extenders.length > 0 && extenders.length <= MAX_EXTENDERS) return extenders;
  return [owner.isClass || (extenders.length === 0 && owner.includers.length > 0) ? anyInstanceOf(owner) : UNKNOWN];
}

function runAtAnyTime(replay: Replay, file: SourceFile, work: () => Value): void {
  replay.clock.file = file;
  replay.run = newRun();
  replay.clock.within("any time", () => replay.withFuel(work));
  replay.clock.file = undefined;
}
