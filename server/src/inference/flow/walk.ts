import type { Assignment, Begin, Block, Call, Conditional, Def, Jump, Local, Node, Parameter, Super } from "../../syntax/nodes";
import { isSentToSelf, variableBehind, withoutParentheses } from "../../syntax/reading";
import { forEachChild } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { ADDERS, ITERATORS } from "../../syntax/vocabulary";
import { type Binding, bodyAround, type Flow, type Handler, type Scope, type Site, UNSET } from "./flow";
import { mergeOf, State } from "./state";
import { Attempt, Repetition, type Tracked } from "./stretches";
import { classTestOf, expectedOfBlock, expectedOfReceiver, namesTestedBy } from "./tests";

export function flowOf(file: SourceFile, def: Def | null): Flow {
  return new FlowWalk(file, def).flow;
}

const NEVER_RETURN = new Set(["raise", "fail", "throw", "abort", "exit", "exit!"]);

/** After these, a collection may no longer hold what it was given. */
const REWRITERS = new Set([
  "clear",
  "fill",
  "replace",
  "map!",
  "collect!",
  "flatten!",
  "transform_values!",
  "transform_keys!",
  "update",
]);

class FlowWalk {
  readonly flow: Flow;
  private scope!: Scope;
  private names = new Map<string, Tracked>();
  private state = new State();
  private handlers: Handler | undefined;

  constructor(file: SourceFile, def: Def | null) {
    const empty = {
      scopes: new Map(),
      sites: [],
      keywordSites: [],
      reads: new Map(),
      narrowings: new Map(),
      writes: [],
      additions: new Map(),
    };
    this.flow = { file, def, isStale: false, ...empty };
    if (def) this.visitDef(def);
    else this.inBody(file.program, undefined, () => this.visit(file.program));
  }

  private readonly visit = (node: Node): void => {
    switch (node.kind) {
      case "call":
        return this.visitCall(node);
      case "local":
        return void this.read(node);
      case "literal":
      case "self":
        return;
      case "variable":
        return this.noteNarrowing(node, node.name);
      case "constant":
        if (node.scope) this.visit(node.scope);
        if (node.scope || node.rooted) this.flow.sites.push(this.siteOf(node));
        return;
      case "assignment":
        return this.visitAssignment(node);
      case "conditional":
        return this.visitConditional(node);
      case "logical":
        this.state = State.join(this.test(node));
        return;
      case "loop":
        return this.repeat(() => this.visit(node.body), false);
      case "begin":
        return this.visitBegin(node);
      case "jump":
        return this.visitJump(node);
      case "block":
        return this.visitBlock(node, undefined);
      case "super":
        node.args?.forEach(this.visit);
        return this.finishCall(node);
      case "yield":
        node.args.forEach(this.visit);
        return void bodyAround(this.scope).blockUses.push(this.siteOf(node));
      case "def":
        if (node.target) this.visit(node.target);
        // An outermost method is a unit of its own.
        return this.flow.def ? this.visitDef(node) : undefined;
      case "module":
        if (node.path.scope) this.visit(node.path);
        if (node.superclass) this.visit(node.superclass);
        return this.inBody(node, undefined, () => this.visit(node.body));
      case "singleton":
        this.visit(node.target);
        return this.inBody(node, undefined, () => this.visit(node.body));
      case "alias":
      case "undef":
        return void this.flow.keywordSites.push(this.siteOf(node));
      case "defined":
        return this.handled([], true, () => this.visit(node.value));
      default:
        forEachChild(node, this.visit);
    }
  };

  private siteOf<Kind extends Node>(node: Kind): Site<Kind> {
    return { node, scope: this.scope, guards: this.state.guards, handlers: this.handlers };
  }

  private enter(node: Node, call: Call | Super | undefined): void {
    this.scope = { node, parent: this.scope, flow: this.flow, call, locals: [], returns: [], breaks: false, blockUses: [] };
    this.flow.scopes.set(node, this.scope);
  }

  private inBody(node: Node, call: Call | undefined, work: () => void): void {
    const { scope, names, state, handlers } = this;
    this.enter(node, call);
    this.names = new Map();
    this.state = new State(undefined, node.kind === "def" ? undefined : state.guards);
    if (node.kind === "def") this.handlers = undefined;
    work();
    Object.assign(this, { scope, names, state, handlers });
  }

  private visitDef(def: Def): void {
    this.inBody(def, undefined, () => {
      this.declareParameters(def.parameters);
      this.visit(this.flow.file.bodyOf(def));
    });
  }

  private declareParameters(parameters: readonly Parameter[]): void {
    for (const parameter of parameters) {
      if (parameter.fallback) this.visit(parameter.fallback);
      this.state.bindings.set(this.declare(parameter.name), { kind: "parameter", parameter, scope: this.scope });
    }
  }

  private declare(name: string): Tracked {
    const variable = {
      name,
      scope: this.scope,
      assignments: [],
      calls: new Set<string>(),
      additions: [],
      escapes: false,
      laterViews: [],
      deferred: [],
    };
    this.names.set(name, variable);
    this.scope.locals.push(name);
    return variable;
  }

  private read(node: Local): Tracked {
    const variable = this.names.get(node.name) ?? this.declare(node.name);
    this.flow.reads.set(node, { variable, binding: this.state.bindings.get(variable) ?? UNSET });
    return variable;
  }

  private visitAssignment(node: Assignment): void {
    const { target, value } = node;
    this.visitEscaping(value, target.kind !== "local" || !target.name.startsWith("%"));
    if (target.kind !== "local") {
      if (target.kind === "variable" && this.state.guards) this.state.guard(target.name);
      this.flow.writes.push({ node, scope: this.scope });
      return;
    }
    const variable = this.names.get(target.name) ?? this.declare(target.name);
    const binding: Binding = { kind: "value", value: { node: value, scope: this.scope } };
    variable.assignments.push(binding);
    for (const view of variable.laterViews) view.sources.push(binding);
    this.state.bindings.set(variable, mergeOf([binding, ...variable.deferred]));
  }

  private visitEscaping(node: Node, escapes = true): void {
    if (node.kind === "local") this.read(node).escapes ||= escapes;
    else this.visit(node);
  }

  private visitCall(call: Call): void {
    const { receiver, name } = call;
    const expected = receiver && expectedOfReceiver(call);
    if (expected) this.handled(expected, true, () => this.visit(receiver));
    else if (receiver) this.visit(receiver);
    const variable = receiver?.kind === "local" ? this.names.get(receiver.name) : undefined;
    if (variable && !this.isGuarded(name)) variable.calls.add(name);
    if (variable && REWRITERS.has(name)) variable.escapes = true;
    if (ADDERS.has(name) || name === "concat" || name === "merge!" || name === "replace") this.noteAddition(call, variable);
    for (const argument of call.args) {
      if (argument.kind !== "evaluated") this.visitEscaping(argument);
      else {
        argument.holes.forEach(this.visit);
        this.inBody(argument, call, () => argument.body && this.visit(argument.body));
      }
    }
    if (this.isOwnBlock(receiver) && (name === "call" || name === "yield" || name === "[]"))
      bodyAround(this.scope).blockUses.push(this.siteOf(call));
    if (isSentToSelf(call) && call.args.length === 0) this.noteNarrowing(call, `@${name}`);
    this.finishCall(call);
    if (!receiver && NEVER_RETURN.has(name)) this.state.isDead = true;
  }

  private finishCall(call: Call | Super): void {
    const site = this.siteOf(call);
    this.flow.sites.push(site);
    const { block } = call;
    if (this.isOwnBlock(block) || (call.kind === "super" && !block)) bodyAround(this.scope).blockUses.push(site);
    if (block?.kind !== "block") return block ? this.visit(block) : undefined;
    const expected = call.kind === "call" ? expectedOfBlock(call) : undefined;
    if (expected) this.handled(expected, true, () => this.visitBlock(block, call));
    else this.visitBlock(block, call);
  }

  private isOwnBlock(node: Node | null): boolean {
    const body = bodyAround(this.scope).node;
    const parameter = node && body.kind === "def" ? body.parameters.at(-1) : undefined;
    return parameter?.role === "block" && (node?.kind === "local" ? node.name === parameter.name : node?.kind === "opaque");
  }

  private noteAddition(call: Call, variable: Tracked | undefined): void {
    const addition = { node: call, scope: this.scope };
    const name = variableBehind(call.receiver);
    if (variable) variable.additions.push(addition);
    else if (name) this.flow.additions.set(name, [...(this.flow.additions.get(name) ?? []), addition]);
  }

  private isGuarded(name: string): boolean {
    for (let guard = this.state.guards; guard; guard = guard.outer) if (guard.name === name) return true;
    return false;
  }

  private noteNarrowing(node: Node, name: string): void {
    let guard = this.state.guards;
    while (guard && guard.name !== name) guard = guard.outer;
    if (guard?.narrowing) this.flow.narrowings.set(node, guard.narrowing);
  }

  private visitBlock(block: Block, call: Call | Super | undefined): void {
    const runsAtOnce = call?.kind === "call" && (ITERATORS.has(call.name) || call.name === "tap" || call.name === "then");
    this.repeat(() => {
      const { scope, names } = this;
      this.enter(block, call);
      this.names = new Map(names);
      this.declareParameters(block.parameters);
      this.visit(block.body);
      Object.assign(this, { scope, names });
    }, !runsAtOnce);
  }

  private repeat(work: () => void, mayRunLater: boolean): void {
    const repetition = new Repetition(this.state, this.names.values());
    this.state = repetition.inside;
    work();
    this.state = repetition.end(this.names.values(), mayRunLater);
  }

  private visitConditional({ branches, otherwise }: Conditional): void {
    const ends: State[] = [];
    for (const { condition, body } of branches) {
      const [passed, failed] = this.test(condition);
      this.state = passed;
      if (body) this.visit(body);
      ends.push(this.state);
      this.state = failed;
    }
    if (otherwise) this.visit(otherwise);
    this.state = State.join([...ends, this.state]);
  }

  /** Visits a condition, and returns what holds where it is true and where it is false. */
  private test(node: Node): [passed: State, failed: State] {
    if (node.kind === "sequence" && node.body.length > 0) {
      node.body.slice(0, -1).forEach(this.visit);
      return this.test(node.body.at(-1) as Node);
    }
    if (node.kind === "call" && node.name === "!" && node.receiver) {
      const [passed, failed] = this.test(node.receiver);
      this.flow.sites.push(this.siteOf(node));
      return [failed, passed];
    }
    if (node.kind === "logical") {
      const [passed, failed] = this.test(node.left);
      this.state = node.operator === "and" ? passed : failed;
      const [bothPassed, bothFailed] = this.test(node.right);
      return node.operator === "and"
        ? [bothPassed, State.join([failed, bothFailed])]
        : [State.join([passed, bothPassed]), bothFailed];
    }
    this.visit(node);
    const [passed, failed] = [this.state, this.state.copy()];
    const remembered = node.kind === "local" ? this.flow.reads.get(node)?.binding : undefined;
    for (const name of namesTestedBy(remembered?.kind === "value" ? remembered.value.node : node)) {
      passed.guard(name);
      if (node.kind === "call" && /^(?:private|protected)_/.test(node.name)) failed.guard(name);
    }
    const classTest = classTestOf(node);
    if (classTest) this.narrow(passed, classTest.subject, classTest.classes, true);
    if (classTest?.isTwoSided) this.narrow(failed, classTest.subject, classTest.classes, false);
    return [passed, failed];
  }

  private narrow(state: State, written: Node, classes: Node[], holds: boolean): void {
    const subject = withoutParentheses(written);
    const narrowing = { classes, scope: this.scope, holds };
    const named = subject.kind === "assignment" ? subject.target : subject;
    const variable = named.kind === "local" ? this.names.get(named.name) : undefined;
    if (!variable) {
      const name = variableBehind(named);
      return name ? state.guard(name, narrowing) : undefined;
    }
    const source = state.bindings.get(variable) ?? UNSET;
    state.bindings.set(variable, { kind: "narrowed", source, narrowing });
    // `case reader` tests a temporary that holds the reader's value.
    if (variable.name.startsWith("%") && variable.assignments[0]?.kind === "value")
      this.narrow(state, variable.assignments[0].value.node, classes, holds);
  }

  private visitBegin({ body, rescues, otherwise, ensure }: Begin): void {
    const attempt = new Attempt(this.state, this.names.values());
    const midway = (): State => attempt.interrupted(this.names.values());
    const { handlers } = this;
    for (const { classes } of rescues) this.handlers = { classes, isExpectation: false, outer: this.handlers };
    this.visit(body);
    this.handlers = handlers;
    if (otherwise) this.visit(otherwise);
    const ends = [this.state];
    for (const rescue of rescues) {
      this.state = midway();
      forEachChild(rescue, this.visit);
      ends.push(this.state);
    }
    const after = State.join(ends);
    if (ensure) {
      this.state = midway();
      this.visit(ensure);
    }
    const isAssigned =
      ensure &&
      [...this.state.bindings].some(
        ([variable, binding]) => binding.kind === "value" && binding !== after.bindings.get(variable),
      );
    this.state = isAssigned ? State.join([after, this.state]) : after;
  }

  private visitJump({ keyword, value }: Jump): void {
    if (value) this.visit(value);
    const left =
      keyword === "return"
        ? bodyAround(this.scope)
        : keyword === "next" && this.scope.node.kind === "block"
          ? this.scope
          : undefined;
    if (value) left?.returns.push({ node: value, scope: this.scope });
    if (keyword === "break" && this.scope.node.kind === "block") this.scope.breaks = true;
    this.state.isDead = true;
  }

  private handled(classes: Node[], isExpectation: boolean, work: () => void): void {
    const outer = this.handlers;
    this.handlers = { classes, isExpectation, outer };
    work();
    this.handlers = outer;
  }
}
