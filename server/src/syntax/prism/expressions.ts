import type * as Prism from "@ruby/prism/src/nodes.js";
import type { SyntaxNode } from "../tree";
import type { Parts, PrismNode, Translators, Where } from "./translation";
import { isA, leaf, type Translation } from "./translation";

type Named = Pick<Prism.CallOrWriteNode, "receiver" | "callOperatorLoc" | "messageLoc" | "location">;
type Indexed = Pick<Prism.IndexOrWriteNode, "receiver" | "arguments_" | "closingLoc" | "location"> & { block: PrismNode | null };
type Written = Pick<Prism.LocalVariableOrWriteNode, "location" | "value"> & { operatorLoc?: Where; binaryOperatorLoc?: Where };

/** The arguments, with the keywords among them as the grammar has them. */
export function argumentsOf(list: Prism.ArgumentsNode | readonly PrismNode[] | null): PrismNode[] {
  const all = list && "arguments_" in list ? list.arguments_ : (list ?? []);
  return all.flatMap((each) => (isA(each, "KeywordHashNode") ? each.elements : each));
}

export function argumentList(
  to: Translation,
  values: readonly PrismNode[],
  open?: Where | null,
  close?: Where | null,
): SyntaxNode | undefined {
  const [first, last] = [open ?? values[0]?.location, close ?? values.at(-1)?.location];
  return first && last ? to.make("argument_list", to.between(first, last), { _: values }) : undefined;
}

function reader({ receiver, callOperatorLoc, messageLoc, location }: Named, to: Translation, rest?: Parts): SyntaxNode {
  return to.make("call", rest ? location : to.between(location, messageLoc ?? location), {
    receiver,
    operator: callOperatorLoc && to.token(callOperatorLoc),
    method: messageLoc && to.make("identifier", messageLoc),
    ...rest,
  });
}

function indexed(node: Indexed, to: Translation, values = argumentsOf(node.arguments_)): SyntaxNode {
  const [passed, block] = blocksOf(node.block);
  const where = block ? node.location : to.between(node.location, node.closingLoc);
  return to.make("element_reference", where, { object: node.receiver, _: [...values, passed], block });
}

/** `&block`, and a literal one. */
function blocksOf(block: PrismNode | null): [passed: PrismNode | null, literal: PrismNode | null] {
  return isA(block, "BlockArgumentNode") ? [block, null] : [null, block];
}

function call(node: Prism.CallNode, to: Translation): SyntaxNode {
  const { receiver, callOperatorLoc, messageLoc, openingLoc, closingLoc, location } = node;
  const values = argumentsOf(node.arguments_);
  const isIndex = receiver && !callOperatorLoc && closingLoc && node.name.startsWith("[]");
  if (node.isVariableCall()) return to.make("identifier", location);
  if (node.isAttributeWrite()) {
    const right = values.pop();
    return to.make("assignment", location, {
      left: isIndex ? indexed({ ...node, closingLoc }, to, values) : reader(node, to),
      right,
    });
  }
  if (isIndex) return indexed({ ...node, closingLoc }, to);
  if (receiver && !callOperatorLoc && messageLoc) {
    const operator = to.token(messageLoc);
    return values[0]
      ? to.make("binary", location, { left: receiver, operator, right: values[0] })
      : to.make("unary", location, { operator, operand: receiver });
  }
  const [passed, block] = blocksOf(node.block);
  return reader(node, to, { arguments: argumentList(to, passed ? [...values, passed] : values, openingLoc, closingLoc), block });
}

function write<Kind extends Written>(target: (node: Kind, to: Translation) => SyntaxNode | PrismNode) {
  return (node: Kind, to: Translation): SyntaxNode => {
    const operator = to.token(node.binaryOperatorLoc ?? node.operatorLoc ?? node.location);
    const [left, right] = [target(node, to), node.value];
    return operator.type === "="
      ? to.make("assignment", node.location, { left, right })
      : to.make("operator_assignment", node.location, { left, operator, right });
  };
}

/** The four ways to write one kind of place: `=`, `||=`, `&&=` and the other operators. */
function writesOf<Kind extends Written>(
  kind: string,
  target: (node: Kind, to: Translation) => SyntaxNode | PrismNode,
): Translators {
  return Object.fromEntries(["", "Or", "And", "Operator"].map((way) => [`${kind}${way}WriteNode`, write(target)]));
}

function variable(kind: string, type: string): Translators {
  return {
    ...writesOf<Prism.LocalVariableOrWriteNode>(kind, ({ nameLoc }, to) => to.make(type, nameLoc)),
    [`${kind}ReadNode`]: leaf(type),
    [`${kind}TargetNode`]: leaf(type),
  };
}

function targets(
  { lefts, rest, rights }: Prism.MultiTargetNode | Prism.MultiWriteNode,
  to: Translation,
): (PrismNode | SyntaxNode)[] {
  const splat = isA(rest, "SplatNode") ? [to.make("rest_assignment", rest.location, { _: rest.expression })] : [];
  return [...lefts, ...splat, ...rights];
}

function scoped(
  { parent, nameLoc, location }: Prism.ConstantPathNode | Prism.ConstantPathTargetNode,
  to: Translation,
): SyntaxNode {
  return to.make("scope_resolution", location, { scope: parent, name: to.make("constant", nameLoc) });
}

function logical({ left, right, operatorLoc, location }: Prism.AndNode | Prism.OrNode, to: Translation): SyntaxNode {
  return to.make("binary", location, { left, operator: to.token(operatorLoc), right });
}

function superCall(node: Prism.SuperNode | Prism.ForwardingSuperNode, to: Translation): SyntaxNode {
  const [passed, block] = blocksOf(node.block);
  const { start } = to.spanOf(node.location);
  const method = to.make("super", { start, end: start + "super".length });
  const values = isA(node, "SuperNode") ? [...argumentsOf(node.arguments_), ...(passed ? [passed] : [])] : [];
  const list = isA(node, "SuperNode") ? argumentList(to, values, node.lparenLoc, node.rparenLoc) : undefined;
  return list || block ? to.make("call", node.location, { method, arguments: list, block }) : method;
}

export function withArguments(type: string) {
  return (
    { arguments_, location }: Prism.ReturnNode | Prism.YieldNode | Prism.NextNode | Prism.BreakNode,
    to: Translation,
  ): SyntaxNode => to.make(type, location, { _: argumentList(to, argumentsOf(arguments_)) });
}

export function expressionTranslators(): Translators {
  return {
    ...variable("LocalVariable", "identifier"),
    ...variable("InstanceVariable", "instance_variable"),
    ...variable("ClassVariable", "class_variable"),
    ...variable("GlobalVariable", "global_variable"),
    ...variable("Constant", "constant"),
    ...writesOf<Prism.ConstantPathWriteNode>("ConstantPath", ({ target }) => target),
    ...writesOf<Prism.CallOrWriteNode>("Call", reader),
    ...writesOf<Prism.IndexOrWriteNode>("Index", indexed),
    ItLocalVariableReadNode: leaf("identifier"),
    BackReferenceReadNode: leaf("global_variable"),
    NumberedReferenceReadNode: leaf("global_variable"),
    ConstantPathNode: scoped,
    ConstantPathTargetNode: scoped,
    CallNode: call,
    CallTargetNode: reader,
    IndexTargetNode: indexed,
    MultiTargetNode: (node, to) => to.make("destructured_left_assignment", node.location, { _: targets(node, to) }),
    MultiWriteNode: write((node: Prism.MultiWriteNode, to) =>
      to.make("left_assignment_list", node.location, { _: targets(node, to) }),
    ),
    MatchWriteNode: (node, to) => to.translate(node.call),
    ShareableConstantNode: (node, to) => to.translate(node.write),
    AndNode: logical,
    OrNode: logical,
    DefinedNode({ location, keywordLoc, value, lparenLoc, rparenLoc }, to) {
      const operand =
        lparenLoc && rparenLoc ? to.make("parenthesized_statements", to.between(lparenLoc, rparenLoc), { _: value }) : value;
      return to.make("unary", location, { operator: to.token(keywordLoc), operand });
    },
    SuperNode: superCall,
    ForwardingSuperNode: superCall,
    YieldNode: withArguments("yield"),
    BlockArgumentNode: ({ location, expression }, to) => to.make("block_argument", location, { _: expression }),
    SplatNode: ({ location, expression }, to) => to.make("splat_argument", location, { _: expression }),
    AssocSplatNode: ({ location, value }, to) => to.make("hash_splat_argument", location, { _: value }),
    ForwardingArgumentsNode: leaf("forward_argument"),
  };
}
