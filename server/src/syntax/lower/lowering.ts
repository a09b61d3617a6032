import type { Assignment, Call, CallForm, Evaluated, Literal, LiteralClass, Local, Node, Opaque, Sequence, Span } from "../nodes";
import type { RubyParser } from "../parser";
import { childAt, type SyntaxNode, type SyntaxTree } from "../tree";

export type Handler = (node: SyntaxNode, lowering: Lowering) => Node;
export type Handlers = Record<string, Handler>;

interface LocalScope {
  names: Set<string>;
  /** Set for a block, which sees the locals around it. */
  parent: LocalScope | undefined;
  temporaries: number;
}

/** The state of one pass over one tree. */
export class Lowering {
  /** Counts the steps that may change a method table, so that a body can tell whether it holds one. */
  definers = 0;
  /** The uses of `it` and `_1`…`_9` in the innermost block, where it declares no parameters. */
  implicitParameters: Set<string> | undefined;
  /** Where the last heredoc so far ends: that of an endless `def` lies beyond the `def` itself. */
  heredocsEnd = 0;
  /** Strings that are kept in a local, and evaluated by the next statement that names it. */
  readonly codeInLocals = new Map<string, Evaluated>();
  private scope: LocalScope = { names: new Set(), parent: undefined, temporaries: 0 };
  private readonly heredocBodies: SyntaxNode[];

  constructor(
    readonly text: string,
    tree: SyntaxTree,
    readonly parser: RubyParser,
    readonly handlers: ReadonlyMap<string, Handler>,
    /** How many evaluated strings lie around this text. */
    readonly evaluationDepth = 0,
  ) {
    this.heredocBodies = [...tree.heredocBodies];
  }

  lower(node: SyntaxNode): Node {
    return this.handlerOf(node)(node, this);
  }

  // These two call the handler themselves: with a frame more for each, the deepest code would not fit the stack.
  lowerAll(nodes: readonly SyntaxNode[]): Node[] {
    const lowered = new Array<Node>(nodes.length);
    for (let at = 0; at < nodes.length; at++)
      lowered[at] = this.handlerOf(nodes[at] as SyntaxNode)(nodes[at] as SyntaxNode, this);
    return lowered;
  }

  optional(node: SyntaxNode, field: string): Node | null {
    const child = childAt(node, field);
    return child ? this.handlerOf(child)(child, this) : null;
  }

  private handlerOf({ type }: SyntaxNode): Handler {
    return this.handlers.get(type) ?? lowerOther;
  }

  /** A field that only broken code lacks. */
  required(node: SyntaxNode, field: string): Node {
    return this.optional(node, field) ?? opaque(node, []);
  }

  textOf(span: Span): string {
    return this.text.slice(span.start, span.end);
  }

  /** Returns the way out. */
  enterScope(kind: "block" | "body"): () => void {
    const { scope, implicitParameters } = this;
    const isBlock = kind === "block";
    this.scope = { names: new Set(), parent: isBlock ? scope : undefined, temporaries: isBlock ? scope.temporaries : 0 };
    this.implicitParameters = undefined;
    return () => {
      if (isBlock) scope.temporaries = this.scope.temporaries;
      this.scope = scope;
      this.implicitParameters = implicitParameters;
    };
  }

  declare(name: string): void {
    this.scope.names.add(name);
  }

  isLocal(name: string): boolean {
    for (let scope: LocalScope | undefined = this.scope; scope; scope = scope.parent) {
      if (scope.names.has(name)) return true;
    }
    return false;
  }

  temporaryName(): string {
    return `%${this.scope.temporaries++}`;
  }

  /** Makes a value readable several times: `steps` gains its assignment to a temporary, unless it is a plain name. */
  share(value: Node, steps: Node[]): () => Node {
    if (value.kind === "self" || value.kind === "local" || value.kind === "variable") return () => ({ ...value });
    const name = this.temporaryName();
    steps.push(assignment(value, local(value, name), value));
    return () => local(value, name);
  }

  /** Prism knows which body is whose, and hands it over as the opener's child. */
  heredocBodyOf(opener: SyntaxNode): SyntaxNode | undefined {
    return opener.children[0] ?? this.heredocBodies.find((body) => body.start >= opener.end);
  }

  takeHeredocBody(opener: SyntaxNode): SyntaxNode | undefined {
    const index = this.heredocBodies.findIndex((body) => body.start >= opener.end);
    const [body] = index === -1 ? opener.children : this.heredocBodies.splice(index, 1);
    this.heredocsEnd = body?.end ?? this.heredocsEnd;
    return body;
  }
}

const lowerOther: Handler = (node, lowering) => opaque(node, lowering.lowerAll(node.children));

export function opaque({ start, end }: Span, parts: Node[]): Opaque {
  return { kind: "opaque", start, end, parts };
}

export function sequence({ start, end }: Span, body: Node[]): Sequence {
  return { kind: "sequence", start, end, body };
}

/** A sequence only where there is more than one step. */
export function steps(span: Span, body: Node[]): Node {
  return body.length === 1 ? (body[0] as Node) : sequence(span, body);
}

export function literal({ start, end }: Span, type: LiteralClass, text: string | null): Literal {
  return { kind: "literal", start, end, type, text };
}

export function local({ start, end }: Span, name: string): Local {
  return { kind: "local", start, end, name };
}

export function assignment({ start, end }: Span, target: Assignment["target"], value: Node): Assignment {
  return { kind: "assignment", start, end, value, target };
}

export function call(span: Span, receiver: Node | null, name: string, at: Span, form: CallForm, args: Node[]): Call {
  const { start, end } = span;
  return {
    kind: "call",
    start,
    end,
    receiver,
    args,
    block: null,
    name,
    nameStart: at.start,
    nameEnd: at.end,
    form,
    safe: false,
    argsEnd: end,
  };
}
