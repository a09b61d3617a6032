import { ByteWriter } from "./bytes";
import { encode, outermostDefs } from "./codec";
import { adviceOfMacrosIn, deprecatedDefsIn } from "./deprecations";
import { readSuppressions } from "./directives";
import { rubyOfTemplate } from "./erb";
import type { Facts } from "./facts";
import { rubyOfHaml } from "./indented/haml";
import type { RubyWriter } from "./indented/ruby-writer";
import { rubyOfSlim } from "./indented/slim";
import { assignmentHandlers } from "./lower/assignments";
import { callHandlers } from "./lower/calls";
import { controlHandlers } from "./lower/control";
import { definitionHandlers } from "./lower/definitions";
import { literalHandlers } from "./lower/literals";
import { Lowering } from "./lower/lowering";
import type { Node, Span } from "./nodes";
import { outlineOf } from "./outline";
import type { Parsed } from "./parse";
import { parseInstalled, parseRuby, withoutStrayKeywords } from "./parse";
import type { RubyParser } from "./parser";
import { contains } from "./reading";
import { mapOffsets } from "./shapes";
import { aliasesSelectedIn } from "./sql-aliases";
import { rubyOfSqlDump } from "./structure-sql";
import { lineStartAt } from "./text-change";
import type { UnreadOutline } from "./unread";
import { outlineOfUnread } from "./unread";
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
  const first = dialect === "installed" ? parseInstalled(parser, ruby) : parseRuby(parser, ruby, document);
  const source = { text, ruby, dialect, indented };
  const { facts, callsKeyword } = factsOf(parser, source, first);
  return callsKeyword && first.errorAt === null
    ? factsOf(parser, source, withoutStrayKeywords(parser, ruby, first)).facts
    : facts;
}

interface Source {
  text: string;
  dialect: Dialect;
  /** The text itself, or the Ruby that a template or a dump stands for. */
  ruby: string;
  indented: RubyWriter | undefined;
}

function factsOf(
  parser: RubyParser,
  { text, ruby, dialect, indented }: Source,
  parsed: Parsed,
): { facts: Facts; callsKeyword: boolean } {
  const { tree } = parsed;
  const program = new Lowering(ruby, tree, parser, HANDLERS).lower(tree.root);
  const isUnparsable = parsed.isUnparsable || indented?.errorAt !== undefined;
  const unread = isUnparsable
    ? outlineOfUnread(text, { isSql: dialect === "sql" })
    : outlineOfLeftOut(ruby, program, parsed.leftOut);
  const inText = (offset: number): number => indented?.offsetInTemplate(offset) ?? offset;
  if (indented) Object.assign(mapOffsets(program, inText), { start: 0, end: text.length });
  const errorAt = indented?.errorAt ?? (parsed.errorAt === null ? null : inText(parsed.errorAt));
  const [defs, advice] = indented ? [[], []] : [deprecatedDefsIn(program, ruby), adviceOfMacrosIn(program, ruby)];
  const deprecations = defs.length + advice.length > 0 ? { defs, advice } : null;
  const writer = new ByteWriter();
  const uses = new UseWriter(writer);
  // Field by field, since spreading is slow.
  const { requires, declarations, methodNames, constantPaths, namespaces, callsKeyword } = outlineOf(program, uses);
  if (dialect !== "installed") for (const name of aliasesSelectedIn(ruby, tree.comments)) uses.add(USE.selected, name, 0);
  const usesAt = uses.write();
  const programAt = encode(program, writer);
  const { strings, stringCount, bytes } = writer.finish();
  const code = { strings, stringCount, bytes, programAt, usesAt };
  const suppressions = readSuppressions(
    text,
    indented
      ? tree.comments.map(({ start, end }) => ({
          start: inText(start + 1) - Number(text[inText(start + 1)] !== "/"),
          end: inText(end),
        }))
      : tree.comments,
  );
  const facts = {
    requires,
    declarations,
    methodNames,
    constantPaths,
    namespaces,
    code,
    suppressions,
    deprecations,
    errorAt,
    isUnparsable,
    unread,
  };
  return { facts, callsKeyword };
}

/** A line inside a method defines nothing. */
function outlineOfLeftOut(ruby: string, program: Node, leftOut: readonly Span[]): UnreadOutline | null {
  const outside = leftOut.filter(({ start }) => !outermostDefs(program).some((def) => contains(def, start)));
  return outside.length > 0
    ? outlineOfUnread(outside.map(({ start, end }) => ruby.slice(lineStartAt(ruby, start), end)).join("\n"))
    : null;
}
