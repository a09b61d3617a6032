import type { Graph } from "../../graph/graph";
import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import type { Call, Node } from "../../syntax/nodes";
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
const NO_COLUMN = /^(?:index|foreign_key|\w+_constraint)$/;

export interface Table {
  columns: Column[];
  /** A line that may give it any other column. */
  unreadAt: Place | undefined;
}

/** That of any of the project's databases, in Ruby or in SQL. */
export function isSchema({ origin, path }: SourceFile): boolean {
  return origin === "project" && (path.endsWith("schema.rb") || path.endsWith("structure.sql"));
}

/** By name, without its schema. The tables of several databases that share a name count as one. */
export function tablesOf({ loadPath }: Graph): Map<string, Table> {
  const tables = new Map<string, Table>();
  const heirs: [Table, string[], Place][] = [];
  for (const file of loadPath.files.filter(isSchema)) {
    forEachDescendant(file.program, (node) => {
      const verb =
        node.kind === "call"
          ? /^(?:(?:create|change)_table|add_(column|reference|belongs_to|timestamps))$/.exec(node.name)
          : null;
      const name = node.kind === "call" ? literalName(node.args[0])?.replace(/.*\./, "") : undefined;
      if (!verb || name === undefined || node.kind !== "call") return;
      const table = tables.get(name) ?? { columns: [], unreadAt: undefined };
      tables.set(name, table);
      const lines = verb[1]
        ? [{ ...node, name: verb[1], args: node.args.slice(1) }]
        : node.block?.kind === "block"
          ? statementsOf(node.block.body)
          : NONE;
      if (node.name === "create_table") table.columns.push(...primaryKeyOf(file, node));
      for (const line of lines) {
        const columns =
          line.kind === "call" && (verb[1] || line.receiver?.kind === "local") && !line.block ? columnsIn(file, line) : undefined;
        if (columns) table.columns.push(...columns);
        else table.unreadAt ??= { file, node: verb[1] ? node : line };
      }
      const parents = /\bINHERITS \((.*?)\)/.exec(literalName(keywordArgument(node.args, "options")) ?? "")?.[1];
      if (parents !== undefined)
        heirs.push([table, parents.split(",").map((each) => each.replace(/.*\.|[\s"]/g, "")), { file, node }]);
      if (keywordArgument(node.args, "as")) table.unreadAt ??= { file, node };
    });
  }
  // A dump has each table behind those that it inherits from.
  for (const [heir, parents, at] of heirs) {
    for (const parent of parents.map((name) => tables.get(name))) {
      heir.columns.push(...(parent?.columns ?? NONE));
      heir.unreadAt ??= parent ? parent.unreadAt : at;
    }
  }
  return tables;
}

function primaryKeyOf(file: SourceFile, { args }: Call): Column[] {
  const [id, key] = ["id", "primary_key"].map((option) => keywordArgument(args, option));
  const name = key ? literalName(key) : "id";
  const hasNone = name === undefined || (id?.kind === "literal" && id.type === "FalseClass");
  return hasNone ? [] : [{ name, className: undefined, place: { file, node: key ?? (args[0] as Node) } }];
}

/** Undefined where they are computed. */
function columnsIn(file: SourceFile, line: Call): Column[] | undefined {
  const { name: word, args } = line;
  if (NO_COLUMN.test(word)) return [];
  const column = (name: string, node: Node, type = ""): Column => ({
    name,
    className: keywordArgument(args, "array") ? undefined : CLASSES.get(type),
    place: { file, node },
  });
  if (word === "timestamps") return ["created_at", "updated_at"].map((name) => column(name, line));
  const positional = args.flatMap((each) => (each.kind === "hash" ? [] : each.kind === "array" ? each.elements : each));
  // The second word of these is a type.
  const named = word === "column" || word === "primary_key" ? positional.slice(0, 1) : positional;
  if (named.some((node) => literalName(node) === undefined)) return undefined;
  const polymorphic = keywordArgument(args, "polymorphic");
  const isPolymorphic = polymorphic !== undefined && !(polymorphic.kind === "literal" && polymorphic.type === "FalseClass");
  return named.flatMap((node) => {
    const name = literalName(node) as string;
    if (!/^(?:references?|belongs_to)$/.test(word))
      return column(name, node, word === "column" ? literalName(positional[1]) : word);
    return [column(`${name}_id`, node), ...(isPolymorphic ? [column(`${name}_type`, node, "string")] : NONE)];
  });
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

/** Those that are later than the version of `db/schema.rb`, so that it lacks their columns. */
export function pendingMigrationsOf({ loadPath }: Graph): SourceFile[] {
  const schema = loadPath.exactly("db/schema.rb");
  const definition =
    schema && statementsOf(schema.program).find((node): node is Call => node.kind === "call" && node.name === "define");
  const version = definition && keywordArgument(definition.args, "version");
  const last = version?.kind === "literal" ? Number(version.text?.replaceAll("_", "")) : undefined;
  return last === undefined ? [] : loadPath.files.filter(({ path }) => Number(/^db\/migrate\/(\d+)_/.exec(path)?.[1]) > last);
}
