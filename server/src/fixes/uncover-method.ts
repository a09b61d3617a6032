import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { isCallable, type MethodEntry } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import { literalName, nameSpan } from "../syntax/reading";
import { SENDERS } from "../syntax/vocabulary";
import { type Fix, type FixContext, type Fixer, outcomeOf, type Problem, replace, symbolOf } from "./fix";
import { addAfter, removeItem, removeStatement, statementAt } from "./statements";

/** Where an undef hides an inherited method that a call wants: `remove_method`, or no step at all. */
export const uncoverMethod: Fixer = (problem, context) => {
  const entry = undefInTheWay(problem, context);
  const statement = entry?.definedAt && statementAt(context, entry.definedAt);
  if (!entry || !statement) return undefined;
  const { file, node } = statement;
  const [verb, ...names] =
    node.kind === "undef"
      ? [node, ...node.names]
      : node.kind !== "call"
        ? []
        : SENDERS.has(node.name)
          ? node.args
          : [node, ...node.args];
  const item = names.find((each) => literalName(each) === entry.name);
  if (!verb || !item || (verb.kind !== "undef" && (verb.kind === "call" ? verb.name : literalName(verb)) !== "undef_method"))
    return undefined;

  const history = entry.owner.methods.get(entry.name) ?? [];
  const before = inForce(history.slice(0, history.indexOf(entry)), entry.owner, FINAL_VIEW, context.inference.graph.order);
  const fix = (title: string, ...edits: Fix["edits"]): Fix => ({ title, edits, isSafe: false });
  if (before.changes.length === 0)
    return fix(
      `Drop the undef of \`${entry.name}\``,
      names.length > 1 ? removeItem(file, names, item) : removeStatement(statement),
    );
  if (before.mayBeNone || !before.changes.every(isCallable)) return undefined;
  const title = "Use `remove_method`, which leaves the inherited method";
  const removal = `remove_method ${symbolOf(entry.name)}`;
  if (names.length === 1 && verb.kind !== "undef") return fix(title, replace(file, nameSpan(verb), "remove_method"));
  const isOnOwner =
    momentOf(statement.scope.node)?.values.includes(entry.owner) &&
    (node.kind === "undef" || (node.kind === "call" && !node.receiver));
  if (!isOnOwner) return undefined;
  return names.length === 1
    ? fix(title, replace(file, node, removal))
    : fix(title, removeItem(file, names, item), addAfter(statement, removal));
};

function undefInTheWay(problem: Problem, { inference: { graph } }: FixContext): MethodEntry | undefined {
  const { subject, rule } = problem;
  if (rule.name === "hidden-by-undef" && subject && "mixin" in subject) {
    return [...subject.mixin.methods.keys()]
      .map((name) => subject.target.methods.get(name)?.at(-1))
      .find((entry) => entry?.kind === "undef");
  }
  const outcome = rule.name === "undef-call" ? outcomeOf(problem) : undefined;
  const entry = outcome?.refusal?.entry;
  if (!outcome?.attempt || entry?.kind !== "undef") return undefined;
  const { view, route, name } = outcome.attempt;
  const wouldRun = outcome.cases.every(({ receiver, verdict }) => {
    const behind = lookUp(graph, receiver, name, view, { after: entry.owner });
    const isCallableFromThere = (each: MethodEntry): boolean =>
      each.kind === "definition" && (each.visibility === "public" || route === "self" || route === "super" || route === "send");
    return (
      verdict.kind === "refused" &&
      verdict.entries.every((each) => each === entry) &&
      !behind.mayBeMissing &&
      behind.entries.every(isCallableFromThere)
    );
  });
  return wouldRun ? entry : undefined;
}
