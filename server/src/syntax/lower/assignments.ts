import type { Call, CallForm, Node, Span } from "../nodes";
import { childAt, type SyntaxNode } from "../tree";
import { keepEvaluated } from "./evaluated";
import { assignment, call, type Handlers, type Lowering, local, opaque, steps } from "./lowering";

const LISTS = new Set(["left_assignment_list", "destructured_left_assignment", "destructured_parameter"]);
const RESTS = new Set(["rest_assignment", "splat_parameter"]);

export const assignmentHandlers: Handlers = {
  assignment(node, lowering) {
    const left = childAt(node, "left");
    if (!left) return opaque(node, []);
    // The name is a local from here on, even in its own value.
    if (left.type === "identifier") lowering.declare(lowering.textOf(left));
    const kept = left.type === "identifier" && keepEvaluated(lowering.textOf(left), childAt(node, "right"), lowering);
    return assignTo(node, left, () => kept || lowering.required(node, "right"), "written", lowering);
  },
  operator_assignment: lowerOperatorAssignment,
};

/** Assigns to any target. `implied` is for those with no `=` of their own, as in a multiple assignment. */
export function assignTo(
  span: Span,
  target: SyntaxNode,
  value: () => Node,
  spelling: "written" | "implied",
  lowering: Lowering,
): Node {
  if (LISTS.has(target.type)) return destructure(span, target.children, value(), lowering);
  const place = lowerTarget(target, lowering);
  if (place.kind !== "call") return store(span, place, value(), lowering);
  const written = place.form === "index" ? "index-setter" : "setter";
  return writer(span, place, place.receiver, value(), spelling === "written" ? written : "implied");
}

function lowerTarget(target: SyntaxNode, lowering: Lowering): Node {
  if (target.type !== "identifier") return lowering.lower(target);
  const name = lowering.textOf(target);
  lowering.declare(name);
  return local(target, name);
}

function store(span: Span, place: Node, value: Node, lowering: Lowering): Node {
  if (place.kind === "constant") lowering.definers++;
  const isStorable = place.kind === "local" || place.kind === "variable" || place.kind === "constant";
  return isStorable ? assignment(span, place, value) : opaque(span, [place, value]);
}

function writer(span: Span, reader: Call, receiver: Node | null, value: Node, form: CallForm, args = reader.args): Call {
  const at = { start: reader.nameStart, end: reader.nameEnd };
  return { ...call(span, receiver, `${reader.name}=`, at, form, [...args, value]), safe: reader.safe };
}

function destructure(span: Span, targets: readonly SyntaxNode[], value: Node, lowering: Lowering): Node {
  // Always through a temporary: in `a, b = a` the first assignment must not change what the second reads.
  const name = lowering.temporaryName();
  const body: Node[] = [assignment(span, local(value, name), value)];
  let isAfterRest = false;
  targets.forEach((target, position) => {
    const isRest = RESTS.has(target.type);
    isAfterRest ||= isRest;
    const { start, end } = target;
    const index = isAfterRest ? null : position;
    const part: Node = isRest ? opaque(target, []) : { kind: "element", start, end, of: local(target, name), index };
    const place = isRest ? target.children[0] : target;
    if (place) body.push(assignTo(target, place, () => part, "implied", lowering));
  });
  return steps(span, [...body, local(span, name)]);
}

function lowerOperatorAssignment(node: SyntaxNode, lowering: Lowering): Node {
  const left = childAt(node, "left");
  const at = childAt(node, "operator");
  if (!left || !at) return opaque(node, []);
  const { start, end } = node;
  const name = lowering.textOf(at).slice(0, -1);
  const operator = name === "||" ? "or" : name === "&&" ? "and" : undefined;
  const place = lowerTarget(left, lowering);
  const right = lowering.required(node, "right");
  if (place.kind === "constant") return store(node, place, opaque(node, [right]), lowering);

  const body: Node[] = [];
  let read = place;
  let write = (value: Node): Node => store(node, { ...place }, value, lowering);
  if (place.kind === "call" && place.receiver) {
    const receiver = lowering.share(place.receiver, body);
    const placeholders = place.args.map((argument) => opaque(argument, []));
    read = { ...place, receiver: receiver(), form: "implied" };
    write = (value) => writer(node, place, receiver(), value, operator ? "skippable" : "implied", placeholders);
  }
  body.push(
    operator
      ? { kind: "logical", start, end, left: read, right: write(right), operator }
      : write(call(node, read, name, at, "implied", [right])),
  );
  return steps(node, body);
}
