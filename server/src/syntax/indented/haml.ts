import { RubyWriter } from "./ruby-writer";
import { TemplateLines } from "./template-lines";

const SCRIPT = /(?:-|[!&]?[=~])(?!=)[ \t]*/y;
/** Code goes on after a comma, and while each line ends in a bar. */
const ENDS_IN_COMMA = /(?<![?\\]),\s*$/;
const BARRED_LINES = /(?:.*[ \t]\|[ \t]*(?:\r?\n\s*|$))+/y;

export function rubyOfHaml(written: string): RubyWriter {
  // Haml, unlike Ruby, ends a line at a lone carriage return too.
  const template = written.replace(/\r(?!\n)/g, "\n");
  const [lines, writer] = [new TemplateLines(template), new RubyWriter(template)];
  for (let indentation = lines.nextLine(); indentation !== undefined; indentation = lines.nextLine()) {
    const { rest, at } = lines;
    if (rest.startsWith("-#")) {
      writer.comment(at + 1, lines.lineEnd);
      lines.skipChildren(indentation);
      continue;
    }
    writer.closeBlocks(indentation, /^-\s*(.*)/.exec(rest)?.[1]);
    const filter = /^:(\w+)\s*$/.exec(rest)?.[1];
    if (filter === "ruby") writer.statement(lines.lineEnd, lines.skipChildren(indentation));
    else if (filter === "erb") writer.erbTags(lines.lineEnd, lines.skipChildren(indentation));
    else if (filter) writer.interpolations(at, lines.skipChildren(indentation));
    else readContent(lines, writer, indentation, readTag(lines, writer));
  }
  writer.closeBlocks(0);
  return writer;
}

/** Returns whether there is one. */
function readTag(lines: TemplateLines, writer: RubyWriter): boolean {
  if (!lines.take(/(?:%[\w:-]+|[.#][\w-])(?:[.#]?[\w:@-])*/y)) return false;
  for (let start = lines.at; /[({[]/.test(lines.text.charAt(start)); start = lines.at) {
    const end = lines.skipBrackets();
    // A list takes a hash's pairs, and the calls that give a hash, alike.
    if (lines.text[start] !== "(") writeJoined(writer, start + 1, end - 1, ["[", "\n]"]);
    else readHtmlAttributes(lines, writer, start + 1, end);
  }
  lines.take(/[<>]*\/?/y);
  return true;
}

/** `(title=@title href="/#{path}" checked)`. */
function readHtmlAttributes(lines: TemplateLines, writer: RubyWriter, start: number, end: number): void {
  for (lines.at = start; lines.at < end - 1 && lines.take(/\s*[^\s=)]+\s*/y); ) {
    if (!lines.take(/=\s*/y)) continue;
    const value = lines.at;
    if (/["']/.test(lines.text.charAt(value))) writer.interpolations(value, lines.skipBrackets());
    else if (lines.take(/[@$]{0,2}\w+/y)) writer.statement(value, lines.at);
  }
  lines.at = end;
}

function readContent(lines: TemplateLines, writer: RubyWriter, indentation: number, isInTag: boolean): void {
  const isScript = !(isInTag && lines.rest.startsWith("-")) && lines.take(SCRIPT) !== null;
  const start = lines.at;
  if (!isScript) return writer.interpolations(start, lines.skipLine());
  const barred = /\bdo\s*\|[^|]*\|\s*$/.test(lines.rest) ? null : lines.take(BARRED_LINES);
  if (barred) {
    lines.at = start + barred[0].trimEnd().length;
    if (/,\s*\|$/.test(barred[0].trimEnd()) && lines.nextLine() !== undefined) lines.skipLine(ENDS_IN_COMMA);
    writeJoined(writer, start, lines.at, ["", lines.hasChildren(indentation) ? "" : "\n"]);
    if (lines.hasChildren(indentation)) writer.script(lines.at, lines.at, indentation, { hasChildren: true, addsDo: false });
    return;
  }
  writer.script(start, lines.skipLine(ENDS_IN_COMMA), indentation, {
    hasChildren: lines.hasChildren(indentation),
    addsDo: false,
  });
}

/** Leaves out the bars that join lines, and the line ends behind them. */
function writeJoined(writer: RubyWriter, start: number, end: number, [before, after]: readonly [string, string]): void {
  let from = start;
  writer.add(before);
  for (const bar of writer.template.slice(start, end).matchAll(/(?<=[ \t])(?<!\bdo\s*\|[^|]*)\|[ \t]*(?:\r?\n|$)/g)) {
    writer.copy(from, start + bar.index);
    from = start + bar.index + bar[0].length;
  }
  writer.copy(from, end);
  writer.add(before ? `${after}\n` : after);
}
