import { RubyWriter } from "./indented/ruby-writer";
import { conflictIn } from "./syntax-errors";

const TABLE =
  /^CREATE\s+(?:(?:UNLOGGED|FOREIGN|VIRTUAL)\s+)?TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?(?:["`]?[^\s"`.(]+["`]?\.)?["`]?([\p{L}\p{N}_]+)["`]?\s*\(/gimu;
const TOKEN = /'(?:[^']|'')*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\/|[(),]|[^'"`(),\-/]+|[\s\S]/y;
const AFTER_TABLE = /\s*,|;?\s*\n[ \t]+["`]?[\p{Ll}_][^\n;]*(?:,\r?\n|\r?\n\))/uy;
const INHERITS = /\s*INHERITS\s*\(([^)]*)\)/iy;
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
  writer.errorAt = conflictIn(sql);
  for (const match of sql.matchAll(TABLE)) {
    const { definitions, errorAt, end } = definitionsAt(sql, match.index + match[0].length);
    writer.errorAt ??= errorAt;
    INHERITS.lastIndex = end;
    const parents = INHERITS.exec(sql)?.[1]?.replace(/[^\p{L}\p{N}_.,]/gu, "");
    writer.add(`create_table "${match[1]}", id: false${parents ? `, options: "INHERITS (${parents})"` : ""} do |t|\n`);
    for (const { start, text } of definitions) {
      const [, quote = "", name, sqlType = ""] = /^(["`]?)([\p{L}\p{M}\p{N}_]+)["`]?\s*(.*)/su.exec(text) ?? [];
      const type = TYPES.find(([pattern]) => pattern.test(sqlType))?.[1] ?? "column";
      const from = start + quote.length;
      // `LIKE other` copies columns that are not written here.
      if (text.startsWith("LIKE ")) writer.statement(start, start + "LIKE".length, ["t.copy(", ")"]);
      else if (name !== undefined && !CONSTRAINT.test(text)) writer.statement(from, from + name.length, [`t.${type} %w[`, "]"]);
    }
    writer.add("end\n");
  }
  return writer;
}

/** Splits at the commas of the outermost parentheses, and leaves comments out. */
function definitionsAt(
  sql: string,
  start: number,
): { definitions: { start: number; text: string }[]; errorAt: number | undefined; end: number } {
  let last = { start, text: "" };
  const definitions = [last];
  let depth = 0;
  TOKEN.lastIndex = start;
  for (let token = TOKEN.exec(sql)?.[0]; token !== undefined; token = TOKEN.exec(sql)?.[0]) {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    if (depth < 0) return { definitions, errorAt: strayLineAfter(sql, TOKEN.lastIndex), end: TOKEN.lastIndex };
    // A quote or a parenthesis that is not closed would swallow the columns behind it.
    if (/^['"`]$|^["`][^\n]*\n|^[^'"`/-][^;]*;|^;|\nCREATE /.test(token)) break;
    if (token === "," && depth === 0) {
      last = { start, text: "" };
      definitions.push(last);
    } else if (!/^(?:--|\/\*)/.test(token)) {
      const kept = last.text === "" ? token.trimStart() : token;
      if (last.text === "") last.start = TOKEN.lastIndex - kept.length;
      last.text += kept;
    }
  }
  return { definitions, errorAt: last.start, end: sql.length };
}

/** Where columns go on behind the end of their table's statement. */
function strayLineAfter(sql: string, end: number): number | undefined {
  AFTER_TABLE.lastIndex = end;
  return AFTER_TABLE.test(sql) ? end - 1 : undefined;
}
