import type { Graph } from "../graph/graph";
import type { RubyModule } from "../graph/model";
import type { Node } from "../syntax/nodes";
import type { Cell, Cells } from "./cells";
import type { Conventions } from "./conventions";
import { typeOfNode } from "./expressions";
import type { Binding, Expression, Scope } from "./flow/flow";
import { Targets } from "./targets";
import { type Alternative, ANYTHING, type Type } from "./types";
import type { Units } from "./units";

/** How many methods, parameters and variables a question may pass through. */
export const DEPTH = 6;

/** Nesting of expressions and locals within one body. */
const MAX_HEIGHT = 120;

/** One pass over one body. */
export interface Context {
  /** The receiver that the body's method was called on, where the question is about one call of it. */
  self: { scope: Scope; alternative: Alternative } | undefined;
  depth: number;
  height: number;
  known: Map<Binding | Node, Type> | undefined;
}

interface Answer<Value> {
  value: Value;
  /** The depth that it took, or infinity if it was cut short. */
  needed: number;
}

/** By depth. The last slot is for an answer that was not cut short, and so holds at any greater depth. */
type Slots = (Cell<Answer<unknown>> | undefined)[];

/**
 * Says which classes an expression can be. A cycle simply uses up the depth, so no answer depends on which question
 * was asked first.
 */
export class Inference {
  readonly targets: Targets;
  private readonly answers = new WeakMap<object, Map<unknown, Slots>>();
  private needed = 0;

  constructor(
    readonly graph: Graph,
    readonly units: Units,
    readonly cells: Cells,
    readonly libraries: readonly Conventions[],
  ) {
    this.targets = new Targets(graph);
  }

  context(depth = DEPTH, self?: Context["self"]): Context {
    return { self, depth, height: 0, known: undefined };
  }

  typeOf(node: Node, scope: Scope, context: Context): Type {
    if (context.height >= MAX_HEIGHT) return ANYTHING;
    context.height++;
    const type = typeOfNode(this, node, scope, context);
    context.height--;
    return type;
  }

  /** The type of an expression in another body, whatever the receiver there. */
  typeElsewhere({ node, scope }: Expression, depth: number): Type {
    if (node.kind === "literal" || node.kind === "self" || node.kind === "interpolation")
      return this.typeOf(node, scope, this.context(0));
    return this.ask(
      node,
      "type",
      depth,
      ANYTHING,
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
    if (depth < cost) {
      this.needed = Number.POSITIVE_INFINITY;
      return fallback;
    }
    const slots = this.slotsOf(subject, question);
    const whole = slots[DEPTH + 1];
    let cell = whole && whole.value.needed <= depth && !whole.isStale ? whole : slots[depth];
    if (!this.cells.reuse(cell)) {
      const outer = this.needed;
      this.needed = 0;
      cell = this.cells.compute(() => ({ value: compute(depth - cost), needed: isFixed ? cost : this.needed + cost }));
      slots[cell.value.needed <= depth ? DEPTH + 1 : depth] = cell;
      this.needed = outer;
    }
    const { value, needed } = cell.value;
    this.needed = Math.max(this.needed, needed);
    return value as Value;
  }

  core(name: string): RubyModule {
    return this.graph.core(name);
  }

  private slotsOf(subject: object, question: unknown): Slots {
    let questions = this.answers.get(subject);
    if (!questions) {
      questions = new Map();
      this.answers.set(subject, questions);
    }
    let slots = questions.get(question);
    if (!slots) {
      slots = new Array(DEPTH + 2);
      questions.set(question, slots);
    }
    return slots;
  }
}
