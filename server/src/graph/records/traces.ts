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
  keptSelf: { module: RubyModule; isExact: boolean; elements?: RubyModule } | undefined;
  bodyRun: BodyRun | undefined;
  /** It has been run with unknown arguments, as code that may run at any time. */
  ranUncalled: boolean;
}

/** A record on a node. While a graph is rebuilt, the last good one's lies beneath it. */
interface Written {
  node: Node | undefined;
  tracer: Tracer | undefined;
  beneath: Written | undefined;
}

function newTrace(node?: Node, tracer?: Tracer): Trace & Written {
  return {
    node,
    tracer,
    beneath: node?.trace as Written | undefined,
    nesting: undefined,
    entries: NONE,
    firstRun: undefined,
    isReplayed: false,
    mayRunLater: false,
    isAbandoned: false,
    fruitlessRuns: 0,
    keptSelf: undefined,
    bodyRun: undefined,
    ranUncalled: false,
  };
}

const NO_TRACE = newTrace();

export function traceOf(node: Node): Readonly<Trace> {
  return (shown(writtenOn(node)) as Trace | undefined) ?? NO_TRACE;
}

export function momentOf(node: Node): Moment | undefined {
  return shown(node.moment as Written | undefined) as Moment | undefined;
}

/** The bundle layer's records of one file. */
export interface StoredRecords {
  traces: Map<Node, object>;
  moments: Map<Node, object>;
}

/** It stands on a node in place of its trace until that is read. Most of a gem's methods are never looked at. */
class FrozenTrace {
  constructor(readonly traces: StoredRecords["traces"]) {}
}

/** Puts them back on the nodes of a file that has just been decoded. */
export function restoreRecords({ traces, moments }: StoredRecords): void {
  const frozen = new FrozenTrace(traces);
  for (const node of traces.keys()) node.trace = frozen;
  for (const [node, moment] of moments) node.moment = moment;
}

function writtenOn(node: Node): Written | undefined {
  const { trace } = node;
  if (!(trace instanceof FrozenTrace)) return trace as Written | undefined;
  node.trace = trace.traces.get(node);
  return node.trace as Written;
}

function shown(record: Written | undefined): unknown {
  if (record === undefined || record.tracer?.isShown) return record;
  return record.beneath?.tracer?.isShown ? record.beneath : undefined;
}

/**
 * Writes the replay's records onto the nodes, where they are found several times as fast as in a map. So of
 * the graphs of one set of files, only one may be shown at a time.
 */
export class Tracer {
  /** The bodies that have an entry and that may themselves define, in the order of their first entries. */
  definers: (Def | Block)[] = [];
  isShown = true;
  private traces: Written[] = [];
  private moments: Written[] = [];
  /** Since the lists were last swept, which takes too long for every edit. */
  private forgotten = 0;

  open(node: Node): Trace {
    if (writtenOn(node)?.tracer !== this) {
      node.trace = newTrace(node, this);
      this.traces.push(node.trace as Written);
    }
    return node.trace as Trace;
  }

  addEntry(code: Def | Block, entry: MethodEntry): void {
    const trace = this.open(code);
    if (code.defines && trace.entries.length === 0) this.definers.push(code);
    trace.entries = extended(trace.entries, entry);
  }

  /** One of the bundle layer's is not among the definers yet. */
  abandon(code: Def | Block): void {
    const trace = this.open(code);
    if (code.defines && !trace.isAbandoned && trace.entries.length > 0) this.definers.push(code);
    trace.isAbandoned = true;
  }

  addMoment(node: Node, { from, to, values }: Moment): void {
    const moment = { from, to, values, node, tracer: this, beneath: node.moment as Written | undefined };
    node.moment = moment;
    this.moments.push(moment);
  }

  /** For statements that an edit has taken back. */
  forget(nodes: ReadonlySet<Node>): void {
    for (const node of nodes) {
      if (node.trace !== undefined) node.trace = undefined;
      if (node.moment !== undefined) node.moment = undefined;
    }
    this.forgotten += nodes.size;
    if (this.forgotten < this.traces.length) return;
    this.traces = this.traces.filter((each) => each.node?.trace === each);
    this.moments = this.moments.filter((each) => each.node?.moment === each);
    this.forgotten = 0;
  }

  /** Takes its records off the nodes, and leaves what lay beneath. */
  erase(): void {
    for (const each of this.traces) if (each.node?.trace === each) each.node.trace = each.beneath;
    for (const each of this.moments) if (each.node?.moment === each) each.node.moment = each.beneath;
  }

  /** Lets go of the graph beneath. */
  supersede(older: Tracer): void {
    for (const records of [this.traces, this.moments]) {
      for (const each of records) {
        // The nodes lie all over the heap, and these need no visit.
        if (each.beneath) each.beneath.node = undefined;
        each.beneath = undefined;
      }
    }
    older.erase();
  }
}
