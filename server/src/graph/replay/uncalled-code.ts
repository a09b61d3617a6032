import { cap } from "../../syntax/caps";
import type { Block, Def } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { KeySet, nameOfUse, useKey } from "../../syntax/uses";
import { CALLING_USES, mayHold } from "../bundle/name-filter";
import { append } from "../model/lists";
import type { MethodEntry, RubyModule } from "../model/modules";
import { type Proc, UNKNOWN, type Value } from "../model/values";
import { traceOf } from "../records/traces";
import { type Frame, Locals, madeUpCall, newExit, openSection } from "./frame";
import type { Replay } from "./replay";
import { HOOKS, newRun } from "./run";
import { callBlock, runMethod } from "./walk/bodies";
import { anyInstanceOf } from "./walk/modules";

/** A macro of a module that more classes extend is run for an unknown class instead. */
const MAX_EXTENDERS = cap(12);

/** The bodies that define, as the bundle layer leaves them. Each stands in an object, so that its file is not decoded yet. */
export interface UncalledCode {
  /** Those that were not run, by their names. A call in the project may be a reason to. */
  waiting: Map<string, { code: Def | Block }[]>;
  /** Those of mixins that were, with how many includers the mixin had then. */
  ranInMixins: { entry: MethodEntry; code: Def | Block; includers: number }[];
}

/**
 * Runs the methods and blocks that may change a table at a time that we can't tell, with unknown arguments. What
 * they do is recorded as possible at any time.
 */
export function runUncalledCode(replay: Replay): UncalledCode {
  const { graph, procs } = replay;
  const { tracer, layer } = graph;
  const isNamed = namesUsedIn(replay);
  const ofLayer = new Set(wakeLayer(replay, isNamed.here));
  const called = namesCalledByUnreplayedCode(replay);
  const left: UncalledCode = { waiting: new Map(), ranInMixins: [] };
  const seen = new Set<Def | Block>();
  let [nextProc, nextDefiner] = [0, 0];
  while (nextProc < procs.length || nextDefiner < tracer.definers.length) {
    for (; nextProc < procs.length; nextProc++) {
      const proc = procs[nextProc] as Proc;
      if (proc.usage || !(proc.block.defines || proc.runsAtBoot) || seen.has(proc.block)) continue;
      seen.add(proc.block);
      replay.pause();
      runBlock(replay, proc);
    }
    for (; nextDefiner < tracer.definers.length; nextDefiner++) {
      const code = tracer.definers[nextDefiner] as Def | Block;
      const { entries, firstRun, isAbandoned, ranUncalled } = traceOf(code);
      if (seen.has(code) || ranUncalled) continue;
      seen.add(code);
      const isCalled = (name: string): boolean =>
        called.has(name) || (layer !== undefined && !ofLayer.has(code) && isNamed.inLayer(name));
      const isFollowed = ({ name, owner }: MethodEntry): boolean =>
        HOOKS.has(name) || (firstRun !== undefined && !isCalled(name)) || replay.standsInFor(owner, name);
      // The project and its gems are all the code there is, so a gem's macro that none of them names is never called.
      const isIdle = ({ name, definedAt }: MethodEntry): boolean =>
        definedAt?.file.origin === "gem" && !CALLED_BY_RUBY.test(name) && !isNamed.anywhere(name);
      if ((entries.every(isFollowed) && !isAbandoned) || entries.every(isIdle)) {
        for (const { name } of entries) if (!HOOKS.has(name)) append(left.waiting, name, { code });
        continue;
      }
      replay.pause();
      tracer.open(code).ranUncalled = true;
      for (const entry of new Map(entries.map((each) => [each.owner, each])).values()) {
        if (!entry.owner.isClass) left.ranInMixins.push({ entry, code, includers: entry.owner.includers.length });
        runEntry(replay, entry, code, receiversOf(entry.owner));
      }
    }
  }
  return left;
}

/** Takes up what the project gives the bundle layer's code a reason to do. Returns the bodies that it names. */
function wakeLayer(replay: Replay, isNamedHere: (name: string) => boolean): (Def | Block)[] {
  const { layer, tracer } = replay.graph;
  if (!layer) return [];
  for (const ran of layer.ranInMixins) {
    const { owner } = ran.entry;
    const extenders = owner.includers.slice(ran.includers).flatMap(({ attached }) => attached ?? []);
    if (extenders.length > 0 && receiversOf(owner).includes(extenders[0] as Value))
      runEntry(replay, ran.entry, ran.code, extenders);
  }
  const named = [...layer.waiting].flatMap(([name, all]) => (isNamedHere(name) ? all.map(({ code }) => code) : []));
  tracer.definers.unshift(...named);
  return named;
}

const CALLED_BY_RUBY = /^(?:initialize\w*|\w+_missing\??|call|\W+)$/;

/** Whether the loaded code names a method: that of this replay, that of the layer below it, or either. */
function namesUsedIn({
  graph: { layer, idleNames },
  loader,
}: Replay): Record<"here" | "inLayer" | "anywhere", (name: string) => boolean> {
  let keys: KeySet | undefined;
  const here = (name: string): boolean => {
    if (!keys) {
      keys = new KeySet();
      for (const { uses } of loader.loaded) keys.addUsesOf(uses);
    }
    return CALLING_USES.some((kind) => keys?.has(useKey(kind, name)));
  };
  const inLayer = (name: string): boolean =>
    layer !== undefined && CALLING_USES.some((kind) => mayHold(layer.calledInLoaded, name, kind));
  return { here, inLayer, anywhere: (name) => idleNames.add(name) && (here(name) || inLayer(name)) };
}

/** Of the methods that define, those that some method or block calls which the replay did not run. */
function namesCalledByUnreplayedCode({ graph, procs, loader }: Replay): Set<string> {
  const keys = new KeySet();
  for (const { entries, firstRun } of graph.tracer.definers.map(traceOf))
    if (firstRun !== undefined) for (const { name } of entries) graph.macroNames.add(name);
  for (const name of graph.macroNames) for (const kind of CALLING_USES) keys.add(useKey(kind, name));
  const called = new Set<string>();
  const namedAtLoadTime = new Map<SourceFile, string[]>();
  for (const file of loader.loaded) {
    const { uses } = file;
    uses.keys.forEach((key, index) => {
      if (!keys.has(key)) return;
      const name = nameOfUse(key);
      for (const unit of uses.unitsOfNth(index)) {
        const def = file.unit(unit);
        if (!def) append(namedAtLoadTime, file, name);
        else if (!HOOKS.has(def.name) && def.name !== name && (traceOf(def).firstRun === undefined || traceOf(def).isAbandoned))
          called.add(name);
      }
    });
  }
  for (const { block, frame, usage } of procs) {
    // A block that defines is run below, with the very arguments that it passes.
    const names = usage === "run" || block.defines ? undefined : namedAtLoadTime.get(frame.file);
    // Most examples name only what is known to be called, such as `create`, and need not be decoded.
    if (!names || names.every((name) => called.has(name))) continue;
    forEachDescendant(block, (node) => {
      const name = node.kind === "call" ? node.name : literalName(node);
      if (name !== undefined && names.includes(name)) called.add(name);
    });
  }
  return called;
}

function runBlock(replay: Replay, proc: Proc): void {
  const { self } = proc.frame;
  const at = { file: proc.frame.file, node: proc.block };
  if (self.kind === "module" && proc.block.defines)
    replay.tables.addMacroGap(self, "computed-target", "this block defines, and may run with any `self`", at);
  const kept = traceOf(proc.block).keptSelf?.module;
  const given = { self: kept ? anyInstanceOf(kept) : UNKNOWN, section: openSection(kept) };
  runAtAnyTime(replay, proc.frame.file, () => callBlock(replay, proc, undefined, given), proc.runsAtBoot);
}

function runEntry(replay: Replay, entry: MethodEntry, code: Def | Block, receivers: readonly Value[]): void {
  const { body } = entry;
  const file = body.kind === "def" ? body.file : body.kind === "block" ? body.proc.frame.file : undefined;
  if (!file) return;
  const node = madeUpCall(code);
  for (const receiver of receivers) {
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

function runAtAnyTime(replay: Replay, file: SourceFile, work: () => Value, isOfBoot = false): void {
  replay.clock.file = file;
  replay.run = newRun();
  const run = (): unknown => replay.withFuel(work);
  if (isOfBoot) replay.clock.asAtBoot(run);
  else replay.clock.within("any time", run);
  replay.clock.file = undefined;
}
