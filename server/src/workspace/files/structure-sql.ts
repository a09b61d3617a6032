import type { TableOfSchema } from "../../analysis";

const TABLE =
  /^CREATE\s+(?:(?:UNLOGGED|FOREIGN|VIRTUAL)\s+)?TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?(?:["`]?\w+["`]?\.)?["`]?(\w+)["`]?\s*\(/gim;
const TOKEN = /'(?:[^']|'')*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\/|[(),]|[^'"`(),\-/]+|[\s\S]/y;
const CONSTRAINT = /^(?:CONSTRAINT|PRIMARY|FOREIGN|UNIQUE|CHECK|KEY|INDEX|FULLTEXT|SPATIAL|EXCLUDE)\s/;

/** By the start of an SQL type, its name in `db/schema.rb`. An array and a `tinyint` are none of these. */
const TYPES: [RegExp, string][] = [
  [/^(?:character|varchar|char|(?:medium|long)?text)\b(?!.*\[\])/i, "string"],
  [/^(?:integer|int|bigint|smallint)\b(?!.*\[\])/i, "integer"],
  [/^(?:double|float|real)\b(?!.*\[\])/i, "float"],
];

/** The tables of a dump by PostgreSQL, MySQL or SQLite. */
export function tablesInSql(sql: string): TableOfSchema[] {
  return [...sql.matchAll(TABLE)].map((match) => {
    const columns = definitionsAt(sql, match.index + match[0].length).flatMap((definition) => {
      const [, name, type = ""] = /^["`]?(\w+)["`]?\s*(.*)/s.exec(definition) ?? [];
      return name === undefined || CONSTRAINT.test(definition)
        ? []
        : { name, type: TYPES.find(([start]) => start.test(type))?.[1] ?? "" };
    });
    return [match[1] ?? "", columns];
  });
}

/** Splits at the commas of the outermost parentheses. */
function definitionsAt(sql: string, start: number): string[] {
  const definitions = [""];
  let depth = 0;
  TOKEN.lastIndex = start;
  for (let token = TOKEN.exec(sql)?.[0]; token !== undefined; token = TOKEN.exec(sql)?.[0]) {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    if (depth < 0) break;
    if (token === "," && depth === 0) definitions.push("");
    else if (!/^(?:--|\/\*)/.test(token)) definitions[definitions.length - 1] += token;
  }
  return definitions.map((each) => each.trim());
}
