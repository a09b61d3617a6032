const TAG = /<%(?!%)([=-]{0,2})([\s\S]*?)(-?%>|$)/g;

/** The Ruby of a template, with all else blanked, so that every offset stays true. */
export function rubyOfTemplate(template: string): string {
  let ruby = "";
  for (const match of template.matchAll(TAG)) {
    const [, mark = "", code = "", closer = ""] = match;
    const codeStart = match.index + "<%".length + mark.length;
    ruby += " ".repeat(codeStart - ruby.length);
    // A comment tag may span lines, and stays a comment for the sake of our own directives.
    ruby += mark === "" && code.startsWith("#") ? code.replace(/[\r\n]/g, " ") : code;
    if (closer) ruby += "\n";
  }
  return ruby.padEnd(template.length);
}
