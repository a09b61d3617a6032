import type * as Prism from "@ruby/prism/src/nodes.js";
import { childAt, type SyntaxNode } from "../tree";
import { withArguments } from "./expressions";
import type { Fields, Translators } from "./translation";
import { between, blank, inField, itemsOf, leaf, make, textOf } from "./translation";

function conditional(
  { location, predicate, statements }: Fields<Prism.IfNode | Prism.UnlessNode>,
  keyword: SyntaxNode | null,
  alternative: SyntaxNode | null,
  text: string,
): SyntaxNode {
  const [type, condition] = [textOf(keyword, text) || "conditional", inField("condition", predicate)];
  if (keyword && keyword.start > location.start)
    return make(type === "if" ? "if_modifier" : "unless_modifier", location, [
      inField("body", itemsOf(statements)[0]),
      condition,
    ]);
  return make(type, location, [condition, inField("consequence", statements), inField("alternative", alternative)]);
}

function loop({ location, predicate, statements }: Fields<Prism.WhileNode | Prism.UntilNode>): SyntaxNode {
  if (statements?.start === location.start) return make("while", location, [statements, predicate]);
  return make("while", location, [predicate, statements ?? make("do", blank(predicate.end, location.end))]);
}

function cases(type: string) {
  return ({ location, predicate, conditions, elseClause }: Fields<Prism.CaseNode>): SyntaxNode =>
    make(type, location, [inField("value", predicate), ...conditions, elseClause]);
}

function begin({ location, statements, rescueClause, elseClause, ensureClause }: Fields<Prism.BeginNode>): SyntaxNode {
  const rescues: SyntaxNode[] = [];
  for (let clause = rescueClause ?? undefined; clause; clause = childAt(clause, "next")) rescues.push(clause);
  return make("begin", location, [...itemsOf(statements), ...rescues, elseClause, ensureClause]);
}

/** Statements, or a `begin` that has no keyword. */
function bodyOf(body: SyntaxNode | null): SyntaxNode | null | undefined {
  return body && inField("body", make("body_statement", body));
}

function parameters({ location, requireds, optionals, rest, posts, keywords, keywordRest, block }: Fields<Prism.ParametersNode>) {
  const all = make("parameters", location, [...requireds, ...optionals, rest, ...posts, ...keywords, keywordRest, block]);
  for (const each of all.children) if (each.type === "destructured_left_assignment") make("destructured_parameter", each);
  return all;
}

function parameter(type: string) {
  return ({ location, nameLoc, value }: { location: SyntaxNode; nameLoc: SyntaxNode | null; value?: SyntaxNode }): SyntaxNode => {
    if (nameLoc && type === "keyword_parameter") nameLoc.end--;
    return make(type, location, [nameLoc && inField("name", make("identifier", nameLoc)), inField("value", value)]);
  };
}

function def({ location, receiver, nameLoc, parameters, lparenLoc, rparenLoc, body }: Fields<Prism.DefNode>): SyntaxNode {
  const list = lparenLoc && rparenLoc ? make("parameters", between(lparenLoc, rparenLoc), itemsOf(parameters)) : parameters;
  return make("method", location, [
    inField("object", receiver),
    inField("name", make("identifier", nameLoc)),
    inField("parameters", list),
    bodyOf(body),
  ]);
}

function block({ location, parameters, body }: Fields<Prism.BlockNode>): SyntaxNode {
  return make("block", location, [inField("parameters", parameters), bodyOf(body)]);
}

/** For the nodes that only hold statements. */
function holding(type: string) {
  return ({ location, statements }: { location: SyntaxNode; statements: SyntaxNode | null }): SyntaxNode =>
    make(type, location, itemsOf(statements));
}

function methodName(node: SyntaxNode): SyntaxNode {
  return node.type === "bare_symbol" ? make("identifier", node, []) : node;
}

export const statementTranslators: Translators = {
  ProgramNode: ({ statements }, text) => make("program", blank(0, text.length), itemsOf(statements)),
  StatementsNode: ({ location, body }) => make("then", location, body),
  ParenthesesNode: ({ location, body }) =>
    make("parenthesized_statements", location, body?.type === "then" ? body.children : [body]),
  EmbeddedStatementsNode: holding("interpolation"),
  EmbeddedVariableNode: ({ location, variable }) => make("interpolation", location, [variable]),
  PreExecutionNode: holding("begin_block"),
  PostExecutionNode: holding("end_block"),
  ElseNode: holding("else"),
  EnsureNode: holding("ensure"),
  IfNode: (fields, text) => conditional(fields, fields.ifKeywordLoc, fields.subsequent, text),
  UnlessNode: (fields, text) => conditional(fields, fields.unlessKeywordLoc, fields.elseClause, text),
  WhileNode: loop,
  UntilNode: loop,
  ForNode: ({ location, index, collection, statements }) =>
    make("for", location, [inField("pattern", index), inField("value", collection), inField("body", statements)]),
  CaseNode: cases("case"),
  CaseMatchNode: cases("case_match"),
  WhenNode: ({ location, conditions, statements }) =>
    make("when", location, [
      ...conditions.map((each) => inField("pattern", make("pattern", between(each, each), [each]))),
      inField("body", statements),
    ]),
  BeginNode: begin,
  RescueNode: ({ location, exceptions, reference, statements, subsequent }) =>
    make("rescue", location, [
      inField("exceptions", make("exceptions", between(location, location), exceptions)),
      reference && inField("variable", make("exception_variable", between(reference, reference), [reference])),
      inField("body", statements),
      inField("next", subsequent),
    ]),
  RescueModifierNode: ({ location, expression, rescueExpression }) =>
    make("rescue_modifier", location, [inField("body", expression), inField("handler", rescueExpression)]),
  ReturnNode: withArguments("return"),
  NextNode: withArguments("next"),
  BreakNode: withArguments("break"),
  RedoNode: leaf("redo"),
  RetryNode: leaf("retry"),
  ClassNode: ({ location, constantPath, superclass, body }) =>
    make("class", location, [inField("name", constantPath), inField("superclass", superclass), bodyOf(body)]),
  ModuleNode: ({ location, constantPath, body }) => make("module", location, [inField("name", constantPath), bodyOf(body)]),
  SingletonClassNode: ({ location, expression, body }) =>
    make("singleton_class", location, [inField("value", expression), bodyOf(body)]),
  DefNode: def,
  BlockNode: block,
  LambdaNode: block,
  AliasMethodNode: ({ location, newName, oldName }) => make("alias", location, [newName, oldName].map(methodName)),
  AliasGlobalVariableNode: leaf("other"),
  UndefNode: ({ location, names }) => make("undef", location, names.map(methodName)),
  ParametersNode: parameters,
  BlockParametersNode: ({ location, parameters, locals }) =>
    make("parameters", location, [...itemsOf(parameters), ...locals.map((each) => inField("locals", each))]),
  NumberedParametersNode: () => null,
  ItParametersNode: () => null,
  RequiredParameterNode: leaf("identifier"),
  BlockLocalVariableNode: leaf("identifier"),
  OptionalParameterNode: parameter("optional_parameter"),
  RestParameterNode: parameter("splat_parameter"),
  RequiredKeywordParameterNode: parameter("keyword_parameter"),
  OptionalKeywordParameterNode: parameter("keyword_parameter"),
  KeywordRestParameterNode: parameter("hash_splat_parameter"),
  BlockParameterNode: parameter("block_parameter"),
  NoKeywordsParameterNode: leaf("hash_splat_nil"),
  NoBlockParameterNode: leaf("block_parameter"),
  ForwardingParameterNode: leaf("forward_parameter"),
};
