import { RubyWriter } from "./ruby-writer";
import { TemplateLines } from "./template-lines";

/** Code goes on after a comma or a backslash. */
const IS_BROKEN = /[,\\]\s*$/;
const ENGINES = /^(asciidoc|coffee|css|erb|javascript|less|markdown|rdoc|ruby|sass|scss|textile)(?:\s[^:]*)?:(?:\s|$)/;

export function rubyOfSlim(template: string): RubyWriter {
  const [lines, writer] = [new TemplateLines(template), new RubyWriter(template)];
  for (let indentation = lines.nextLine(); indentation !== undefined; indentation = lines.nextLine()) {
    const { rest, at } = lines;
    if (/^\/(?![![])/.test(rest)) {
      writer.comment(at, lines.lineEnd, "/");
      lines.skipChildren(indentation);
      continue;
    }
    writer.closeBlocks(indentation, /^-\s*(.*)/.exec(rest)?.[1]);
    readLine(lines, writer, indentation);
  }
  writer.closeBlocks(0);
  return writer;
}

function readLine(lines: TemplateLines, writer: RubyWriter, indentation: number): void {
  const { rest, at } = lines;
  const engine = ENGINES.exec(rest);
  if (engine?.[1] === "ruby") writer.statement(at + engine[0].length, lines.skipChildren(indentation));
  else if (engine?.[1] === "erb") writer.erbTags(at, lines.skipChildren(indentation));
  else if (engine || /^(?:[|']|\/!)/.test(rest)) writer.interpolations(at, lines.skipChildren(indentation));
  else if (/^(?:<|\/\[|doctype\b)/.test(rest)) writer.interpolations(at, lines.skipLine());
  else if (lines.take(/-[ \t]*/y)) readScript(lines, writer, indentation);
  else readTag(lines, writer, indentation);
}

function readScript(lines: TemplateLines, writer: RubyWriter, indentation: number): void {
  writer.script(lines.at, lines.skipLine(IS_BROKEN), indentation, { hasChildren: lines.hasChildren(indentation), addsDo: true });
}

/** A line of output is read as a tag that has no name. */
function readTag(lines: TemplateLines, writer: RubyWriter, indentation: number): void {
  const name = lines.take(
    /(?:[\p{L}\d_](?:[\p{L}\d_:-]*[\p{L}\d_])?)?(?:[.#](?:[\p{L}\d_-]|[/:.](?=\d)|:(?=\w))+)*[<>']*/uy,
  )?.[0];
  if (name || lines.rest.startsWith("*")) readAttributes(lines, writer);
  if (name && lines.take(/[ \t]*:[ \t]*(?=\S)/y)) readLine(lines, writer, indentation);
  else if (lines.take(/[ \t]*==?[<>']*[ \t]*/y)) readScript(lines, writer, indentation);
  else if (/^\s*\/?\s*$/.test(lines.rest)) lines.skipLine();
  else writer.interpolations(lines.at, lines.skipChildren(indentation));
}

/** In brackets they may take several lines, and need no value. */
function readAttributes(lines: TemplateLines, writer: RubyWriter): void {
  const isWrapped = lines.take(/[ \t]*(?=[([{])/y) !== null;
  const start = lines.at;
  const end = isWrapped ? lines.skipBrackets() : undefined;
  lines.at = start + Number(isWrapped);
  const [assigned, splat] = isWrapped
    ? [/\s*[^\s"'<>/=()[\]{}*]+\s*==?\s*/y, /\s*\*(?=\S)/y]
    : [/[ \t]*[^\s"'<>/=()[\]{}*]+[ \t]*==?[ \t]*/y, /[ \t]*\*(?=\S)/y];
  while (lines.at < (end ?? Infinity)) {
    if (lines.take(assigned) || lines.take(splat)) readValue(lines, writer);
    else if (!isWrapped || !lines.take(/\s*[^\s)\]}]+/y)) break;
  }
  lines.at = end ?? lines.at;
}

/** A string, or code up to the next space outside its brackets. */
function readValue(lines: TemplateLines, writer: RubyWriter): void {
  const start = lines.at;
  if (/["']/.test(lines.text.charAt(start))) return writer.interpolations(start, lines.skipBrackets());
  while (lines.take(/[^\s"'()[\]{}]*/y) && /["'([{]/.test(lines.text.charAt(lines.at))) lines.skipBrackets();
  writer.statement(start, lines.at, ["[", "]"]);
}
