import type { Block, Def, Node } from "../../syntax/nodes";
import { extended, NONE } from "../model/lists";
import type { MethodEntry, Nesting, RubyModule } from "../model/modules";
import type { BodyRun } from "../replay/edits/checkpoints";
import type { Moment } from "./steps";

/** What the replay did with a `class`, a `module`, a `def`, a block or an evaluated string. */
export interface Trace {
  /** The nesting inside, if the replay reached it. A block has none. */
  nesting: Nesting | undefined;
  /** The entries whose body it is. */
  entries: readonly MethodEntry[];
  /** The earliest time at which it ran. */
  firstRun: number | undefined;
  /** It ran, in time or not, so that an edit of it needs a new replay. */
  isReplayed: boolean;
  /** A block that was run at once, and that may also have been kept. */
  mayRunLater: boolean;
  /** Some call of it was not followed to its end. */
  isAbandoned: boolean;
  /** How often it used up its fuel, and defined nothing. */
  fruitlessRuns: number;
  /** Of a block that a library keeps for later, the class of its `self`. */
  keptSelf: { module: RubyModule; isExact: boolean } | undefined;
  bodyRun: BodyRun | undefined;
}

function newTrace(): Trace {
  return {
    nesting: undefined,
    entries: NONE,
    firstRun: undefined,
    isReplayed: false,
    mayRunLater: false,
    isAbandoned: false,
    fruitlessRuns: 0,
    keptSelf: undefined,
    bodyRun: undefined,
  };
}

const NO_TRACE = newTrace();

export function traceOf(node: Node): Readonly<Trace> {
  return (node.trace as Trace | undefined) ?? NO_TRACE;
}

export function momentOf(node: Node): Moment | undefined {
  return node.moment as Moment | undefined;
}

/**
 * Writes the replay's records onto the nodes, where they are found several times as fast as in a map. So a set of
 * files shows one graph at a time, and another's records must be lifted off first.
 */
export class Tracer {
  /** The bodies that have an entry and that may themselves define, in the order of their first entries. */
  definers: (Def | Block)[] = [];
  private traced: Node[] = [];
  private timed: Node[] = [];
  /** Since the lists were last swept, which takes too long for every edit. */
  private forgotten = 0;

  open(node: Node): Trace {
    if (node.trace === undefined) {
      node.trace = newTrace();
      this.traced.push(node);
    }
    return node.trace as Trace;
  }

  addEntry(code: Def | Block, entry: MethodEntry): void {
    const trace = this.open(code);
    if (code.defines && trace.entries.length === 0) this.definers.push(code);
    trace.entries = extended(trace.entries, entry);
  }

  addMoment(node: Node, moment: Moment): void {
    node.moment = moment;
    this.timed.push(node);
  }

  /** For statements that an edit has taken back. */
  forget(nodes: ReadonlySet<Node>): void {
    for (const node of nodes) {
      if (node.trace !== undefined) node.trace = undefined;
      if (node.moment !== undefined) node.moment = undefined;
    }
    this.forgotten += nodes.size;
    if (this.forgotten < this.traced.length) return;
    this.traced = [...new Set(this.traced)].filter(({ trace }) => trace);
    this.timed = [...new Set(this.timed)].filter(({ moment }) => moment);
    this.forgotten = 0;
  }

  /** Takes the records off the nodes. Returns the way to put them back. */
  lift(): () => void {
    const { traced, timed } = this;
    const [traces, moments] = [traced.map(({ trace }) => trace), timed.map(({ moment }) => moment)];
    for (const node of traced) node.trace = undefined;
    for (const node of timed) node.moment = undefined;
    return () => {
      for (let at = 0; at < traces.length; at++) (traced[at] as Node).trace = traces[at];
      for (let at = 0; at < moments.length; at++) (timed[at] as Node).moment = moments[at];
    };
  }
}
