import { lookUp } from "../graph/lookup/methods";
import type { MethodEntry } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import type { Node } from "../syntax/nodes";
import { literalName, statementsOf } from "../syntax/reading";
import { words } from "../syntax/vocabulary";
import type { FixContext } from "./fix";
import type { Statement } from "./statements";
import { isBareCall } from "./statements";

/** Ruby's own macros that look at no other method than those which they name. */
const DECLARE_ONLY = words(
  "public protected private private_class_method public_class_method private_constant attr_reader attr_writer attr_accessor",
);

/**
 * Whether a statement of a class body surely runs none of the class's instance methods, and looks at none but those that it
 * names. A `def` can be moved past such statements, and past no others.
 */
export function onlyDeclares(context: FixContext, statement: Statement, node: Node): boolean {
  const isPlain = (each: Node): boolean => isPlainValue(each) || (each.kind === "def" && onlyDeclares(context, statement, each));
  switch (node.kind) {
    case "def":
      return !node.target || node.target.kind === "self";
    case "singleton":
      return node.target.kind === "self" && statementsOf(node.body).every((each) => onlyDeclares(context, statement, each));
    case "assignment":
      return node.target.kind === "constant" && isPlainValue(node.value);
    case "call": {
      if (node.receiver || isRedefined(context, statement, node.name) || !node.args.every(isPlain)) return false;
      if (DECLARE_ONLY.has(node.name)) return !node.args.some((each) => literalName(each) === nameDefinedBy(statement));
      return node.name === "sig" || context.inference.libraries.some((library) => library.onlyDeclares?.(node));
    }
    default:
      return false;
  }
}

/** `desc "…"` or `memoize`: a macro may be saying something of whichever `def` comes next. */
export function mayAnnotate(context: FixContext, statement: Statement, node: Node | undefined): boolean {
  if (!node || node.kind === "module" || node.kind === "alias" || node.kind === "singleton") return false;
  if (node.kind === "assignment") return node.target.kind === "variable";
  return (
    isBareCall(node, "sig") ||
    !(isBareCall(node, "include", "extend", "prepend", "alias_method") || onlyDeclares(context, statement, node))
  );
}

/** A `method_added` of the project sees the methods in the order in which they stand. */
export function hasDefinitionHook(context: FixContext, statement: Statement): boolean {
  return ["method_added", "singleton_method_added"].some((hook) => isRedefined(context, statement, hook));
}

function isRedefined({ inference: { graph } }: FixContext, { scope }: Statement, name: string): boolean {
  const selves =
    momentOf(scope.node)?.values.flatMap((self) => (self.kind === "module" ? [self, self.attached ?? self] : [])) ?? [];
  const isProjects = ({ definedAt }: MethodEntry): boolean => definedAt?.file.origin === "project";
  return selves.some((self) => lookUp(graph, graph.singletonOf(self), name, FINAL_VIEW).entries.some(isProjects));
}

function nameDefinedBy({ node }: Statement): string {
  return node.kind === "def" ? node.name : "";
}

/** Working it out runs no code of the project. A constant will not do, since naming one may load a file. */
function isPlainValue(node: Node): boolean {
  switch (node.kind) {
    case "literal":
    case "block":
      return true;
    case "array":
      return node.elements.every(isPlainValue);
    case "hash":
      return node.entries.every((entry) => entry.kind === "pair" && isPlainValue(entry.key) && isPlainValue(entry.value));
    case "call":
      return node.name === "freeze" && node.receiver !== null && isPlainValue(node.receiver);
    default:
      return false;
  }
}
