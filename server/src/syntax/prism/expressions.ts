import type * as Prism from "@ruby/prism/src/nodes.js";
import type { SyntaxNode } from "../tree";
import type { Fields, Translators } from "./translation";
import { between, inField, itemsOf, leaf, make, operatorAt } from "./translation";

type Named = Pick<Fields<Prism.CallOrWriteNode>, "receiver" | "callOperatorLoc" | "messageLoc" | "location">;
type Indexed = Pick<Fields<Prism.CallNode>, "receiver" | "arguments_" | "closingLoc" | "location" | "block">;
type Written = { location: SyntaxNode; value: SyntaxNode; operatorLoc?: SyntaxNode; binaryOperatorLoc?: SyntaxNode };

const [VARIABLE_CALL, ATTRIBUTE_WRITE] = [1 << 3, 1 << 4];

/** The grammar has the keywords among the other items, and no hash around them. */
export function withKeywordsSpread(items: SyntaxNode[]): SyntaxNode[] {
  const at = items.findLastIndex(({ type }) => type === "keywords");
  return at === -1 ? items : items.toSpliced(at, 1, ...itemsOf(items[at] as SyntaxNode));
}

/** With `&block` as its last. */
function argumentList(list: SyntaxNode | null, block: SyntaxNode | null, open: SyntaxNode | null, close: SyntaxNode | null) {
  const passed = block?.type === "block_argument" ? block : null;
  const [first, last] = [open ?? list ?? passed, close ?? passed ?? list];
  if (!first || !last) return null;
  return inField("arguments", make("argument_list", between(first, last), passed ? [...itemsOf(list), passed] : itemsOf(list)));
}

function literalBlock(block: SyntaxNode | null): SyntaxNode | null | undefined {
  return block?.type === "block" ? inField("block", block) : null;
}

function reader({ receiver, callOperatorLoc, messageLoc, location }: Named, text: string): SyntaxNode {
  return make("call", between(location, messageLoc ?? location), [
    inField("receiver", receiver),
    operatorAt(callOperatorLoc, text),
    messageLoc && inField("method", make("identifier", messageLoc)),
  ]);
}

function indexed({ receiver, arguments_, closingLoc, location, block }: Indexed): SyntaxNode {
  const where = between(location, block?.type === "block" ? location : (closingLoc ?? location));
  return make("element_reference", where, [inField("object", receiver), ...itemsOf(arguments_), literalBlock(block) ?? block]);
}

function call(fields: Fields<Prism.CallNode>, text: string): SyntaxNode {
  const { receiver, callOperatorLoc, messageLoc, openingLoc, closingLoc, arguments_, block, location, flags } = fields;
  if (flags & VARIABLE_CALL) return make("identifier", location);
  const isOperator = receiver !== null && callOperatorLoc === null;
  const isIndex = isOperator && closingLoc !== null && text[closingLoc.start] === "]";
  if (flags & ATTRIBUTE_WRITE) {
    const right = inField("right", itemsOf(arguments_).pop());
    return make("assignment", location, [inField("left", isIndex ? indexed(fields) : reader(fields, text)), right]);
  }
  if (isIndex) return indexed(fields);
  if (isOperator && arguments_)
    return make("binary", location, [
      inField("left", receiver),
      operatorAt(messageLoc, text),
      inField("right", arguments_.children[0]),
    ]);
  if (isOperator) return make("unary", location, [operatorAt(messageLoc, text), inField("operand", receiver)]);
  return make("call", location, [
    inField("receiver", receiver),
    operatorAt(callOperatorLoc, text),
    messageLoc && inField("method", make("identifier", messageLoc)),
    argumentList(arguments_, block, openingLoc, closingLoc),
    literalBlock(block),
  ]);
}

function write<Kind extends Written>(target: (fields: Kind, text: string) => SyntaxNode) {
  return (fields: Kind, text: string): SyntaxNode => {
    const operator = operatorAt(fields.binaryOperatorLoc ?? fields.operatorLoc ?? null, text);
    const [left, right] = [inField("left", target(fields, text)), inField("right", fields.value)];
    return operator?.type === "="
      ? make("assignment", fields.location, [left, right])
      : make("operator_assignment", fields.location, [left, operator, right]);
  };
}

/** The four ways to write one kind of place: `=`, `||=`, `&&=` and the other operators. */
function writesOf<Kind extends Written>(kind: string, target: (fields: Kind, text: string) => SyntaxNode): Translators {
  return Object.fromEntries(["", "Or", "And", "Operator"].map((way) => [`${kind}${way}WriteNode`, write(target)]));
}

function variable(kind: string, type: string): Translators {
  return {
    ...writesOf<Fields<Prism.LocalVariableOrWriteNode>>(kind, ({ nameLoc }) => make(type, nameLoc)),
    [`${kind}ReadNode`]: leaf(type),
    [`${kind}TargetNode`]: leaf(type),
  };
}

function targets(type: string) {
  return ({ location, lefts, rest, rights }: Fields<Prism.MultiTargetNode>): SyntaxNode =>
    make(type, between(location, location), [...lefts, rest && make("rest_assignment", rest), ...rights]);
}

function scoped({ parent, nameLoc, location }: Fields<Prism.ConstantPathNode>): SyntaxNode {
  return make("scope_resolution", location, [inField("scope", parent), inField("name", make("constant", nameLoc))]);
}

function logical({ left, right, operatorLoc, location }: Fields<Prism.AndNode>, text: string): SyntaxNode {
  return make("binary", location, [inField("left", left), operatorAt(operatorLoc, text), inField("right", right)]);
}

function superCall(location: SyntaxNode, keyword: SyntaxNode, list: SyntaxNode | null | undefined, block: SyntaxNode | null) {
  const method = make("super", keyword);
  return list || block ? make("call", location, [inField("method", method), list, literalBlock(block)]) : method;
}

export function withArguments(type: string) {
  return ({ arguments_, location }: Fields<Prism.ReturnNode>): SyntaxNode => make(type, location, [arguments_]);
}

export const expressionTranslators: Translators = {
  ...variable("LocalVariable", "identifier"),
  ...variable("InstanceVariable", "instance_variable"),
  ...variable("ClassVariable", "class_variable"),
  ...variable("GlobalVariable", "global_variable"),
  ...variable("Constant", "constant"),
  ...writesOf<Fields<Prism.ConstantPathWriteNode>>("ConstantPath", ({ target }) => target),
  ...writesOf<Fields<Prism.CallOrWriteNode>>("Call", reader),
  ...writesOf<Fields<Prism.IndexOrWriteNode>>("Index", indexed),
  ItLocalVariableReadNode: leaf("identifier"),
  BackReferenceReadNode: leaf("global_variable"),
  NumberedReferenceReadNode: leaf("global_variable"),
  ConstantPathNode: scoped,
  ConstantPathTargetNode: scoped,
  CallNode: call,
  CallTargetNode: reader,
  IndexTargetNode: indexed,
  MultiTargetNode: targets("destructured_left_assignment"),
  MultiWriteNode: write<Fields<Prism.MultiWriteNode>>(targets("left_assignment_list")),
  ImplicitRestNode: () => null,
  MatchWriteNode: ({ call }) => call,
  ShareableConstantNode: ({ write }) => write,
  AndNode: logical,
  OrNode: logical,
  DefinedNode({ location, keywordLoc, value, lparenLoc, rparenLoc }, text) {
    const operand = lparenLoc && rparenLoc ? make("parenthesized_statements", between(lparenLoc, rparenLoc), [value]) : value;
    return make("unary", location, [operatorAt(keywordLoc, text), inField("operand", operand)]);
  },
  SuperNode: ({ location, keywordLoc, arguments_, block, lparenLoc, rparenLoc }) =>
    superCall(location, keywordLoc, argumentList(arguments_, block, lparenLoc, rparenLoc), block),
  ForwardingSuperNode: ({ location, keywordLoc, block }) => superCall(location, keywordLoc, null, block),
  YieldNode: withArguments("yield"),
  ArgumentsNode: ({ location, arguments_ }) => make("argument_list", location, withKeywordsSpread(arguments_)),
  KeywordHashNode: ({ location, elements }) => make("keywords", location, elements),
  BlockArgumentNode: ({ location, expression }) => make("block_argument", location, [expression]),
  SplatNode: ({ location, expression }) => make("splat_argument", location, [expression]),
  AssocSplatNode: ({ location, value }) => make("hash_splat_argument", location, [value]),
  ForwardingArgumentsNode: leaf("forward_argument"),
};
