import type * as Prism from "@ruby/prism/src/nodes.js";
import type { SyntaxNode } from "../tree";
import { withArguments } from "./expressions";
import type { PrismNode, Translators, Where } from "./translation";
import { isA, leaf, type Translation } from "./translation";

function conditional(node: Prism.IfNode | Prism.UnlessNode, to: Translation): SyntaxNode {
  const { location, predicate: condition, statements } = node;
  const [keyword, alternative] = isA(node, "IfNode")
    ? [node.ifKeywordLoc, node.subsequent]
    : [node.unlessKeywordLoc, node.elseClause];
  const type = to.textOf(keyword) || "conditional";
  if (keyword && keyword.startOffset > location.startOffset)
    return to.make(`${type}_modifier`, location, { body: statements?.body, condition });
  return to.make(type, location, { condition, consequence: to.body("then", statements), alternative });
}

function loop({ location, predicate, statements }: Prism.WhileNode | Prism.UntilNode, to: Translation): SyntaxNode {
  const body = to.body("do", statements);
  return to.make("while", location, {
    _: statements?.location.startOffset === location.startOffset ? [body, predicate] : [predicate, body],
  });
}

function cases(type: string) {
  return ({ location, predicate, conditions, elseClause }: Prism.CaseNode | Prism.CaseMatchNode, to: Translation): SyntaxNode =>
    to.make(type, location, { value: predicate, _: [...conditions, elseClause] });
}

function patternClause({ location, pattern, statements }: Prism.InNode, to: Translation): SyntaxNode {
  const guarded = isA(pattern, "IfNode") || isA(pattern, "UnlessNode") ? pattern : undefined;
  return to.make("in_clause", location, {
    pattern: asPattern(guarded?.statements?.body[0] ?? pattern, to),
    guard: guarded && to.make("guard", guarded.predicate.location, { _: guarded.predicate }),
    body: to.body("then", statements),
  });
}

function patternTest(
  { location, value, pattern }: Prism.MatchPredicateNode | Prism.MatchRequiredNode,
  to: Translation,
): SyntaxNode {
  return to.make("test_pattern", location, { value, pattern: asPattern(pattern, to) });
}

function asPattern(node: PrismNode, to: Translation): SyntaxNode {
  const { location } = node;
  const all = (nodes: readonly PrismNode[]): SyntaxNode[] => nodes.map((each) => asPattern(each, to));
  if (isA(node, "CapturePatternNode"))
    return to.make("as_pattern", location, { value: asPattern(node.value, to), name: node.target });
  if (isA(node, "AssocNode")) {
    const value = isA(node.value, "ImplicitNode") ? undefined : asPattern(node.value, to);
    return to.make("keyword_pattern", location, { key: node.key, value });
  }
  const parts = node.compactChildNodes();
  if (isA(node, "AlternationPatternNode")) return to.make("alternative_pattern", location, { _: all(parts) });
  if (isA(node, "PinnedExpressionNode") || isA(node, "PinnedVariableNode"))
    return to.make("reference_pattern", location, { _: parts });
  if (isA(node, "ArrayPatternNode") || isA(node, "HashPatternNode") || isA(node, "FindPatternNode"))
    return to.make("array_pattern", location, { class: node.constant, _: all(parts.filter((each) => each !== node.constant)) });
  const isWrapper = isA(node, "SplatNode") || isA(node, "AssocSplatNode") || isA(node, "ParenthesesNode");
  return isWrapper ? to.make("inner_pattern", location, { _: all(parts) }) : to.translate(node);
}

function begin({ location, statements, rescueClause, elseClause, ensureClause }: Prism.BeginNode, to: Translation): SyntaxNode {
  const rescues = [];
  for (let clause = rescueClause; clause; clause = clause.subsequent) rescues.push(clause);
  return to.make("begin", location, { _: [...(statements?.body ?? []), ...rescues, elseClause, ensureClause] });
}

function parametersOf(
  list: PrismNode | null,
  to: Translation,
  where: Where | undefined = list?.location,
): SyntaxNode | undefined {
  const [own, locals] = isA(list, "BlockParametersNode") ? [list.parameters, list.locals] : [list, []];
  if (!where || isA(list, "NumberedParametersNode") || isA(list, "ItParametersNode")) return undefined;
  const written = (own?.compactChildNodes() ?? []).filter((each) => !isA(each, "ImplicitRestNode"));
  const parameters = written.map((each) =>
    isA(each, "MultiTargetNode") ? { ...to.translate(each), type: "destructured_parameter" } : each,
  );
  return to.make("parameters", where, { _: parameters, locals });
}

function parameter(type: string) {
  return (node: { location: Where; nameLoc: Where | null; value?: PrismNode }, to: Translation): SyntaxNode => {
    const span = node.nameLoc && to.spanOf(node.nameLoc);
    const name = span && to.make("identifier", { start: span.start, end: span.end - Number(type === "keyword_parameter") });
    return to.make(type, node.location, { name, value: node.value });
  };
}

function def(node: Prism.DefNode, to: Translation): SyntaxNode {
  const { location, receiver, nameLoc, lparenLoc, rparenLoc } = node;
  return to.make("method", location, {
    object: receiver,
    name: to.make("identifier", nameLoc),
    parameters: parametersOf(node.parameters, to, lparenLoc && rparenLoc ? to.between(lparenLoc, rparenLoc) : undefined),
    body: to.body("body_statement", node.body),
  });
}

function block({ location, parameters, body }: Prism.BlockNode | Prism.LambdaNode, to: Translation): SyntaxNode {
  return to.make("block", location, { parameters: parametersOf(parameters, to), body: to.body("body_statement", body) });
}

/** For the nodes that only hold statements. */
function holding(type: string) {
  return ({ location, statements }: { location: Where; statements: Prism.StatementsNode | null }, to: Translation): SyntaxNode =>
    to.make(type, location, { _: statements?.body });
}

export function statementTranslators(): Translators {
  return {
    ProgramNode: (node, to) => ({ ...holding("program")(node, to), start: 0, end: to.text.length }),
    StatementsNode: ({ location, body }, to) => to.make("then", location, { _: body }),
    ParenthesesNode: ({ location, body }, to) =>
      to.make("parenthesized_statements", location, { _: isA(body, "StatementsNode") ? body.body : body }),
    EmbeddedStatementsNode: holding("interpolation"),
    EmbeddedVariableNode: ({ location, variable }, to) => to.make("interpolation", location, { _: variable }),
    PreExecutionNode: holding("begin_block"),
    ElseNode: holding("else"),
    EnsureNode: holding("ensure"),
    IfNode: conditional,
    UnlessNode: conditional,
    WhileNode: loop,
    UntilNode: loop,
    ForNode: ({ location, index, collection, statements }, to) =>
      to.make("for", location, { pattern: index, value: collection, body: to.body("do", statements) }),
    CaseNode: cases("case"),
    CaseMatchNode: cases("case_match"),
    WhenNode: ({ location, conditions, statements }, to) =>
      to.make("when", location, {
        pattern: conditions.map((each) => to.make("pattern", each.location, { _: each })),
        body: to.body("then", statements),
      }),
    InNode: patternClause,
    MatchPredicateNode: patternTest,
    MatchRequiredNode: patternTest,
    BeginNode: begin,
    RescueNode: ({ location, exceptions, reference, statements }, to) =>
      to.make("rescue", location, {
        exceptions: to.make("exceptions", location, { _: exceptions }),
        variable: to.make("exception_variable", location, { _: reference }),
        body: to.body("then", statements),
      }),
    RescueModifierNode: ({ location, expression, rescueExpression }, to) =>
      to.make("rescue_modifier", location, { body: expression, handler: rescueExpression }),
    ReturnNode: withArguments("return"),
    NextNode: withArguments("next"),
    BreakNode: withArguments("break"),
    RedoNode: leaf("redo"),
    RetryNode: leaf("retry"),
    ClassNode: ({ location, constantPath, superclass, body }, to) =>
      to.make("class", location, { name: constantPath, superclass, body: to.body("body_statement", body) }),
    ModuleNode: ({ location, constantPath, body }, to) =>
      to.make("module", location, { name: constantPath, body: to.body("body_statement", body) }),
    SingletonClassNode: ({ location, expression, body }, to) =>
      to.make("singleton_class", location, { value: expression, body: to.body("body_statement", body) }),
    DefNode: def,
    BlockNode: block,
    LambdaNode: block,
    AliasMethodNode: ({ location, newName, oldName }, to) =>
      to.make("alias", location, { _: [newName, oldName].map((each) => methodName(each, to)) }),
    AliasGlobalVariableNode: leaf("other"),
    UndefNode: ({ location, names }, to) => to.make("undef", location, { _: names.map((each) => methodName(each, to)) }),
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
}

function methodName(node: PrismNode, to: Translation): SyntaxNode {
  return isA(node, "SymbolNode") && !node.openingLoc ? to.make("identifier", node.location) : to.translate(node);
}
