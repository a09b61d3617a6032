import type { Graph } from "../../graph/graph";
import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import type { Node } from "../../syntax/nodes";
import { keywordArgument, literalName, statementsOf } from "../../syntax/reading";
import { forEachChild, forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";

export interface Column {
  name: string;
  /** Of what its reader gives, where that is one of Ruby's own. */
  className: string | undefined;
  place: Place;
}

const CLASSES = new Map(
  Object.entries({ string: "String", text: "String", integer: "Integer", bigint: "Integer", float: "Float" }),
);

/** Any other word in a table's block is a column's type, be it an extension's. */
const NO_COLUMN = /^(?:index|foreign_key|timestamps|\w+_constraint)$/;

/** That of any of the project's databases, in Ruby or in SQL. */
export function isSchema({ origin, path }: SourceFile): boolean {
  return origin === "project" && (path.endsWith("schema.rb") || path.endsWith("structure.sql"));
}

export function tablesOf({ loadPath }: Graph): Map<string, Column[]> {
  const tables = new Map<string, Column[]>();
  for (const file of loadPath.files.filter(isSchema)) {
    forEachDescendant(file.program, (node) => {
      const name = node.kind === "call" && node.name === "create_table" ? literalName(node.args[0]) : undefined;
      if (name === undefined || node.kind !== "call" || node.block?.kind !== "block") return;
      const columns = statementsOf(node.block.body).flatMap((line) => columnsIn(file, line));
      tables.set(name, [...(tables.get(name) ?? NONE), ...columns]);
    });
  }
  return tables;
}

function columnsIn(file: SourceFile, line: Node): Column[] {
  if (line.kind !== "call" || !line.receiver || NO_COLUMN.test(line.name)) return [];
  const [first] = line.args;
  const node = first?.kind === "array" ? first.elements[0] : first;
  const name = literalName(node);
  const className = keywordArgument(line.args, "array") ? undefined : CLASSES.get(line.name);
  return node && name !== undefined ? [{ name, className, place: { file, node } }] : [];
}

/** In a migration, as `t.string :name` or `add_column :orders, :name` do, and not as the name of a table. */
export function namesColumn(file: SourceFile, column: string): boolean {
  let isNamed = false;
  const visit = (node: Node): void => {
    if (node.kind === "def") return visit(file.bodyOf(node));
    const isOnTable = node.kind === "call" && node.receiver !== null && node.receiver.kind !== "constant";
    const given = node.kind !== "call" ? NONE : isOnTable || node.name === "execute" ? node.args : node.args.slice(1);
    isNamed ||= given.some((each) => literalName(each)?.split(/\W+/).includes(column));
    if (node.kind === "array") isNamed ||= node.elements.some((each) => literalName(each) === column);
    forEachChild(node, visit);
  };
  visit(file.program);
  return isNamed;
}
