import type * as Prism from "@ruby/prism/src/nodes.js";
import { childAt, type SyntaxNode } from "../tree";
import { words } from "../vocabulary";
import type { Fields, Translators } from "./translation";
import { between, inField, make } from "./translation";

const WRAPPERS = words("splat_argument hash_splat_argument parenthesized_statements");

/** Some nodes are expressions until they are seen to stand in a pattern. */
function asPattern(node: SyntaxNode | null | undefined): SyntaxNode | null | undefined {
  if (node?.type === "pair") asPattern(childAt(make("keyword_pattern", node), "value"));
  else if (node && WRAPPERS.has(node.type)) make("inner_pattern", node).children.forEach(asPattern);
  return node;
}

function structured(location: SyntaxNode, constant: SyntaxNode | null, parts: readonly (SyntaxNode | null)[]): SyntaxNode {
  return make("array_pattern", location, [inField("class", constant), ...parts.map(asPattern)]);
}

function test({ location, value, pattern }: Fields<Prism.MatchRequiredNode | Prism.MatchPredicateNode>): SyntaxNode {
  return make("test_pattern", location, [inField("value", value), inField("pattern", asPattern(pattern))]);
}

export const patternTranslators: Translators = {
  InNode({ location, pattern, statements }) {
    const condition = pattern.type.endsWith("_modifier") ? childAt(pattern, "condition") : undefined;
    return make("in_clause", location, [
      inField("pattern", asPattern(condition ? childAt(pattern, "body") : pattern)),
      condition && inField("guard", make("guard", between(condition, condition), [condition])),
      inField("body", statements),
    ]);
  },
  MatchPredicateNode: test,
  MatchRequiredNode: test,
  CapturePatternNode: ({ location, value, target }) =>
    make("as_pattern", location, [inField("value", asPattern(value)), inField("name", target)]),
  AlternationPatternNode: ({ location, left, right }) => make("alternative_pattern", location, [left, right].map(asPattern)),
  PinnedExpressionNode: ({ location, expression }) => make("reference_pattern", location, [expression]),
  PinnedVariableNode: ({ location, variable }) => make("reference_pattern", location, [variable]),
  ArrayPatternNode: ({ location, constant, requireds, rest, posts }) =>
    structured(location, constant, [...requireds, rest, ...posts]),
  HashPatternNode: ({ location, constant, elements, rest }) => structured(location, constant, [...elements, rest]),
  FindPatternNode: ({ location, constant, left, requireds, right }) =>
    structured(location, constant, [left, ...requireds, right]),
};
