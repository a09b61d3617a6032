import type { MethodEntry, Visibility } from "../graph/model/modules";
import type { Call, Node } from "../syntax/nodes";
import { literalName, nameSpan } from "../syntax/reading";
import type { Edit, FixContext } from "./fix";
import { insert, replace, symbolOf } from "./fix";
import { canMove, commentsAbove, destinationFor, membersOf, moveToSection, sectionOf } from "./sections";
import type { Statement } from "./statements";
import { addAfter, isBareCall, lineBreakOf, ownLinesOf, removeItem, removeStatement, withBlankLine } from "./statements";

/** Takes one method out of an `attr_reader` or its kin, and declares it in a section of another visibility. */
export function moveAttribute(
  context: FixContext,
  statement: Statement,
  entry: MethodEntry,
  visibility: Visibility,
): Edit[] | undefined {
  const { file, text, node: macro, siblings } = statement;
  if (!isBareCall(macro, "attr_reader", "attr_writer", "attr_accessor") || !ownLinesOf(text, macro)) return undefined;
  const name = entry.name.replace(/=$/, "");
  const item = macro.args.find((each) => literalName(each) === name);
  // A `sig` would stay behind, on the next method.
  if (isBareCall(siblings[siblings.indexOf(macro) - 1], "sig")) return undefined;
  const own = sectionOf(statement);
  if (!item || (own?.name ?? "public") !== entry.visibility) return undefined;
  const [moving, staying] = entry.name === name ? ["attr_reader", "attr_writer"] : ["attr_writer", "attr_reader"];
  const isWhole = macro.args.length === 1;
  if (
    isWhole &&
    macro.name === moving &&
    !groupIn(statement, visibility, moving) &&
    own &&
    membersOf(statement, own).length === 1
  )
    return moveToSection(context, statement, visibility);
  const addition = declare(context, statement, visibility, moving, name);
  if (!addition) return undefined;
  const isLast = own !== undefined && isWhole && membersOf(statement, own).length === 1 && siblings.at(-1) === macro;
  const section = isLast ? ownLinesOf(text, { start: own.start, end: macro.end }) : undefined;
  const removal = !isWhole
    ? removeItem(file, macro.args, item)
    : section
      ? replace(file, withBlankLine(text, section), "")
      : removeStatement(statement);
  if (macro.name === moving) return [removal, addition];
  const group = groupIn(statement, entry.visibility, staying);
  if (group) return [removal, addition, insert(file, (group.args.at(-1) as Node).end, `, ${symbolOf(name)}`)];
  return isWhole
    ? [replace(file, nameSpan(macro), staying), addition]
    : [removal, addAfter(statement, `${staying} ${symbolOf(name)}`), addition];
}

/** RuboCop wants one `attr_reader` to a section. */
function groupIn(statement: Statement, visibility: string, macro: string): Call | undefined {
  const isThere = (node: Node): boolean => (sectionOf({ ...statement, node })?.name ?? "public") === visibility;
  return statement.siblings.find((each): each is Call => isBareCall(each, macro) && each.args.length > 0 && isThere(each));
}

function declare(
  context: FixContext,
  statement: Statement,
  visibility: Visibility,
  macro: string,
  name: string,
): Edit | undefined {
  const { file, text, node, siblings } = statement;
  const group = groupIn(statement, visibility, macro);
  const destination = destinationFor(statement, visibility);
  if (!destination || !canMove(context, statement, destination)) return undefined;
  if (group) return insert(file, (group.args.at(-1) as Node).end, `, ${symbolOf(name)}`);
  const lineBreak = lineBreakOf(text);
  const code = `${destination.indentation}${macro} ${symbolOf(name)}${lineBreak}`;
  // Attributes stand above the methods of their section.
  const first = siblings.find(
    (each) => each.kind === "def" && (sectionOf({ ...statement, node: each })?.name ?? "public") === visibility,
  );
  const above =
    first && first !== node && !isBareCall(siblings[siblings.indexOf(first) - 1], "sig") ? ownLinesOf(text, first) : undefined;
  return above
    ? insert(file, commentsAbove(statement, above.start), code + lineBreak)
    : insert(file, destination.at, destination.before + code + destination.after);
}
