import { ByteWriter } from "./bytes";
import { encode } from "./codec";
import { readSuppressions } from "./directives";
import { rubyOfTemplate } from "./erb";
import type { Facts } from "./facts";
import { rubyOfHaml } from "./indented/haml";
import { rubyOfSlim } from "./indented/slim";
import { assignmentHandlers } from "./lower/assignments";
import { callHandlers } from "./lower/calls";
import { controlHandlers } from "./lower/control";
import { definitionHandlers } from "./lower/definitions";
import { literalHandlers } from "./lower/literals";
import { Lowering } from "./lower/lowering";
import { outlineOf } from "./outline";
import { parseInstalled, parseRuby } from "./parse";
import type { RubyParser } from "./parser";
import { mapOffsets } from "./shapes";
import { aliasesSelectedIn } from "./sql-aliases";
import { rubyOfSqlDump } from "./structure-sql";
import { USE, UseWriter } from "./uses";

const HANDLERS = new Map(
  [literalHandlers, callHandlers, assignmentHandlers, controlHandlers, definitionHandlers].flatMap(Object.entries),
);

const WRITERS = { haml: rubyOfHaml, slim: rubyOfSlim, sql: rubyOfSqlDump };

/** `installed` is the Ruby of a gem in the bundle layer. */
export type Dialect = "ruby" | "installed" | "erb" | keyof typeof WRITERS;

export function dialectOf(path: string): Dialect {
  return (/\.(erb|haml|slim|sql)$/.exec(path)?.[1] as Dialect | undefined) ?? "ruby";
}

/** From text to facts. `document` names an open document, whose next parse is then incremental. */
export function extractFacts(parser: RubyParser, text: string, dialect: Dialect, document?: string): Facts {
  const indented = dialect === "ruby" || dialect === "installed" || dialect === "erb" ? undefined : WRITERS[dialect](text);
  const ruby = indented?.ruby ?? (dialect === "erb" ? rubyOfTemplate(text) : text);
  const parsed = dialect === "installed" ? parseInstalled(parser, ruby) : parseRuby(parser, ruby, document);
  const { tree, isUnparsable } = parsed;
  const program = new Lowering(ruby, tree, parser, HANDLERS).lower(tree.root);
  const inText = (offset: number): number => indented?.offsetInTemplate(offset) ?? offset;
  if (indented) Object.assign(mapOffsets(program, inText), { start: 0, end: text.length });
  const errorAt = parsed.errorAt === null ? null : inText(parsed.errorAt);
  const writer = new ByteWriter();
  const uses = new UseWriter(writer);
  // Field by field, since spreading is slow.
  const { requires, declarations, methodNames, constantPaths, namespaces } = outlineOf(program, uses);
  if (dialect !== "installed") for (const name of aliasesSelectedIn(ruby, tree.comments)) uses.add(USE.selected, name, 0);
  const usesAt = uses.write();
  const programAt = encode(program, writer);
  const { strings, stringCount, bytes } = writer.finish();
  const code = { strings, stringCount, bytes, programAt, usesAt };
  const suppressions = readSuppressions(
    text,
    indented ? tree.comments.map(({ start, end }) => ({ start: inText(start + 1) - 1, end: inText(end) })) : tree.comments,
  );
  return { requires, declarations, methodNames, constantPaths, namespaces, code, suppressions, errorAt, isUnparsable };
}
