import { ConstantFinder } from "../../graph/lookup/constants";
import type { Expression, Scope } from "../../inference/flow/flow";
import { assignedValueOf, readAt } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { nestingOf } from "../../inference/scopes";
import type { Local, Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { HOLE_MARKS, ITERATORS } from "../../syntax/vocabulary";
/** The names that a computed one can be. Undefined where nothing of it is written. */
export function namesFrom(inference: Inference, name: Expression): RegExp | undefined {
  const source = sourceOf(inference, name);
  return source.replaceAll(ANYTHING, "") === "" ? undefined : new RegExp(`^${source}$`);
}

const ANYTHING = ".*";

function sourceOf(inference: Inference, { node, scope }: Expression): string {
  const value = assignedValueOf(node);
  const of = (part: Node): string => sourceOf(inference, { node: part, scope });
  const oneOf = (choices: readonly Node[]): string => {
    const sources = choices.map(of);
    return sources.includes(ANYTHING) ? ANYTHING : `(?:${sources.join("|")})`;
  };
  const text = literalName(value);
  if (text !== undefined) return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(HOLE_MARKS, ANYTHING);
  if (value.kind === "interpolation") return value.parts.map(of).join("");
  if (value.kind === "conditional" && value.otherwise && value.branches.every(({ body }) => body))
    return oneOf([...value.branches.map(({ body }) => body as Node), value.otherwise]);
  if (value.kind === "call" && value.receiver) {
    if (value.name === "+") return [value.receiver, ...value.args].map(of).join("");
    if (/^(?:to_sym|intern|to_s|freeze)$/.test(value.name)) return of(value.receiver);
    if (/^(?:downcase|underscore)$/.test(value.name) && !/[A-Z]/.test(of(value.receiver))) return of(value.receiver);
  }
  const items = value.kind === "local" ? itemsGivenTo(inference, value) : undefined;
  return items?.every(({ kind }) => kind === "literal") ? oneOf(items) : ANYTHING;
}

/** Of the first parameter of a block, as in `%i[net gross].each { |field| … }` or `FIELDS.map { … }`. */
function itemsGivenTo(inference: Inference, local: Local): readonly Node[] | undefined {
  let binding = readAt(local)?.binding;
  while (binding?.kind === "merge" && binding.sources.length === 1) [binding] = binding.sources;
  if (binding?.kind !== "parameter") return undefined;
  const { node: block, call, parent } = binding.scope;
  if (block.kind !== "block" || block.parameters[0] !== binding.parameter || call?.kind !== "call" || !call.receiver || !parent)
    return undefined;
  if (!ITERATORS.has(call.name) || /^(?:inject|reduce|each_value|transform_values|fetch)$/.test(call.name)) return undefined;
  const list = listBehind(inference, assignedValueOf(call.receiver), parent);
  return list?.kind === "array"
    ? list.elements
    : list?.kind === "hash"
      ? list.entries.map((each) => (each.kind === "pair" ? each.key : each))
      : undefined;
}

function listBehind(inference: Inference, node: Node, scope: Scope): Node | undefined {
  if (node.kind === "call" && node.name === "freeze" && node.receiver) return node.receiver;
  if (node.kind !== "constant") return node;
  const { graph } = inference;
  const assignment = node.scope
    ? undefined
    : new ConstantFinder(graph, scope.flow.file).lexical(nestingOf(graph, scope), node.name)?.assignedAt?.node;
  return assignment?.kind === "assignment" && assignment.value.kind !== "constant"
    ? listBehind(inference, assignment.value, scope)
    : undefined;
}
