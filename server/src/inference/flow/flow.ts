import type { Assignment, Call, Constant, Def, Local, Node, Parameter, Super, Yield } from "../../syntax/nodes";
import { withoutParentheses } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import type { Input } from "../cells";

/** What can be said of one unit's code without the graph: which assignment reaches which read, and what guards a call. */
export interface Flow extends Input {
  file: SourceFile;
  /** The unit's method, or null for the load-time code. */
  def: Def | null;
  scopes: readonly Scope[];
  sites: readonly Site[];
  /** The constants that are written with no scope. */
  bareConstants: readonly Site<Constant>[];
  /** The `alias` and `undef` keywords. */
  keywordSites: readonly Site<Node>[];
  /** The locals that are read inside an assertion, which may hold the lambda that is expected to raise. */
  assertedLocals: readonly Site<Local>[];
  /** Tests of class that an instance variable or a reader has passed, by the node that reads it. */
  narrowings: Map<Node, Narrowing> | undefined;
  /** Assignments to instance variables and to constants. */
  writes: readonly Expression<Assignment>[];
  /** Calls that add to the collection in an instance variable. */
  additions: readonly Expression<Call>[];
}

/** A file, a `class`, a `def`, a block or an evaluated string. */
export interface Scope {
  node: Node;
  parent: Scope | undefined;
  flow: Flow;
  /** The call that a block or an evaluated string is given to. */
  call: Call | Super | undefined;
  /** The names of the locals that it declares. */
  locals: readonly string[];
  /** The values of its `return`s, or of a block's `next`s. */
  returns: readonly Expression[];
  /** A block that holds a `break`, which gives the call that it is passed to another value. */
  breaks: boolean;
  /** Of a method: its `yield`s, and the calls that call its block or pass it on. */
  blockUses: readonly Site<Yield | Call | Super>[];
}

export interface Expression<Kind extends Node = Node> {
  node: Kind;
  scope: Scope;
}

export interface Site<Kind extends Node = Call | Super | Constant> extends Expression<Kind> {
  guards: Guard | undefined;
  handlers: Handler | undefined;
}

/** What the conditions on the way have established, innermost first. */
export interface Guard {
  /** A method or a constant that was tested for, or an instance variable whose class was. */
  name: string;
  narrowing: Narrowing | undefined;
  outer: Guard | undefined;
}

/** The `rescue` clauses and assertions around a call, innermost first. */
export interface Handler {
  /** Empty for a bare `rescue`. */
  classes: Node[];
  /** An assertion that the code raises. */
  isExpectation: boolean;
  outer: Handler | undefined;
}

export interface Narrowing {
  classes: Node[];
  scope: Scope;
  /** Whether the test passed. */
  holds: boolean;
}

export interface LocalVariable {
  assignmentCount: number;
  /** The methods that are called on it. */
  calls: readonly string[];
  additions: readonly Expression<Call>[];
  /** It is rewritten in place, or handed to code that may add to it. */
  escapes: boolean;
}

export interface Read {
  variable: LocalVariable;
  binding: Binding;
}

export type Binding =
  | { kind: "value"; value: Expression }
  | { kind: "parameter"; parameter: Parameter; scope: Scope }
  | { kind: "nil" }
  | Merge
  | { kind: "narrowed"; source: Binding; narrowing: Narrowing };

export interface Merge {
  kind: "merge";
  sources: Binding[];
}

export const UNSET: Binding = { kind: "nil" };

export function isGuardedBy(innermost: Guard | undefined, name: string): boolean {
  let guard = innermost;
  while (guard && guard.name !== name) guard = guard.outer;
  return guard !== undefined;
}

/** The nearest `def`, `class` or file around a scope. */
export function bodyAround(scope: Scope): Scope {
  return scope.node.kind === "block" && scope.parent ? bodyAround(scope.parent) : scope;
}

/** Undefined for a local that is only written. Ask only of a node whose unit's flow has been made. */
export function readAt(node: Local): Read | undefined {
  return node.flow as Read | undefined;
}

export function scopeIn(flow: Flow, code: Node): Scope | undefined {
  const scope = code.kind === "def" || code.kind === "block" ? (code.flow as Scope | undefined) : undefined;
  return scope?.flow === flow ? scope : undefined;
}

/** Looks through a local that has one assignment. */
export function assignedValueOf(written: Node): Node {
  const node = withoutParentheses(written);
  let binding = node.kind === "local" ? readAt(node)?.binding : undefined;
  while (binding?.kind === "merge" && binding.sources.length === 1) [binding] = binding.sources;
  return binding?.kind === "value" ? withoutParentheses(binding.value.node) : node;
}

/** The same, where the local may also be nil yet, as in an `ensure`. */
export function lastAssignedValueOf(node: Node): Node | undefined {
  const binding = node.kind === "local" ? readAt(node)?.binding : undefined;
  const sources = binding?.kind === "merge" ? binding.sources.filter((each) => each !== UNSET) : [binding];
  return sources.length === 1 && sources[0]?.kind === "value" ? withoutParentheses(sources[0].value.node) : undefined;
}
