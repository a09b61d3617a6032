/** As Erubi reads a tag: it may close with `=%>`, and all of one that opens with `<%%` is text. */
const TAG = /<%(%|[=-]{0,2})([\s\S]*?)([-=]?%>|$)/g;

/** Action View finds it in any comment, of any language. */
export const STRICT_LOCALS = /^\s*#\s+locals:\s+(\((?:\s*(?:[a-z_]\w*:|\*\*)[\s\S]*)?\))\s*$/;

/** The Ruby of a template, with all else blanked, so that every offset stays true. */
export function rubyOfTemplate(template: string): string {
  let ruby = "";
  for (const match of template.matchAll(TAG)) {
    const [, mark = "", code = "", closer = ""] = match;
    if (mark === "%") continue;
    const codeStart = match.index + "<%".length + mark.length;
    ruby += " ".repeat(codeStart - ruby.length);
    const locals = mark.startsWith("=") ? null : STRICT_LOCALS.exec(code);
    if (locals) {
      // As the parameters of a lambda, their defaults are code like any other.
      ruby += `${"->".padStart(code.indexOf("("))}${locals[1]}{}\n`;
      continue;
    }
    // A comment tag may span lines, and stays a comment for the sake of our own directives.
    ruby += mark === "" && code.startsWith("#") ? code.replace(/[\r\n]/g, " ") : code;
    if (closer) ruby += "\n";
  }
  return ruby.padEnd(template.length).slice(0, template.length);
}
