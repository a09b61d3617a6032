import type { ModuleBody, SingletonBody } from "../../../syntax/nodes";
import { hasHole } from "../../../syntax/vocabulary";
import { gapOf } from "../../gaps/gap";
import { isNamedAfter } from "../../loading/load-path";
import { ConstantFinder, qualify } from "../../lookup/constants";
import { extended } from "../../model/lists";
import type { Place, RubyModule } from "../../model/modules";
import { UNKNOWN, type Value } from "../../model/values";
import { evaluateBody } from "../edits/checkpoints";
import { type Frame, frameLike, Locals, madeUpCall, openSection } from "../frame";
import type { Replay } from "../replay";
import { singletonTargetOf, valueOfTarget } from "./definitions";
import { filled } from "./operands";

export function evaluateModule(replay: Replay, node: ModuleBody, frame: Frame): Value {
  const { path } = node;
  const scope = path.rooted ? replay.graph.object : path.scope ? replay.evaluate(path.scope, frame) : frame.nesting.module;
  if (path.scope) replay.record(path, frame, scope);
  const parent = node.superclass ? replay.evaluate(node.superclass, frame) : undefined;
  const name = filled(path.name, frame);
  const module = scope?.kind === "module" && !hasHole(name) ? open(replay, node, frame, scope, name, parent) : UNKNOWN;
  return runInside(replay, node, module, frame);
}

export function evaluateSingleton(replay: Replay, node: SingletonBody, frame: Frame): Value {
  return runInside(replay, node, valueOfTarget(singletonTargetOf(replay, replay.evaluate(node.target, frame))), frame);
}

function runInside(replay: Replay, node: ModuleBody | SingletonBody, self: Value, outer: Frame): Value {
  const module = self.kind === "module" ? self : undefined;
  const isForeign = !module && node.kind === "module" && node.path.scope?.kind === "call";
  const nesting = { module, parent: outer.nesting, isForeign };
  const definee = module ?? (self.kind === "unknown" && self.within ? { singletonOf: anyInstanceOf(self.within) } : undefined);
  const frame = frameLike(outer, {
    self,
    nesting,
    section: openSection(definee),
    obeysSection: true,
    locals: new Locals(),
    body: node,
  });
  replay.graph.tracer.open(node).nesting = nesting;
  replay.record(node, frame, self);
  return evaluateBody(replay, node, frame);
}

/** Any instance of a module. */
export function anyInstanceOf(module: RubyModule): Value {
  return { kind: "object", class: module, singleton: undefined, allocation: undefined, isAnyInstance: true };
}

function open(
  replay: Replay,
  node: ModuleBody,
  frame: Frame,
  scope: RubyModule,
  name: string,
  parent: Value | undefined,
): RubyModule {
  const { graph, loader, clock } = replay;
  const { file } = frame;
  const qualified = qualify(scope, name);
  const entries = new ConstantFinder(graph, file, loader.autoloadToReopen).entriesOf(scope, name) ?? [];
  const superclass =
    parent && (parent.kind === "module" && parent.isClass ? parent : graph.unresolvedModule("an unknown class", true));
  const fits = (value: Value): value is RubyModule =>
    value.kind === "module" &&
    (value.origin === "unresolved" || (value.isClass === node.isClass && agrees(value.superclass, superclass)));
  const removedAt = scope.removedConstants?.get(name) ?? -1;
  const fitting = entries.filter(({ value, stamp }) => fits(value) && stamp.time > removedAt);
  const existing = (fitting.findLast(({ stamp }) => stamp.file === file) ?? fitting[0])?.value as RubyModule | undefined;
  if (existing) {
    if (existing.origin === "source" && qualified && graph.loadPath.homeOf(qualified) === file && isNamedAfter(file, name)) {
      existing.namedFile = file;
      existing.definedAt = { file, node: node.path };
    }
    return existing;
  }
  if (scope.origin === "unresolved" && !superclass && qualified && !isNamedAfter(file, name))
    return graph.unresolvedModule(qualified, node.isClass);

  const at = { file, node: node.path };
  const module = node.isClass
    ? createClass(replay, qualified, superclass ?? graph.object, at)
    : createModule(replay, qualified, at);
  module.isOriginal = superclass !== undefined;
  if (clock.isConditional && !clock.runsAtAnyTime && !frame.method && loader.requirersOfUnread.has(file)) {
    const message = `${module.label} is defined only under a condition, and may otherwise come from a library`;
    module.fallback = gapOf("unread-file", message, at, clock.stampOfNow(), "publishes");
  }
  // The constant already holds something that we could not follow, and this reopens it.
  if (entries.some(({ value }) => value.kind === "unknown") && !superclass) replay.tables.mixIn(module, undefined, "include", at);
  graph.addConstant(scope, name, { value: module, assignedAt: undefined, stamp: clock.stamp() });
  if (superclass) {
    const call = madeUpCall(node);
    const from = {
      frame,
      node: call,
      receiver: superclass,
      name: "inherited",
      args: [],
      hasUnknownArity: false,
      block: undefined,
    };
    replay.send(from, superclass, "inherited", [module]);
  }
  return module;
}

/** Ruby refuses to reopen a class with another superclass, so two that differ are never loaded together. */
function agrees(existing: RubyModule | undefined, written: RubyModule | undefined): boolean {
  return (
    !written ||
    existing === written ||
    (existing?.origin !== "source" && existing?.name !== "Object" && written.name === undefined)
  );
}

export function createClass(replay: Replay, name: string | undefined, superclass: RubyModule, at: Place): RubyModule {
  const created = replay.graph.newModule(name, true, superclass, "source", replay.clock.stamp());
  return Object.assign(created, { definedAt: at, isOriginal: true });
}

export function createModule(replay: Replay, name: string | undefined, at: Place): RubyModule {
  const created = replay.graph.newModule(name, false, undefined, "source", replay.clock.stamp());
  const madeBy = at.node.kind === "call" && !at.node.receiver ? at.node.name : undefined;
  return Object.assign(created, { definedAt: at, isOriginal: true, madeBy });
}

export function setConstant(replay: Replay, owner: RubyModule, name: string, value: Value, at: Place): void {
  if (hasHole(name)) {
    const message = `a constant whose name is computed is set in ${owner.label}`;
    // `const_missing` sets only what was not found.
    if (replay.tables.running?.frame.method?.entry.name !== "const_missing")
      owner.constantGaps = extended(
        owner.constantGaps,
        gapOf("computed-constant", message, at, replay.clock.stampOfNow(), "defines", name),
      );
    return;
  }
  if (value.kind === "module" && !value.attached) value.name ??= qualify(owner, name);
  replay.graph.addConstant(owner, name, {
    value,
    assignedAt: value.kind === "module" ? undefined : at,
    stamp: replay.clock.stamp(),
  });
}
