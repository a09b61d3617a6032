import type { Branch, Conditional, Jump, Node, Rescue, Span } from "../nodes";
import { childAt, type SyntaxNode } from "../tree";
import { assignTo } from "./assignments";
import { lowerList } from "./literals";
import { call, type Handler, type Handlers, type Lowering, opaque, sequence, steps } from "./lowering";
import { lowerPatternTest } from "./patterns";

const CLAUSES = new Set(["rescue", "else", "ensure"]);

const statements: Handler = (node, lowering) => steps(node, lowering.lowerAll(statementsAmong(node.children)));

const loop: Handler = (node, lowering) => {
  const body = sequence(node, lowering.lowerAll(node.children));
  return { kind: "loop", start: node.start, end: node.end, body };
};

const jump =
  (keyword: Jump["keyword"]): Handler =>
  (node, lowering) => {
    const { start, end } = node;
    const elements = lowerList(node.children[0]?.children ?? [], lowering);
    const isList = elements.length > 1 || elements[0]?.kind === "splat";
    return { kind: "jump", start, end, value: isList ? { kind: "array", start, end, elements } : (elements[0] ?? null), keyword };
  };

const patternTest: Handler = (node, lowering) => {
  const body: Node[] = [];
  const subject = lowering.share(lowering.required(node, "value"), body);
  return steps(node, [...body, lowerPatternTest(childAt(node, "pattern") ?? node, subject, lowering)]);
};

export const controlHandlers: Handlers = {
  program: (node, lowering) => sequence(node, lowering.lowerAll(statementsAmong(node.children))),
  parenthesized_statements: (node, lowering) => sequence(node, lowering.lowerAll(statementsAmong(node.children))),
  // biome-ignore lint/suspicious/noThenProperty: it is the grammar's name for a branch's body
  then: statements,
  else: statements,
  do: statements,
  ensure: statements,
  block_body: statements,
  begin_block: statements,
  interpolation: statements,
  in: statements,
  pattern: statements,
  superclass: statements,
  body_statement: lowerBody,
  begin: (node, lowering) => sequence(node, [lowerBody(node, lowering)]),
  if: lowerIf,
  conditional: lowerIf,
  unless(node, lowering) {
    const condition = lowering.required(node, "condition");
    const otherwise = lowering.optional(node, "consequence");
    return conditional(node, [branch(node, condition, lowering.optional(node, "alternative"))], otherwise);
  },
  if_modifier(node, lowering) {
    const body = lowering.required(node, "body");
    return conditional(node, [branch(node, lowering.required(node, "condition"), body)], null);
  },
  unless_modifier(node, lowering) {
    const body = lowering.required(node, "body");
    return conditional(node, [branch(node, lowering.required(node, "condition"), null)], body);
  },
  case: lowerCase,
  case_match: lowerCase,
  match_pattern: patternTest,
  test_pattern: patternTest,
  while: loop,
  until: loop,
  while_modifier: loop,
  until_modifier: loop,
  for: lowerFor,
  rescue_modifier(node, lowering) {
    const { start, end } = node;
    const body = lowering.required(node, "body");
    const rescue: Rescue = { kind: "rescue", start, end, classes: [], body: lowering.required(node, "handler") };
    return { kind: "begin", start, end, body, rescues: [rescue], otherwise: null, ensure: null };
  },
  return: jump("return"),
  next: jump("next"),
  break: jump("break"),
  redo: jump("retry"),
  retry: jump("retry"),
};

function statementsAmong(nodes: readonly SyntaxNode[]): SyntaxNode[] {
  return nodes.filter(({ type }) => type !== "empty_statement" && type !== "uninterpreted");
}

function conditional({ start, end }: Span, branches: Branch[], otherwise: Node | null): Conditional {
  return { kind: "conditional", start, end, branches, otherwise };
}

function branch({ start, end }: Span, condition: Node, body: Node | null): Branch {
  return { kind: "branch", start, end, condition, body };
}

function lowerIf(node: SyntaxNode, lowering: Lowering): Node {
  const branches: Branch[] = [];
  let clause: SyntaxNode | undefined = node;
  do {
    const condition = lowering.required(clause, "condition");
    branches.push(branch(clause, condition, lowering.optional(clause, "consequence")));
    clause = childAt(clause, "alternative");
  } while (clause?.type === "elsif");
  return conditional(node, branches, clause ? lowering.lower(clause) : null);
}

function lowerCase(node: SyntaxNode, lowering: Lowering): Node {
  const body: Node[] = [];
  const value = lowering.optional(node, "value");
  const subject = value && lowering.share(value, body);
  const branches = node.children
    .filter(({ type }) => type === "when" || type === "in_clause")
    .map((clause) => branch(clause, lowerClauseTest(clause, subject, lowering), lowering.optional(clause, "body")));
  const otherwise = node.children.find(({ type }) => type === "else");
  return steps(node, [...body, conditional(node, branches, otherwise ? lowering.lower(otherwise) : null)]);
}

function lowerClauseTest(clause: SyntaxNode, subject: (() => Node) | null, lowering: Lowering): Node {
  const { start, end } = clause;
  const written = clause.children.filter(({ field }) => field === "pattern");
  if (clause.type === "in_clause" && subject && written[0]) {
    const left = lowerPatternTest(written[0], subject, lowering);
    const right = lowering.optional(clause, "guard");
    return right ? { kind: "logical", start, end, left, right, operator: "and" } : left;
  }
  const patterns = lowering.lowerAll(written.filter(({ type }) => type === "pattern"));
  if (subject) return { kind: "match", start, end, subject: subject(), patterns };
  return patterns.length === 1 ? (patterns[0] as Node) : opaque(clause, patterns);
}

function lowerFor(node: SyntaxNode, lowering: Lowering): Node {
  const { start, end } = node;
  const body: Node[] = [];
  const value = lowering.required(node, "value");
  const collection = lowering.share(value, body);
  body.push(call(value, collection(), "each", value, "implied", []));
  const element = (): Node => ({ kind: "element", start, end, of: collection(), index: null });
  const target = childAt(node, "pattern");
  const turn = target ? [assignTo(target, target, element, "implied", lowering)] : [];
  body.push({ kind: "loop", start, end, body: sequence(node, [...turn, lowering.required(node, "body")]) });
  return sequence(node, body);
}

function lowerBody(node: SyntaxNode, lowering: Lowering): Node {
  const plain = node.children.filter(({ type }) => !CLAUSES.has(type));
  const body = steps(node, lowering.lowerAll(statementsAmong(plain)));
  if (plain.length === node.children.length) return body;
  const clauses = (type: string): SyntaxNode[] => node.children.filter((child) => child.type === type);
  const rescues = clauses("rescue").map((clause) => lowerRescue(clause, lowering));
  const [otherwise = null] = lowering.lowerAll(clauses("else"));
  const [ensure = null] = lowering.lowerAll(clauses("ensure"));
  return { kind: "begin", start: node.start, end: node.end, body, rescues, otherwise, ensure };
}

function lowerRescue(node: SyntaxNode, lowering: Lowering): Rescue {
  const { start, end } = node;
  const written = childAt(node, "exceptions")?.children ?? [];
  const classes = lowering.lowerAll(written);
  const target = childAt(node, "variable")?.children[0];
  const caught = (): Node => {
    const named = lowering.lowerAll(written);
    const standard: Node = { kind: "constant", start, end: start, scope: null, rooted: true, name: "StandardError" };
    return { kind: "cast", start, end, classes: named.length > 0 ? named : [standard] };
  };
  const binding = target ? [assignTo(target, target, caught, "implied", lowering)] : [];
  const body = lowering.optional(node, "body") ?? sequence(node, []);
  return { kind: "rescue", start, end, classes, body: steps(node, [...binding, body]) };
}
