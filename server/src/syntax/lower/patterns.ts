import type { Node } from "../nodes";
import { childAt, type SyntaxNode } from "../tree";
import { assignment, type Lowering, local, opaque, steps } from "./lowering";

const STRUCTURED = new Set(["array_pattern", "hash_pattern", "find_pattern"]);

/** A pattern as the assignments that it makes, followed by its test of the subject. */
export function lowerPatternTest(pattern: SyntaxNode, subject: () => Node, lowering: Lowering): Node {
  const bindings: Node[] = [];
  bind(pattern, subject, bindings, lowering);
  const { start, end } = pattern;
  const patterns = classesOf(pattern, lowering);
  if (!patterns) return opaque(pattern, bindings);
  const match: Node = { kind: "match", start, end, subject: subject(), patterns };
  if (isClassTest(pattern)) return steps(pattern, [...bindings, match]);
  // The rest of the pattern can fail too, so a failure says nothing about the class.
  return steps(pattern, [...bindings, { kind: "logical", start, end, left: match, right: opaque(pattern, []), operator: "and" }]);
}

function isClassTest(pattern: SyntaxNode): boolean {
  if (pattern.type === "alternative_pattern") return pattern.children.every(isClassTest);
  if (pattern.type === "as_pattern") return pattern.children.some(isClassTest);
  return pattern.type === "constant" || pattern.type === "scope_resolution";
}

/** The constants of which a matching value is an instance, where the pattern names any. */
function classesOf(pattern: SyntaxNode | undefined, lowering: Lowering): Node[] | undefined {
  if (!pattern) return undefined;
  if (pattern.type === "constant" || pattern.type === "scope_resolution") return [lowering.lower(pattern)];
  if (pattern.type === "as_pattern") return classesOf(childAt(pattern, "value"), lowering);
  if (STRUCTURED.has(pattern.type)) return classesOf(childAt(pattern, "class"), lowering);
  if (pattern.type !== "alternative_pattern") return undefined;
  const alternatives = pattern.children.filter(({ type }) => type !== "|").map((child) => classesOf(child, lowering));
  return alternatives.every((classes) => classes !== undefined) ? alternatives.flat() : undefined;
}

function bind(pattern: SyntaxNode, value: (() => Node) | undefined, into: Node[], lowering: Lowering): void {
  const assign = (target: SyntaxNode, assigned: Node | undefined): void => {
    const name = lowering.textOf(target);
    lowering.declare(name);
    into.push(assignment(target, local(target, name), assigned ?? opaque(target, [])));
  };
  const name = childAt(pattern, pattern.type === "keyword_pattern" ? "key" : "name");
  const inner = childAt(pattern, "value");
  if (pattern.type === "identifier") {
    assign(pattern, value?.());
  } else if (pattern.type === "as_pattern" && name && inner) {
    bind(inner, value, into, lowering);
    const classes = classesOf(inner, lowering);
    assign(name, classes ? { kind: "cast", start: name.start, end: name.end, classes } : value?.());
  } else if (pattern.type === "keyword_pattern" && name && !inner) {
    assign(name, undefined);
  } else if (pattern.type.endsWith("reference_pattern")) {
    into.push(...lowering.lowerAll(pattern.children));
  } else if (pattern.type.endsWith("_pattern") || pattern.type.endsWith("_parameter")) {
    for (const child of pattern.children) bind(child, undefined, into, lowering);
  }
}
