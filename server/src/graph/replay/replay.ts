import type { Node } from "../../syntax/nodes";
import { KeySet, useKey } from "../../syntax/uses";
import { CALLING_USES } from "../bundle/name-filter";
import type { Graph } from "../graph";
import { ConstantFinder } from "../lookup/constants";
import { append } from "../model/lists";
import type { Place, RubyModule } from "../model/modules";
import { Clock } from "../model/timeline";
import { type Proc, UNKNOWN, type Value } from "../model/values";
import type { Step } from "../records/steps";
import type { TableReads } from "../records/table-reads";
import { momentOf } from "../records/traces";
import { type Frame, type Invocation, madeUpCall, openSection } from "./frame";
import type { Host, Macro, Macros } from "./host";
import { callIntrinsic } from "./intrinsics";
import { FUEL, MAX_HEIGHT, MAX_RECORDED_VALUES, OUT_OF_FUEL } from "./limits";
import { Loader, topFrameOf } from "./loader";
import { HOOKS, newRun, UNLIMITED } from "./run";
import { Tables } from "./tables";
import { callBlock } from "./walk/bodies";
import { invoke } from "./walk/calls";
import { evaluateNode } from "./walk/expressions";
import { createClass } from "./walk/modules";

/** An abstract interpreter for the steps that build method tables. It runs facts, never Ruby. */
export class Replay implements Host {
  readonly clock = new Clock(() => this.run.stack.length > 0);
  readonly tables: Tables;
  readonly loader = new Loader(this);
  readonly macros = new Map<string, Macro[]>();
  readonly procs: Proc[] = [];

  run = newRun();
  height = 0;
  private projectsUses: KeySet | undefined;

  constructor(
    readonly graph: Graph,
    private readonly libraries: readonly Macros[],
    reads: TableReads | undefined,
    /** Lets other work in, between two files. It may throw `Cancelled`. */
    readonly pause: () => void,
  ) {
    this.tables = new Tables(graph, this.clock, this.earnFuel, reads);
    for (const { macros } of libraries) for (const [name, macro] of Object.entries(macros)) append(this.macros, name, macro);
  }

  evaluate(node: Node, frame: Frame): Value {
    const { run } = this;
    if ((run.fuel !== UNLIMITED && --run.fuel < 0) || this.height > MAX_HEIGHT) throw OUT_OF_FUEL;
    this.height++;
    const value = evaluateNode(this, node, frame);
    this.height--;
    return value;
  }

  get isOnFuel(): boolean {
    return this.run.fuel !== UNLIMITED;
  }

  /** Gives work a budget, unless it already runs on one. Returns undefined where the budget did not last. */
  withFuel(work: () => Value): Value | undefined {
    const { run, height, clock } = this;
    if (run.fuel !== UNLIMITED) {
      // A block that is run takes the stack of several nodes.
      this.height += 2;
      const value = work();
      this.height = height;
      return value;
    }
    const { region } = clock;
    const { fuelOfFile } = run;
    run.fuel = FUEL.start;
    try {
      return work();
    } catch (error) {
      if (error !== OUT_OF_FUEL) throw error;
      // Each method on the way led to the long stretch, though the innermost may only have been unlucky.
      if (run.fuelOfFile === fuelOfFile)
        for (const body of run.stack.slice(0, Math.max(1, run.stack.length - 2))) this.graph.tracer.open(body).fruitlessRuns++;
      for (const body of run.stack.splice(0)) this.graph.tracer.abandon(body);
      clock.leaveTo(region);
      run.jump = undefined;
      this.height = height;
      return undefined;
    } finally {
      run.fuel = UNLIMITED;
    }
  }

  readonly earnFuel = (characters = 0): void => {
    const { run } = this;
    if (run.fuel === UNLIMITED || run.fuelOfFile <= 0) return;
    const earned = characters > 0 ? Math.ceil(characters / FUEL.charactersPerStep) : FUEL.earned;
    run.fuelOfFile -= earned;
    run.fuel += earned;
  };

  /** A library's macro has answered every call of that method, so its own code tells nothing more. */
  standsInFor({ label }: RubyModule, name: string): boolean {
    return this.libraries.some(({ replaces }) => replaces?.(label, name));
  }

  constants(frame: Frame): ConstantFinder {
    return new ConstantFinder(this.graph, frame.file, this.loader.autoload);
  }

  isLoadTime(frame: Frame): boolean {
    return !frame.method && !this.clock.runsAtAnyTime && this.graph.isChecked(frame.file);
  }

  /** Notes that a piece of load-time code runs now. */
  record(node: Node, frame: Frame, value?: Value): void {
    if (this.isLoadTime(frame)) this.addMoment(node, value);
    // In a method that changes tables, it matters where a call stands among the changes.
    else if (node.kind === "call" && frame.body.kind === "def" && frame.body.defines && this.graph.isChecked(frame.file))
      this.addMoment(node, undefined);
  }

  private addMoment(node: Node, value: Value | undefined): void {
    const { now } = this.clock;
    const moment = momentOf(node);
    if (!moment) return void this.graph.tracer.addMoment(node, { from: now, to: now, values: value ? [value] : [] });
    moment.to = now;
    if (!value || moment.values.includes(value)) return;
    if (moment.values.length < MAX_RECORDED_VALUES) moment.values.push(value);
    else moment.values = [UNKNOWN];
  }

  note(frame: Frame, step: Step): void {
    // A hook raises in the middle of the `include` that runs it.
    const isInHook = step.kind === "missing-target" && frame.method !== undefined && HOOKS.has(frame.method.entry.name);
    if (this.isLoadTime(frame) || (isInHook && !this.clock.runsAtAnyTime && frame.file.origin === "project"))
      append(this.graph.steps, frame.file, step);
  }

  /** The intrinsics run blocks and make calls in their turn, so the walk reaches them through the replay. */
  callIntrinsic(call: Invocation): Value | undefined {
    this.tables.running = call;
    return callIntrinsic(this, call);
  }

  send(from: Invocation, receiver: Value, name: string, args: Value[], block?: Value): Value {
    return invoke(this, { frame: from.frame, node: from.node, receiver, name, args, hasUnknownArity: false, block });
  }

  ask(receiver: Value, name: string, { file, node }: Place): Value {
    const frame = topFrameOf(this.graph, file);
    return invoke(this, { frame, node: madeUpCall(node), receiver, name, args: [], hasUnknownArity: false, block: undefined });
  }

  evaluateIn(module: Value, proc: Proc, args: Value[] = [module]): Value {
    const definee = module.kind === "module" ? module : undefined;
    return callBlock(this, proc, args, { self: module, section: openSection(definee) });
  }

  call(proc: Proc, args: Value[] = []): Value {
    return callBlock(this, proc, args);
  }

  subclass(from: Invocation, superclass: RubyModule): RubyModule {
    const created = createClass(this, undefined, superclass, { file: from.frame.file, node: from.node });
    this.send(from, superclass, "inherited", [created]);
    return created;
  }

  module(name: string): RubyModule | undefined {
    const found = new ConstantFinder(this.graph, this.clock.file, this.loader.autoload).path(this.graph.topLevel, name);
    // Only an autoloader makes the namespace of `class Turbo::Streams::TagBuilder`.
    if (!found && this.graph.loadPath.homeOf(name)?.origin === "gem") this.loader.autoload(name);
    return found;
  }

  isNamedByProject(name: string): boolean {
    if (!this.projectsUses) {
      this.projectsUses = new KeySet();
      for (const { origin, uses } of this.loader.loaded) if (origin === "project") this.projectsUses.addUsesOf(uses);
    }
    this.graph.idleNames.add(name);
    return CALLING_USES.some((kind) => this.projectsUses?.has(useKey(kind, name)));
  }

  require(feature: string): void {
    this.loader.require(feature, false, undefined);
  }
}
