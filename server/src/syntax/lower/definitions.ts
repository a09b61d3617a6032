import { addHints } from "../hints";
import { hashOf } from "../names";
import type { Block, Def, Node, Parameter, ParameterRole, Span } from "../nodes";
import { childAt, type SyntaxNode } from "../tree";
import { withoutAtSign } from "../vocabulary";
import { assignTo } from "./assignments";
import { type Handler, type Handlers, type Lowering, literal, local, opaque, sequence, steps } from "./lowering";

const ROLES: Record<string, ParameterRole> = {
  splat_parameter: "rest",
  forward_parameter: "rest",
  keyword_parameter: "keyword",
  hash_splat_parameter: "keyword-rest",
  hash_splat_nil: "keyword-rest",
  block_parameter: "block",
};

const moduleBody: Handler = (node, lowering) => {
  const path = lowering.required(node, "name");
  const superclass = lowering.optional(node, "superclass");
  const body = bodyOf(node, lowering);
  lowering.definers++;
  if (path.kind !== "constant") return opaque(node, []);
  return { kind: "module", start: node.start, end: node.end, path, superclass, body, isClass: node.type === "class" };
};

export const definitionHandlers: Handlers = {
  class: moduleBody,
  module: moduleBody,
  singleton_class(node, lowering) {
    const target = lowering.required(node, "value");
    const body = bodyOf(node, lowering);
    return { kind: "singleton", start: node.start, end: node.end, target, body };
  },
  method: lowerDef,
  singleton_method: lowerDef,
  block: lowerBlock,
  do_block: lowerBlock,
  lambda: lowerBlock,
  alias(node, lowering) {
    const [name, original] = node.children;
    if (!name || !original || name.type === "global_variable") return opaque(node, []);
    lowering.definers++;
    const { start, end } = node;
    return { kind: "alias", start, end, name: methodName(name, lowering), original: methodName(original, lowering) };
  },
  undef(node, lowering) {
    lowering.definers++;
    return { kind: "undef", start: node.start, end: node.end, names: node.children.map((name) => methodName(name, lowering)) };
  },
};

function bodyOf(node: SyntaxNode, lowering: Lowering): Node {
  const leave = lowering.enterScope("body");
  const body = lowering.optional(node, "body") ?? noBody(node);
  leave();
  return body;
}

function noBody({ end }: Span): Node {
  return sequence({ start: end, end }, []);
}

function methodName(node: SyntaxNode, lowering: Lowering): Node {
  return node.type.endsWith("_symbol") ? lowering.lower(node) : literal(node, "Symbol", spelledName(node, lowering));
}

function spelledName(span: Span, lowering: Lowering): string {
  return withoutAtSign(lowering.textOf(span));
}

function lowerDef(node: SyntaxNode, lowering: Lowering): Node {
  const name = childAt(node, "name");
  if (!name) return opaque(node, []);
  const target = lowering.optional(node, "object");
  const list = childAt(node, "parameters");
  const definers = lowering.definers;
  const leave = lowering.enterScope("body");
  const { parameters, prologue } = lowerParameters(list, lowering);
  const body = steps(node, [...prologue, lowering.optional(node, "body") ?? noBody(node)]);
  leave();
  const def: Def = {
    kind: "def",
    start: node.start,
    end: node.end,
    target,
    parameters,
    body,
    name: spelledName(name, lowering),
    nameStart: name.start,
    nameEnd: name.end,
    parametersEnd: (list ?? name).end,
    returnHints: [],
    bodyAt: 0,
    digest: hashOf(lowering.text, node.start, Math.max(node.end, lowering.heredocsEnd)),
    defines: lowering.definers > definers,
  };
  lowering.definers++;
  addHints(def, lowering.text);
  return def;
}

function lowerBlock(node: SyntaxNode, lowering: Lowering): Block {
  const list = childAt(node, "parameters");
  const definers = lowering.definers;
  const leave = lowering.enterScope("block");
  const implicit = list ? undefined : new Set<string>();
  lowering.implicitParameters = implicit;
  const holder = node.type === "lambda" ? (childAt(node, "body") ?? node) : node;
  const { parameters, prologue } = lowerParameters(list, lowering);
  const written = lowering.optional(holder, "body") ?? noBody(holder);
  const body = steps(holder, prologue.concat(written));
  leave();
  parameters.push(...implicitNames(implicit).map((name) => parameter(node, name, "positional", null)));
  return { kind: "block", start: node.start, end: node.end, parameters, body, defines: lowering.definers > definers };
}

function implicitNames(used: ReadonlySet<string> | undefined): string[] {
  if (!used || used.size === 0) return [];
  if (used.has("it")) return ["it"];
  const highest = Math.max(...[...used].map((name) => Number(name.slice(1))));
  return Array.from({ length: highest }, (_, index) => `_${index + 1}`);
}

/** The prologue takes apart those that are destructured. */
function lowerParameters(list: SyntaxNode | undefined, lowering: Lowering): { parameters: Parameter[]; prologue: Node[] } {
  const prologue: Node[] = [];
  const parameters = (list?.children ?? []).map((written) => {
    if (written.type === "destructured_parameter") {
      const name = lowering.temporaryName();
      prologue.push(assignTo(written, written, () => local(written, name), "implied", lowering));
      return parameter(written, name, "positional", null);
    }
    const identifier = written.type === "identifier" ? written : childAt(written, "name");
    const name = identifier ? lowering.textOf(identifier) : "";
    lowering.declare(name);
    const role = written.field === "locals" ? "local" : (ROLES[written.type] ?? "positional");
    return parameter(written, name, role, lowering.optional(written, "value"));
  });
  // `|first,|` takes its argument apart, as `|first, *|` does.
  if (list && /,\s*\|$/.test(lowering.textOf(list))) parameters.push(parameter(list, "", "rest", null));
  return { parameters, prologue };
}

function parameter({ start, end }: Span, name: string, role: ParameterRole, fallback: Node | null): Parameter {
  return { kind: "parameter", start, end, fallback, name, role, hints: [] };
}
