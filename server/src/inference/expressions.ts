import type { FoundConstant } from "../graph/lookup/constants";
import { ConstantFinder, gapInFrontOf } from "../graph/lookup/constants";
import { cap } from "../syntax/caps";
import type { Constant, Element, HashLiteral, Node } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import { elementsOf } from "./blocks";
import type { Doubt } from "./doubts";
import { doubtOf } from "./doubts";
import type { Scope, Site } from "./flow/flow";
import { assignedValueOf, bodyAround, scopeIn } from "./flow/flow";
import type { Context, Inference } from "./inference";
import { narrowed, typeOfLocal } from "./locals";
import { typeOfCall, typeOfSuper } from "./results";
import { nestingOf, once, resultOfScope } from "./scopes";
import { selfOf } from "./selves";
import {
  collectionOf,
  doubted,
  exactly,
  flatMap,
  isFalsy,
  isOpen,
  NOTHING,
  TOO_DEEP,
  TOO_WIDE,
  type Type,
  truthy,
  UNTRACED,
  union,
  unknownFor,
  withAlternatives,
  withOpenContents,
} from "./types";
import { instancesOf, itemOf, typeOfValue } from "./values";
import { typeOfVariable } from "./variables";

/** Of a longer literal, only so many entries are looked at. */
const MAX_ENTRIES = cap(40);
const MAX_TUPLE = cap(6);

export function typeOfNode(inference: Inference, node: Node, scope: Scope, context: Context): Type {
  switch (node.kind) {
    case "call":
    case "variable": {
      if (
        node.kind === "call" &&
        node.name === "call" &&
        bodyAround(scope).blockUses.some((use) => use.node === node && !node.block)
      )
        return typeOfYield(inference, scope, context);
      const type =
        node.kind === "call"
          ? typeOfCall(inference, node, scope, context)
          : context.assumed?.read === node
            ? context.assumed.type
            : typeOfVariable(inference, node.name, scope, context);
      const narrowing = scope.flow.narrowings?.get(node);
      return narrowing ? narrowed(inference, type, narrowing, context) : type;
    }
    case "local":
      return typeOfLocal(inference, node, scope, context);
    case "self":
      return selfOf(inference, scope, context);
    case "constant":
      return doubted(typeOfConstant(inference, node, scope, context), inference.stubs.ofConstant(scope.flow.file, node));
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
      const elements = union(node.elements.length > MAX_ENTRIES ? [...items, TOO_WIDE] : items);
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
        ? TOO_WIDE
        : union([...node.branches.map(({ body }) => typeOf(body)), typeOf(node.otherwise)]);
    case "logical": {
      const left = typeOf(node.left);
      if (node.operator === "or") return union([truthy(left), typeOf(node.right)]);
      return union([
        withAlternatives(NOTHING, isOpen(left) ? typeOf(null).alternatives : left.alternatives.filter(isFalsy)),
        typeOf(node.right),
      ]);
    }
    case "begin":
      return union([typeOf(node.otherwise ?? node.body), ...node.rescues.map(({ body }) => typeOf(body))]);
    case "jump":
      return NOTHING;
    case "super":
      return typeOfSuper(inference, node, scope, context);
    case "yield":
      return typeOfYield(inference, scope, context);
    case "block":
      return exactly(inference.core("Proc"));
    case "def":
      return exactly(inference.core("Symbol"));
    default:
      return UNTRACED;
  }
}

/** What the block of the one call that is asked about gives. */
function typeOfYield(inference: Inference, scope: Scope, context: Context): Type {
  if (context.call === undefined || context.self?.scope !== bodyAround(scope)) return UNTRACED;
  context.readsArguments = true;
  const { call } = context;
  // With no block, `yield` raises.
  if (call && !call.node.block && !call.hasOtherArguments) return NOTHING;
  const block = call?.node.block && scopeIn(call.scope.flow, call.node.block);
  return call && block ? once(call.context, block.node, () => resultOfScope(inference, block, call.context)) : UNTRACED;
}

function typeOfHash(inference: Inference, { entries }: HashLiteral, typeOf: (node: Node) => Type): Type {
  const seen = entries.slice(0, MAX_ENTRIES);
  const rest = seen.length < entries.length ? [TOO_WIDE] : [];
  const keys = union([...seen.map((entry) => (entry.kind === "pair" ? typeOf(entry.key) : UNTRACED)), ...rest]);
  const elements = union([...seen.map((entry) => (entry.kind === "pair" ? typeOf(entry.value) : UNTRACED)), ...rest]);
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
    if (!found && path !== undefined) return typeOfValue(inference, graph.unresolvedModule(path, true));
    if (!found) return unknownFor(doubtOf("unresolved-constant", `${node.name} was not found`));
    const { value, assignedAt } = found;
    if (value.kind === "module" || (value.kind === "object" && value.singleton) || assignedAt?.node.kind !== "assignment")
      return typeOfValue(inference, value);
    const assignment = assignedAt.node;
    const isFrozen = assignment.value.kind === "call" && assignment.value.name === "freeze";
    const type = inference.ask(assignment, "constant", context.depth, TOO_DEEP, (left) => {
      const write = inference.units.flowAround(assignedAt.file, assignment).writes.find((each) => each.node === assignment);
      return write ? inference.typeOf(assignment.value, write.scope, inference.context(left)) : UNTRACED;
    });
    return isFrozen ? type : withOpenContents(type);
  };
  if (node.rooted) return typeOfFound(finder.scoped(graph.object, node.name), node.name);
  if (!node.scope) {
    const nesting = nestingOf(graph, scope);
    const found = finder.lexical(nesting, node.name);
    return doubted(
      typeOfFound(found, node.name),
      found && (gapInFrontOf(found, nesting, node.name) ?? doubtAboutSibling(inference, file, found, node.name)),
    );
  }
  return flatMap(inference.typeOf(node.scope, scope, context), ({ module: { attached }, isExact }) => {
    if (attached?.kind !== "module") return UNTRACED;
    const holders = isExact
      ? [attached]
      : graph.familyOf(attached)?.filter((each) => each === attached || each.constants?.has(node.name));
    const path = isExact ? `${attached.label}::${node.name}` : undefined;
    return !holders ? TOO_WIDE : union(holders.map((holder) => typeOfFound(finder.scoped(holder, node.name), path)));
  });
}

/** Inside `Finders`, `Atlas` is `Finders::Atlas` only once that is loaded, and else the `Atlas` of a library that this file requires. */
function doubtAboutSibling(
  { graph, units }: Inference,
  file: SourceFile,
  { owner, stamp }: FoundConstant,
  name: string,
): Doubt | undefined {
  if (owner === graph.object || stamp.file?.origin !== "project" || stamp.file === file) return undefined;
  const mayGiveIt = ({ node }: Site): boolean => {
    if (node.kind !== "call" || node.name !== "require" || node.receiver || !node.args[0]) return false;
    const feature = literalName(assignedValueOf(node.args[0]));
    if (feature === undefined) return node.args[0].kind === "variable";
    return feature.replace(/[_-]/g, "").startsWith(name.toLowerCase()) && !graph.loadPath.feature(file, feature);
  };
  const requirers = units.usingIn(file, useKey(USE.sentToSelf, "require"));
  const isNamed = requirers.some((def) => units.flowOf(file, def).sites.some(mayGiveIt));
  return isNamed && !graph.order.comesWith(file, stamp.file)
    ? doubtOf(
        "computed-constant",
        `${owner.label}::${name} may not be loaded, and a library that this file requires may have a ${name}`,
      )
    : undefined;
}
