import { extended, NONE } from "../../graph/model/lists";
import type {
  Assignment,
  Begin,
  Block,
  Call,
  Conditional,
  Def,
  Jump,
  Local,
  Node,
  Parameter,
  Super,
  Yield,
} from "../../syntax/nodes";
import { isSentToSelf, variableBehind, withoutParentheses } from "../../syntax/reading";
import { forEachChild } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { ADDERS, ITERATORS, NEVER_RETURN } from "../../syntax/vocabulary";
import {
  type Binding,
  bodyAround,
  type Flow,
  type Handler,
  isGuardedBy,
  type LocalVariable,
  readAt,
  type Scope,
  type Site,
} from "./flow";
import { mergeOf, State } from "./state";
import { Attempt, Repetition, type Tracked } from "./stretches";
import { ANY_TESTED, answersOf, classTestOf, expectedOfBlock, expectedOfReceiver, isTestOfVersion, namesTestedBy } from "./tests";

export function flowOf(file: SourceFile, def: Def | null): Flow {
  return new FlowWalk(file, def).flow;
}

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
  private visible: Tracked[] = [];
  private state = new State([], undefined);
  private handlers: Handler | undefined;
  private readonly sites: Site[] = [];

  constructor(file: SourceFile, def: Def | null) {
    this.flow = {
      file,
      def,
      isStale: false,
      scopes: NONE,
      sites: NONE,
      keywordSites: NONE,
      bareConstants: NONE,
      assertedLocals: NONE,
      narrowings: undefined,
      writes: NONE,
      additions: NONE,
    };
    if (def) this.visitDef(def);
    else this.visitBody(file.program, undefined, file.program);
    // A copy has no spare room.
    this.flow.sites = this.sites.slice();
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
        if (node.scope || node.rooted) this.sites.push(this.siteOf(node));
        else this.flow.bareConstants = extended(this.flow.bareConstants, this.siteOf(node));
        return;
      case "assignment":
        return this.visitAssignment(node);
      case "conditional":
        return this.visitConditional(node);
      case "logical":
        return this.visitLogical(node);
      case "loop":
        return this.visitLoop(node.body);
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
        return this.noteBlockUse(this.siteOf(node));
      case "def":
        if (node.target) this.visit(node.target);
        // An outermost method is a unit of its own.
        return this.flow.def ? this.visitDef(node) : undefined;
      case "module":
        if (node.path.scope) this.visit(node.path);
        if (node.superclass) this.visit(node.superclass);
        return this.visitBody(node, undefined, node.body);
      case "singleton":
        this.visit(node.target);
        return this.visitBody(node, undefined, node.body);
      case "alias":
      case "undef":
        this.flow.keywordSites = extended(this.flow.keywordSites, this.siteOf(node));
        return;
      case "defined":
        return this.visitExpecting([], node.value);
      default:
        forEachChild(node, this.visit);
    }
  };

  private siteOf<Kind extends Node>(node: Kind): Site<Kind> {
    return { node, scope: this.scope, guards: this.state.guards, handlers: this.handlers };
  }

  private enter(node: Node, call: Call | Super | undefined): void {
    const { flow } = this;
    this.scope = { node, parent: this.scope, flow, call, locals: NONE, returns: NONE, breaks: false, blockUses: NONE };
    flow.scopes = extended(flow.scopes, this.scope);
    if (node.kind === "def" || node.kind === "block") node.flow = this.scope;
  }

  /** Code that sees none of the locals around it. */
  private visitBody(node: Node, call: Call | undefined, body: Node | null): void {
    const { scope, visible, state, handlers } = this;
    this.enter(node, call);
    this.visible = [];
    this.state = new State([], node.kind === "def" ? undefined : state.guards);
    if (node.kind === "def") {
      this.handlers = undefined;
      this.declareParameters(node.parameters);
    }
    if (body) this.visit(body);
    this.scope = scope;
    this.visible = visible;
    this.state = state;
    this.handlers = handlers;
  }

  private visitDef(def: Def): void {
    this.visitBody(def, undefined, this.flow.file.bodyOf(def));
  }

  private declareParameters(parameters: readonly Parameter[]): void {
    for (const parameter of parameters) {
      if (parameter.fallback) this.visit(parameter.fallback);
      this.state.bind(this.declare(parameter.name).index, { kind: "parameter", parameter, scope: this.scope });
    }
  }

  /** It takes the place of a namesake that it hides. */
  private declare(name: string): Tracked {
    const index = this.find(name)?.index ?? this.visible.length;
    const variable = { assignmentCount: 0, calls: NONE, additions: NONE, escapes: false };
    const tracked = { name, variable, index, assignments: NONE, laterViews: NONE, deferred: NONE, read: undefined };
    this.visible[index] = tracked;
    this.scope.locals = extended(this.scope.locals, name);
    return tracked;
  }

  private find(name: string): Tracked | undefined {
    const { visible } = this;
    for (let at = visible.length - 1; at >= 0; at--) if ((visible[at] as Tracked).name === name) return visible[at];
    return undefined;
  }

  private read(node: Local): LocalVariable {
    const tracked = this.find(node.name) ?? this.declare(node.name);
    const binding = this.state.bindingAt(tracked.index);
    if (tracked.read?.binding !== binding) tracked.read = { variable: tracked.variable, binding };
    node.flow = tracked.read;
    if (this.handlers?.isExpectation) this.flow.assertedLocals = extended(this.flow.assertedLocals, this.siteOf(node));
    return tracked.variable;
  }

  private visitAssignment(node: Assignment): void {
    const { target, value } = node;
    this.visitEscaping(value, target.kind !== "local" || !target.name.startsWith("%"));
    if (target.kind !== "local") {
      if (target.kind === "variable" && this.state.guards) this.state.guard(target.name);
      this.flow.writes = extended(this.flow.writes, { node, scope: this.scope });
      return;
    }
    const tracked = this.find(target.name) ?? this.declare(target.name);
    const binding: Binding = { kind: "value", value: { node: value, scope: this.scope } };
    tracked.assignments = extended(tracked.assignments, binding);
    tracked.variable.assignmentCount++;
    for (const view of tracked.laterViews) view.sources.push(binding);
    this.state.bind(tracked.index, tracked.deferred.length === 0 ? binding : mergeOf([binding, ...tracked.deferred]));
  }

  private visitEscaping(node: Node, escapes = true): void {
    if (node.kind === "local") this.read(node).escapes ||= escapes;
    else this.visit(node);
  }

  private visitCall(call: Call): void {
    const { receiver, name } = call;
    const expected = receiver && expectedOfReceiver(call);
    if (expected) this.visitExpecting(expected, receiver);
    else if (receiver) this.visit(receiver);
    const variable = receiver?.kind === "local" ? readAt(receiver)?.variable : undefined;
    if (variable && !variable.calls.includes(name) && !isGuardedBy(this.state.guards, name))
      variable.calls = extended(variable.calls, name);
    if (variable && REWRITERS.has(name)) variable.escapes = true;
    if (ADDERS.has(name) || name === "concat" || name === "merge!" || name === "replace") this.noteAddition(call, variable);
    for (let at = 0; at < call.args.length; at++) {
      const argument = call.args[at] as Node;
      if (argument.kind !== "evaluated") this.visitEscaping(argument);
      else {
        argument.holes.forEach(this.visit);
        this.visitBody(argument, call, argument.body);
      }
    }
    if (this.isOwnBlock(receiver) && (name === "call" || name === "yield" || name === "[]")) this.noteBlockUse(this.siteOf(call));
    if (this.state.guards && isSentToSelf(call) && call.args.length === 0) this.noteNarrowing(call, `@${name}`);
    this.finishCall(call);
    if (!receiver && NEVER_RETURN.has(name)) this.state.isDead = true;
  }

  private finishCall(call: Call | Super): void {
    this.sites.push(this.siteOf(call));
    const { block } = call;
    const expected = block && call.kind === "call" ? expectedOfBlock(call) : undefined;
    const { handlers } = this;
    if (expected) this.handlers = { classes: expected, isExpectation: true, outer: handlers };
    if (this.isOwnBlock(block) || (call.kind === "super" && !block)) this.noteBlockUse(this.siteOf(call));
    if (block?.kind === "block") this.visitBlock(block, call);
    else if (block) this.visit(block);
    this.handlers = handlers;
  }

  private noteBlockUse(site: Site<Yield | Call | Super>): void {
    const body = bodyAround(this.scope);
    body.blockUses = extended(body.blockUses, site);
  }

  private isOwnBlock(node: Node | null): boolean {
    if (node?.kind !== "local" && node?.kind !== "opaque") return false;
    const body = bodyAround(this.scope).node;
    const parameter = body.kind === "def" ? body.parameters.at(-1) : undefined;
    return parameter?.role === "block" && (node.kind === "opaque" || node.name === parameter.name);
  }

  private noteAddition(call: Call, variable: LocalVariable | undefined): void {
    const holder = variable ?? (variableBehind(call.receiver) ? this.flow : undefined);
    if (holder) holder.additions = extended(holder.additions, { node: call, scope: this.scope });
  }

  private noteNarrowing(node: Node, name: string): void {
    let guard = this.state.guards;
    while (guard && guard.name !== name) guard = guard.outer;
    if (guard?.narrowing) this.flow.narrowings = (this.flow.narrowings ?? new Map()).set(node, guard.narrowing);
  }

  private visitBlock(block: Block, call: Call | Super | undefined): void {
    const runsAtOnce = call?.kind === "call" && (ITERATORS.has(call.name) || call.name === "tap" || call.name === "then");
    const { scope, visible } = this;
    const repetition = new Repetition(this.state, visible);
    this.state = repetition.inside;
    this.enter(block, call);
    this.visible = visible.slice();
    this.declareParameters(block.parameters);
    this.visit(block.body);
    this.scope = scope;
    this.visible = visible;
    this.state = repetition.end(visible, !runsAtOnce);
  }

  private visitLoop(body: Node): void {
    const repetition = new Repetition(this.state, this.visible);
    this.state = repetition.inside;
    this.visit(body);
    this.state = repetition.end(this.visible, false);
  }

  private visitConditional({ branches, otherwise }: Conditional): void {
    const ends: State[] = [];
    for (const { condition, body } of branches) {
      const { passed, failed } = this.test(condition);
      this.state = passed;
      if (body) this.visit(body);
      ends.push(this.state);
      this.state = failed;
    }
    if (otherwise) this.visit(otherwise);
    ends.push(this.state);
    this.state = State.join(ends);
  }

  /** Visits a condition, and returns what holds where it is true and where it is false. */
  private test(node: Node): { passed: State; failed: State } {
    if (node.kind === "sequence" && node.body.length > 0) {
      node.body.slice(0, -1).forEach(this.visit);
      return this.test(node.body.at(-1) as Node);
    }
    if (node.kind === "call" && node.name === "!" && node.receiver) {
      const { passed, failed } = this.test(node.receiver);
      this.sites.push(this.siteOf(node));
      return { passed: failed, failed: passed };
    }
    if (node.kind === "logical") {
      const left = this.test(node.left);
      this.state = node.operator === "and" ? left.passed : left.failed;
      const { passed, failed } = this.test(node.right);
      return node.operator === "and"
        ? { passed, failed: State.join([left.failed, failed]) }
        : { passed: State.join([left.passed, passed]), failed };
    }
    this.visit(node);
    const outcomes = { passed: this.state, failed: this.state.copy() };
    const remembered = node.kind === "local" ? readAt(node)?.binding : undefined;
    for (const name of namesTestedBy(remembered?.kind === "value" ? remembered.value.node : node)) {
      outcomes.passed.guard(name);
      if (node.kind === "call" && /^(?:private|protected)_/.test(node.name)) outcomes.failed.guard(name);
    }
    const answers = answersOf(node);
    if (answers) outcomes[answers.when].guard(answers.guard);
    // Code that asks for a version has a branch for each, and those for the others never run.
    if (isTestOfVersion(node)) for (const state of [outcomes.passed, outcomes.failed]) state.guard(ANY_TESTED);
    const classTest = classTestOf(node);
    if (classTest) this.narrow(outcomes.passed, classTest.subject, classTest.classes, true);
    if (classTest?.isTwoSided) this.narrow(outcomes.failed, classTest.subject, classTest.classes, false);
    return outcomes;
  }

  private visitLogical(node: Node): void {
    const { passed, failed } = this.test(node);
    this.state = State.join([passed, failed]);
  }

  private narrow(state: State, written: Node, classes: Node[], holds: boolean): void {
    const subject = withoutParentheses(written);
    const narrowing = { classes, scope: this.scope, holds };
    const named = subject.kind === "assignment" ? subject.target : subject;
    const variable = named.kind === "local" ? this.find(named.name) : undefined;
    if (!variable) {
      const name = variableBehind(named);
      return name ? state.guard(name, narrowing) : undefined;
    }
    state.bind(variable.index, { kind: "narrowed", source: state.bindingAt(variable.index), narrowing });
    // `case reader` tests a temporary that holds the reader's value.
    if (variable.name.startsWith("%") && variable.assignments[0]?.kind === "value")
      this.narrow(state, variable.assignments[0].value.node, classes, holds);
  }

  private visitBegin({ body, rescues, otherwise, ensure }: Begin): void {
    const attempt = new Attempt(this.state, this.visible);
    const midway = (): State => attempt.interrupted(this.visible);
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
      ensure && this.state.bindings.some((binding, index) => binding?.kind === "value" && binding !== after.bindingAt(index));
    this.state = isAssigned ? State.join([after, this.state]) : after;
  }

  private visitJump({ keyword, value, start, end }: Jump): void {
    if (value) this.visit(value);
    const left =
      keyword === "return"
        ? bodyAround(this.scope)
        : keyword === "next" && this.scope.node.kind === "block"
          ? this.scope
          : undefined;
    const given: Node = value ?? { kind: "literal", type: "NilClass", text: null, start, end };
    if (left) left.returns = extended(left.returns, { node: given, scope: this.scope });
    if (keyword === "break" && this.scope.node.kind === "block") this.scope.breaks = true;
    this.state.isDead = true;
  }

  private visitExpecting(classes: Node[], node: Node): void {
    const outer = this.handlers;
    this.handlers = { classes, isExpectation: true, outer };
    this.visit(node);
    this.handlers = outer;
  }
}
