import type { Call, Node, Super } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import type { MethodEntry, Nesting, Place, Section } from "../model";
import { isOver, type Region } from "../timeline";
import { type Proc, UNKNOWN, type Value } from "../values";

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
  proc?: Proc;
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
  value: Value;
  setIn: Region | undefined;
  /** A block that may run at any time assigns to it. */
  isVolatile: boolean;
}

export class Locals {
  private bindings: Map<string, Binding> | undefined;

  constructor(private readonly parent?: Locals) {}

  get isEmpty(): boolean {
    return !this.bindings && (this.parent?.isEmpty ?? true);
  }

  read(name: string): Value {
    const binding = this.find(name);
    return !binding || binding.isVolatile || isOver(binding.setIn) ? UNKNOWN : binding.value;
  }

  declare(name: string, value: Value): void {
    this.bindings ??= new Map();
    this.bindings.set(name, { value, setIn: undefined, isVolatile: false });
  }

  write(name: string, value: Value, setIn: Region | undefined): void {
    if (!this.find(name)) this.declare(name, value);
    Object.assign(this.find(name) as Binding, { value, setIn });
  }

  forget(name: string, forGood: boolean): void {
    const binding = this.find(name);
    if (binding) Object.assign(binding, { value: UNKNOWN, isVolatile: binding.isVolatile || forGood });
  }

  private find(name: string): Binding | undefined {
    return this.bindings?.get(name) ?? this.parent?.find(name);
  }
}

export function openSection(definee: Section["definee"], mode: Section["mode"] = "public"): Section {
  return { definee, mode, setAt: undefined, setIn: undefined };
}

/** The mode that a definition made in this frame gets. */
export function modeOf({ section, obeysSection }: Frame): Section["mode"] {
  if (!obeysSection) return "public";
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
  const { file, node: call } = frame.method?.origin ?? { file: frame.file, node };
  const args = call.kind === "call" || call.kind === "super" ? (call.args ?? []) : [];
  const written = args.flatMap((each) => (each.kind === "array" ? each.elements : [each]));
  return { file, node: written.find((each) => each.kind === "literal" && each.text === name) ?? call };
}
