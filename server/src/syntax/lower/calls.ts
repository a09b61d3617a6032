import type { Call, Node } from "../nodes";
import { literalName } from "../reading";
import { childAt, type SyntaxNode } from "../tree";
import { DEFINERS, EVALUATORS, SENDERS } from "../vocabulary";
import { lowerEvaluated } from "./evaluated";
import { lowerList, lowerName } from "./literals";
import { call, type Handler, type Handlers, type Lowering, opaque } from "./lowering";

const UNARY_NAMES: Record<string, string> = { "-": "-@", "+": "+@", not: "!" };
const LOGICAL: Record<string, "and" | "or"> = { "&&": "and", and: "and", "||": "or", or: "or" };

const variable: Handler = (node, lowering) => ({
  kind: "variable",
  start: node.start,
  end: node.end,
  name: lowering.textOf(node),
});

export const callHandlers: Handlers = {
  identifier: lowerName,
  instance_variable: variable,
  class_variable: variable,
  global_variable: variable,
  constant(node, lowering) {
    return { kind: "constant", start: node.start, end: node.end, scope: null, rooted: false, name: lowering.textOf(node) };
  },
  scope_resolution(node, lowering) {
    const scope = lowering.optional(node, "scope");
    const name = lowering.textOf(childAt(node, "name") ?? node);
    return { kind: "constant", start: node.start, end: node.end, scope, rooted: scope === null, name };
  },
  super: ({ start, end }) => ({ kind: "super", start, end, args: null, block: null }),
  yield(node, lowering) {
    return { kind: "yield", start: node.start, end: node.end, args: lowerList(node.children[0]?.children ?? [], lowering) };
  },
  call: lowerCall,
  element_reference: lowerIndex,
  binary(node, lowering) {
    const at = childAt(node, "operator") ?? node;
    const name = lowering.textOf(at);
    const left = lowering.required(node, "left");
    const right = lowering.required(node, "right");
    const operator = LOGICAL[name];
    if (operator) return { kind: "logical", start: node.start, end: node.end, left, right, operator };
    return call(node, left, name, at, "binary", [right]);
  },
  unary(node, lowering) {
    const at = childAt(node, "operator") ?? node;
    const operator = lowering.textOf(at);
    const operand = lowering.required(node, "operand");
    if (operator === "defined?") return { kind: "defined", start: node.start, end: node.end, value: operand };
    const isSignedNumber = operand.kind === "literal" && /^[-+]\d/.test(lowering.textOf(node));
    if (isSignedNumber) return { ...operand, start: node.start, text: operand.text && lowering.textOf(node) };
    return call(node, operand, UNARY_NAMES[operator] ?? operator, at, "unary", []);
  },
};

function lowerCall(node: SyntaxNode, lowering: Lowering): Node {
  const method = childAt(node, "method");
  const list = childAt(node, "arguments");
  const operator = childAt(node, "operator");
  const receiver = lowering.optional(node, "receiver");
  const name = method ? lowering.textOf(method) : "call";
  const { args, passed } = lowerArguments(list?.children ?? [], name, lowering);
  const block = lowering.optional(node, "block") ?? passed;
  if (method?.type === "super" && !receiver) {
    return { kind: "super", start: node.start, end: node.end, args: list ? args : null, block };
  }
  const at = method ?? { start: operator?.start ?? node.start, end: (list?.start ?? node.start) + 1 };
  const lowered = call(node, receiver, name, at, method ? "named" : "shorthand", args);
  lowered.safe = operator?.type === "&.";
  lowered.argsEnd = (list ?? at).end;
  lowered.block = block;
  if (mayDefine(lowered)) lowering.definers++;
  return lowered;
}

function lowerIndex(node: SyntaxNode, lowering: Lowering): Call {
  const object = childAt(node, "object") ?? node;
  const receiver = lowering.required(node, "object");
  const written = node.children.filter((child) => child.field === null);
  const { args, passed } = lowerArguments(written, "[]", lowering);
  const block = childAt(node, "block");
  const end = block ? lowering.text.lastIndexOf("]", block.start) + 1 : node.end;
  const lowered = call(node, receiver, "[]", { start: object.end, end }, "index", args);
  lowered.argsEnd = end;
  lowered.block = block ? lowering.lower(block) : passed;
  return lowered;
}

function lowerArguments(written: readonly SyntaxNode[], name: string, lowering: Lowering): { args: Node[]; passed: Node | null } {
  const last = written.at(-1);
  const ampersand = last?.type === "block_argument" ? last : undefined;
  const values = ampersand ? written.slice(0, -1) : written;
  const code = values[0] && EVALUATORS.has(name) && !name.endsWith("_exec") && lowerEvaluated(values[0], lowering);
  const args = code ? [code, ...lowerList(values.slice(1), lowering)] : lowerList(values, lowering);
  if (!ampersand) return { args, passed: null };
  return { args, passed: ampersand.children[0] ? lowering.lower(ampersand.children[0]) : opaque(ampersand, []) };
}

function mayDefine({ name, args }: Call): boolean {
  if (name === "instance_eval") return args.length > 0;
  return DEFINERS.has(SENDERS.has(name) ? (literalName(args[0]) ?? "") : name);
}
