import type { Graph } from "../graph/graph";
import { append, NONE } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";
import { cap } from "../syntax/caps";
import type { Call, Node } from "../syntax/nodes";
import type { Cell, Cells } from "./cells";
import type { Conventions } from "./conventions";
import { typeOfNode } from "./expressions";
import type { Binding, Expression, Scope } from "./flow/flow";
import { resultOn } from "./results";
import { Stubs } from "./stubs";
import { Targets } from "./targets";
import type { Alternative, Type } from "./types";
import { locatedAt, TOO_DEEP } from "./types";
import type { Units } from "./units";

/** How many methods, parameters and variables a question may pass through. */
export const DEPTH = 6;

/** Nesting of expressions and locals within one body. */
const MAX_HEIGHT = 120;

/** One pass over one body. */
export interface Context {
  /** The receiver that the body's method was called on, where the question is about one call of it. */
  self: { scope: Scope; alternative: Alternative } | undefined;
  /** That one call, which gives the method its arguments and its block; or null, to learn whether they matter. */
  call: Question | null | undefined;
  readsArguments: boolean;
  depth: number;
  height: number;
  known: Map<Binding | Node, Type> | undefined;
  /** What one read of an instance variable is taken to give, while its own type is worked out. */
  assumed: { read: Node; type: Type } | undefined;
}

/** One answer of a list that holds those of one question about one subject. */
interface Answer extends Cell<unknown> {
  depth: number;
  /** The depth that it took. An answer that was not cut short holds at any depth from this one up. */
  needed: number;
  next: Answer | undefined;
}

const CUT_SHORT = 1000;

/** A method's answer to one call is not remembered, so only this many of those may stand on each other. */
const MAX_NESTED_CALLS = cap(2);

/** With less depth left, following a call's arguments into the method costs a fifth of all inference, and finds next to nothing. */
const MIN_DEPTH_FOR_ONE_CALL = 3;

/**
 * Says which classes an expression can be. A cycle simply uses up the depth, so no answer depends on which question
 * was asked first.
 */
export class Inference {
  readonly targets: Targets;
  readonly stubs: Stubs;
  /** The methods that call the method that their first argument names, besides Ruby's own. */
  readonly senders: ReadonlyMap<string, "public" | "lenient">;
  /** The libraries that send messages on behalf of a call, by its name. */
  readonly sendingLibraries = new Map<string, Conventions[]>();
  /** Likewise, those that know of names which a call gives as data. */
  readonly namingLibraries = new Map<string, Conventions[]>();
  private readonly answers = new Map<unknown, WeakMap<object, Answer>>();
  private needed = 0;

  constructor(
    readonly graph: Graph,
    readonly units: Units,
    readonly cells: Cells,
    readonly libraries: readonly Conventions[],
  ) {
    this.targets = new Targets(graph);
    this.stubs = new Stubs(this);
    for (const library of libraries) for (const name of library.senders ?? NONE) append(this.sendingLibraries, name, library);
    for (const library of libraries) for (const name of library.namers ?? NONE) append(this.namingLibraries, name, library);
    this.senders = new Map(libraries.flatMap(({ sendersByName = {} }) => Object.entries(sendersByName)));
  }

  context(depth = DEPTH, self?: Context["self"], call?: Context["call"]): Context {
    return { self, call, readsArguments: false, depth, height: 0, known: undefined, assumed: undefined };
  }

  typeOf(node: Node, scope: Scope, context: Context): Type {
    if (context.height >= MAX_HEIGHT) return locatedAt(TOO_DEEP, scope.flow.file, node);
    context.height++;
    const type = typeOfNode(this, node, scope, context);
    context.height--;
    return locatedAt(type, scope.flow.file, node);
  }

  /** What a call gives on a receiver of that type. */
  resultOn(receiver: Type, question: Question): Type {
    return resultOn(this, receiver, question);
  }

  /** The type of an expression in another body, whatever the receiver there. */
  typeElsewhere({ node, scope }: Expression, depth: number): Type {
    if (node.kind === "literal" || node.kind === "self" || node.kind === "interpolation")
      return this.typeOf(node, scope, this.context(0));
    return this.ask(
      node,
      "type",
      depth,
      TOO_DEEP,
      (left) => {
        this.cells.read(scope.flow);
        return this.typeOf(node, scope, this.context(left));
      },
      0,
    );
  }

  /**
   * Answers a question about a subject once for each depth. `compute` is given the depth that is left. A question that
   * `isFixed` takes its cost and no more, so that its one answer holds at every depth that can pay it.
   */
  ask<Value>(
    subject: object,
    question: unknown,
    depth: number,
    fallback: Value,
    compute: (left: number) => Value,
    cost = 1,
    isFixed = false,
  ): Value {
    if (depth < cost) return this.cutShort(fallback);
    const answers = this.answersTo(question);
    let answer = answerAt(answers.get(subject), depth);
    if (!this.cells.reuse(answer)) {
      const outer = this.needed;
      this.needed = 0;
      answer = { value: undefined, sources: NONE, verifiedAt: 0, isStale: false, depth, needed: 0, next: undefined };
      this.cells.fill(answer, compute, depth - cost);
      answer.needed = isFixed ? cost : Math.min(this.needed + cost, CUT_SHORT);
      answer.next = withoutStale(answers.get(subject));
      answers.set(subject, answer);
      this.needed = outer;
    }
    this.needed = Math.max(this.needed, answer.needed);
    return answer.value as Value;
  }

  /**
   * Answers a question about a method's body, for one call of it. Most answers do not depend on the arguments, and are
   * remembered. The others are worked out for each call, so that `T.let(value)` does not mix its callers' values.
   */
  askOfBody<Value>(
    subject: object,
    self: NonNullable<Context["self"]>["alternative"],
    scope: () => Scope | undefined,
    { depth, call }: { depth: number; call: Question | undefined },
    fallback: Value,
    compute: (scope: Scope, context: Context) => Value,
  ): Value {
    const run = (left: number, given: Question | null): { value: Value; readsArguments: boolean } => {
      const body = scope();
      const context = body && this.context(left, { scope: body, alternative: self }, given);
      const value = context ? compute(body, context) : fallback;
      return { value, readsArguments: context?.readsArguments === true };
    };
    const general = this.ask(subject, self, depth, undefined, (left) => run(left, null));
    if (!general?.readsArguments || !call || nestingOfCall(call) >= MAX_NESTED_CALLS) return general?.value ?? fallback;
    if (depth < MIN_DEPTH_FOR_ONE_CALL && !call.node.block) return this.cutShort(general.value);
    const outer = this.needed;
    this.needed = 0;
    const { value } = run(depth - 1, call);
    this.needed = Math.max(outer, Math.min(this.needed + 1, CUT_SHORT), call.node.block ? 0 : MIN_DEPTH_FOR_ONE_CALL);
    return value;
  }

  /** For an answer that more depth may change. */
  cutShort<Value>(value: Value): Value {
    this.needed = CUT_SHORT;
    return value;
  }

  core(name: string): RubyModule {
    return this.graph.core(name);
  }

  /** Frees what was inferred, which is worked out again where it is needed. Call it between two questions. */
  forgetAnswers(): void {
    this.answers.clear();
  }

  private answersTo(question: unknown): WeakMap<object, Answer> {
    let answers = this.answers.get(question);
    if (!answers) {
      // Weak maps slow the collector, and only edits leave subjects behind.
      answers = this.cells.tracks ? new WeakMap() : (new Map() as WeakMap<object, Answer>);
      this.answers.set(question, answers);
    }
    return answers;
  }
}

function nestingOfCall({ context }: Question): number {
  return context.call ? 1 + nestingOfCall(context.call) : 0;
}

function answerAt(first: Answer | undefined, depth: number): Answer | undefined {
  let answer = first;
  while (answer && (answer.isStale || (answer.needed > depth && answer.depth !== depth))) answer = answer.next;
  return answer;
}

function withoutStale(answer: Answer | undefined): Answer | undefined {
  if (!answer) return undefined;
  answer.next = withoutStale(answer.next);
  return answer.isStale ? answer.next : answer;
}

/** A call as its result depends on it. `send(:name, …)` and `super` are brought to this form. */
export interface Question {
  node: Call;
  name: string;
  /** The node's arguments are not those of the call, as with `&:name` or a bare `super`. */
  hasOtherArguments?: boolean;
  scope: Scope;
  context: Context;
}
