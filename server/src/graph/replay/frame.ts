import type { Call, Node, Span, Super } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import type { MethodEntry, Nesting, Place, Section } from "../model/modules";
import { isOver, type Region } from "../model/timeline";
import { type Proc, UNKNOWN, type Value } from "../model/values";

/** What a piece of code runs with. */
export interface Frame {
  file: SourceFile;
  self: Value;
  nesting: Nesting;
  section: Section;
  /** In a method's own scope a `def` is public, whatever section the method was written in. */
  obeysSection: boolean;
  locals: Locals;
  method: Running | undefined;
  /** The innermost `class`, `module` or file, at whose end a `using` ends. */
  body: Node;
  /** The text of each `#{…}` of the evaluated string that the code stands in. */
  holes: readonly string[];
  /** What `return` leaves, and what `next` and `break` leave. */
  returnsFrom: Exit;
  leaves: Exit | undefined;
}

export interface Running {
  entry: MethodEntry;
  args: Value[];
  block: Value | undefined;
  /** The load-time call that led here, to which a macro's definitions are credited. */
  origin: Place;
}

export interface Exit {
  /** How many jumps, each of which may not have been taken, have left through it. */
  unsureJumps: number;
  /** The block that it ends, if it is a block's. */
  proc: Proc | undefined;
}

/** One call, as an intrinsic or a library's macro sees it. */
export interface Invocation {
  frame: Frame;
  node: Call | Super;
  receiver: Value;
  name: string;
  /** A splat of unknown length stands as one unknown value. */
  args: Value[];
  hasUnknownArity: boolean;
  block: Value | undefined;
}

interface Binding {
  name: string;
  value: Value;
  setIn: Region | undefined;
  /** A block that may run at any time assigns to it. */
  isVolatile: boolean;
  earlier: Binding | undefined;
}

export class Locals {
  private latest: Binding | undefined;

  constructor(private readonly parent?: Locals) {}

  get isEmpty(): boolean {
    return !this.latest && (this.parent?.isEmpty ?? true);
  }

  read(name: string): Value {
    const binding = this.find(name);
    return !binding || binding.isVolatile || isOver(binding.setIn) ? UNKNOWN : binding.value;
  }

  declare(name: string, value: Value, setIn?: Region): void {
    this.latest = { name, value, setIn, isVolatile: false, earlier: this.latest };
  }

  write(name: string, value: Value, setIn: Region | undefined): void {
    const binding = this.find(name);
    if (!binding) return this.declare(name, value, setIn);
    binding.value = value;
    binding.setIn = setIn;
  }

  forget(name: string, forGood: boolean): void {
    const binding = this.find(name);
    if (!binding) return;
    binding.value = UNKNOWN;
    binding.isVolatile ||= forGood;
  }

  private find(name: string): Binding | undefined {
    for (let binding = this.latest; binding; binding = binding.earlier) if (binding.name === name) return binding;
    return this.parent?.find(name);
  }
}

/** Field by field, since a spread gives frames of several layouts, and the walker slows down for each. */
export function frameLike(frame: Frame, changes?: Partial<Frame>): Frame {
  const { file, self, nesting, section, obeysSection, locals, method, body, holes, returnsFrom, leaves } = frame;
  const copy = { file, self, nesting, section, obeysSection, locals, method, body, holes, returnsFrom, leaves };
  return changes ? Object.assign(copy, changes) : copy;
}

export function newExit(proc?: Proc): Exit {
  return { unsureJumps: 0, proc };
}

export function openSection(definee: Section["definee"], mode: Section["mode"] = "public"): Section {
  return { definee, mode, setAt: undefined, setIn: undefined, uses: 0 };
}

/** The mode that a definition made in this frame gets. */
export function modeOf({ section, obeysSection }: Frame): Section["mode"] {
  if (!obeysSection) return "public";
  section.uses++;
  return isOver(section.setIn) ? "unknown" : section.mode;
}

/** Where a definition is said to come from: a macro's methods are credited to the call of the macro. */
export function placeOf({ frame, node }: Invocation, argument?: number): Place {
  if (frame.method) return frame.method.origin;
  const written = argument === undefined ? undefined : node.args?.[argument];
  return { file: frame.file, node: written?.kind === "literal" ? written : node };
}

/** The place of the argument that spells a name, or else of the whole call. */
export function placeOfName({ frame, node }: Invocation, name: string): Place {
  const origin = frame.method?.origin ?? { file: frame.file, node };
  const args = origin.node.kind === "call" || origin.node.kind === "super" ? origin.node.args : null;
  const written = args && spelling(args, name, true);
  return written ? { file: origin.file, node: written } : origin;
}

function spelling(nodes: readonly Node[], name: string, looksInArrays: boolean): Node | undefined {
  for (const node of nodes) {
    const found = node.kind === "array" && looksInArrays ? spelling(node.elements, name, false) : node;
    if (found?.kind === "literal" && found.text === name) return found;
  }
  return undefined;
}

/** The argument that spells a name, or else the call itself, where Ruby raises even inside a hook. */
export function nodeOfName({ node }: Invocation, name: string): Node {
  return (node.args && spelling(node.args, name, true)) ?? node;
}

/** Stands for a call that Ruby makes by itself, as of a hook, and that is written nowhere. */
export function madeUpCall({ start, end }: Span): Super & { isMadeUp: true } {
  return { kind: "super", start, end, args: null, block: null, isMadeUp: true };
}
