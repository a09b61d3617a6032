import { ConstantFinder } from "../graph/lookup/constants";
import type { Constant, Element, HashLiteral, Node } from "../syntax/nodes";
import { elementsOf } from "./blocks";
import type { Scope } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { narrowed, typeOfLocal } from "./locals";
import { typeOfCall, typeOfSuper } from "./results";
import { nestingOf } from "./scopes";
import { selfOf } from "./selves";
import {
  ANYTHING,
  collectionOf,
  exactly,
  FOREIGN,
  flatMap,
  isFalsy,
  NOTHING,
  type Type,
  truthy,
  union,
  withAlternatives,
  withOpenContents,
} from "./types";
import { instancesOf, itemOf, typeOfValue } from "./values";
import { typeOfVariable } from "./variables";

/** Of a longer literal, only so many entries are looked at. */
const MAX_ENTRIES = 40;
const MAX_TUPLE = 6;

export function typeOfNode(inference: Inference, node: Node, scope: Scope, context: Context): Type {
  switch (node.kind) {
    case "call":
    case "variable": {
      const type =
        node.kind === "call" ? typeOfCall(inference, node, scope, context) : typeOfVariable(inference, node.name, scope, context);
      const narrowing = scope.flow.narrowings?.get(node);
      return narrowing ? narrowed(inference, type, narrowing, context) : type;
    }
    case "local":
      return typeOfLocal(inference, node, context);
    case "self":
      return selfOf(inference, scope, context);
    case "constant":
      return typeOfConstant(inference, node, scope, context);
    case "literal":
    case "interpolation":
      return exactly(inference.core(node.type));
    default:
      return typeOfCompound(inference, node, scope, context);
  }
}

function typeOfCompound(inference: Inference, node: Node, scope: Scope, context: Context): Type {
  const typeOf = (each: Node | null | undefined): Type =>
    each ? inference.typeOf(each, scope, context) : exactly(inference.core("NilClass"));
  switch (node.kind) {
    case "sequence":
      return typeOf(node.body.at(-1));
    case "assignment":
      return typeOf(node.value);
    case "array": {
      const isSpread = node.elements.some(({ kind }) => kind === "splat");
      const items = node.elements
        .slice(0, MAX_ENTRIES)
        .map((each) => (each.kind === "splat" ? elementsOf(inference, typeOf(each.value), context) : typeOf(each)));
      const elements = union(node.elements.length > MAX_ENTRIES ? [...items, ANYTHING] : items);
      return collectionOf(inference.core("Array"), elements, undefined, isSpread || items.length > MAX_TUPLE ? undefined : items);
    }
    case "hash":
      return typeOfHash(inference, node, typeOf);
    case "element":
      return typeOfElement(inference, node, typeOf(node.of), context);
    case "cast":
      return union(node.classes.map((each) => instancesOf(typeOf(each))));
    case "conditional":
      return node.branches.length > MAX_ENTRIES
        ? ANYTHING
        : union([...node.branches.map(({ body }) => typeOf(body)), typeOf(node.otherwise)]);
    case "logical": {
      const left = typeOf(node.left);
      if (node.operator === "or") return union([truthy(left), typeOf(node.right)]);
      return union([
        withAlternatives(NOTHING, left.isOpen ? typeOf(null).alternatives : left.alternatives.filter(isFalsy)),
        typeOf(node.right),
      ]);
    }
    case "begin":
      return union([typeOf(node.otherwise ?? node.body), ...node.rescues.map(({ body }) => typeOf(body))]);
    case "jump":
      return NOTHING;
    case "super":
      return typeOfSuper(inference, node, scope, context);
    case "block":
      return exactly(inference.core("Proc"));
    case "def":
      return exactly(inference.core("Symbol"));
    default:
      return ANYTHING;
  }
}

function typeOfHash(inference: Inference, { entries }: HashLiteral, typeOf: (node: Node) => Type): Type {
  const seen = entries.slice(0, MAX_ENTRIES);
  const rest = seen.length < entries.length ? [ANYTHING] : [];
  const keys = union([...seen.map((entry) => (entry.kind === "pair" ? typeOf(entry.key) : ANYTHING)), ...rest]);
  const elements = union([...seen.map((entry) => (entry.kind === "pair" ? typeOf(entry.value) : ANYTHING)), ...rest]);
  return collectionOf(inference.core("Hash"), elements, keys);
}

function typeOfElement(inference: Inference, { index }: Element, whole: Type, context: Context): Type {
  return index === null ? elementsOf(inference, whole, context) : itemOf(inference, whole, index);
}

function typeOfConstant(inference: Inference, node: Constant, scope: Scope, context: Context): Type {
  const { graph } = inference;
  const { file } = scope.flow;
  const finder = new ConstantFinder(graph, file);
  const typeOfFound = (found: ReturnType<ConstantFinder["own"]>, path: string | undefined): Type => {
    if (!found) return path === undefined ? FOREIGN : typeOfValue(inference, graph.standIn(path, true));
    const { value, assignedAt } = found;
    if (value.kind === "module" || (value.kind === "object" && value.singleton) || assignedAt?.node.kind !== "assignment")
      return typeOfValue(inference, value);
    const assignment = assignedAt.node;
    const isFrozen = assignment.value.kind === "call" && assignment.value.name === "freeze";
    const type = inference.ask(assignment, "constant", context.depth, ANYTHING, (left) => {
      const write = inference.units.flowAround(assignedAt.file, assignment).writes.find((each) => each.node === assignment);
      return write ? inference.typeOf(assignment.value, write.scope, inference.context(left)) : ANYTHING;
    });
    return isFrozen ? type : withOpenContents(type);
  };
  if (node.rooted) return typeOfFound(finder.scoped(graph.object, node.name), node.name);
  if (!node.scope) return typeOfFound(finder.lexical(nestingOf(graph, scope), node.name), node.name);
  return flatMap(inference.typeOf(node.scope, scope, context), ({ module: { attached }, isExact }) => {
    if (attached?.kind !== "module") return ANYTHING;
    const holders = isExact
      ? [attached]
      : (graph.familyOf(attached) ?? []).filter((each) => each === attached || each.constants?.has(node.name));
    const path = isExact ? `${attached.label}::${node.name}` : undefined;
    return holders.length === 0 ? ANYTHING : union(holders.map((holder) => typeOfFound(finder.scoped(holder, node.name), path)));
  });
}
