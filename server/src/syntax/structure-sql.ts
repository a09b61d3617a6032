import { RubyWriter } from "./indented/ruby-writer";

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

/** A dump by PostgreSQL, MySQL or SQLite as `db/schema.rb` would have it, with each column's name at its place in the dump. */
export function rubyOfSqlDump(sql: string): RubyWriter {
  const writer = new RubyWriter(sql);
  for (const match of sql.matchAll(TABLE)) {
    writer.add(`create_table "${match[1]}" do |t|\n`);
    for (const { start, text } of definitionsAt(sql, match.index + match[0].length)) {
      const [, quote = "", name, sqlType = ""] = /^(["`]?)(\w+)["`]?\s*(.*)/s.exec(text) ?? [];
      const type = TYPES.find(([pattern]) => pattern.test(sqlType))?.[1] ?? "column";
      const from = start + quote.length;
      if (name !== undefined && !CONSTRAINT.test(text)) writer.statement(from, from + name.length, [`t.${type} %w[`, "]"]);
    }
    writer.add("end\n");
  }
  return writer;
}

/** Splits at the commas of the outermost parentheses, and leaves comments out. */
function definitionsAt(sql: string, start: number): { start: number; text: string }[] {
  let last = { start, text: "" };
  const definitions = [last];
  let depth = 0;
  TOKEN.lastIndex = start;
  for (let token = TOKEN.exec(sql)?.[0]; token !== undefined; token = TOKEN.exec(sql)?.[0]) {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    if (depth < 0) break;
    if (token === "," && depth === 0) {
      last = { start, text: "" };
      definitions.push(last);
    } else if (!/^(?:--|\/\*)/.test(token)) {
      const kept = last.text === "" ? token.trimStart() : token;
      if (last.text === "") last.start = TOKEN.lastIndex - kept.length;
      last.text += kept;
    }
  }
  return definitions;
}
