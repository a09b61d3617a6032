import { withForwardSlashes } from "./paths";
import { readTextIfAny } from "./reading";

const WORD = /[\p{L}_][\p{L}\p{N}_]*/gu;

/** It has no code, and Rails serves it all the same. */
const PLAIN_TEMPLATE = /(?:^|\/)app\/views\/.*\.(?:html|raw|te?xt|xml|json|js|css|svg|md|png|jpe?g|gif|pdf)$/;

export interface UnreadFiles {
  /** Those whose code is not read at all. */
  whole: readonly string[];
  /** Ruby that is read, and whose strings may hold code. */
  ruby: readonly string[];
}

/** The words of the code that is not read, and `pages/about` for such a template. They are gathered on the first question, which few runs ask. */
export class UnreadWords {
  private files: Map<string, string> | undefined;

  constructor(private readonly findFiles: () => UnreadFiles) {}

  fileWith(word: string): string | undefined {
    this.files ??= this.gather();
    return this.files.get(word);
  }

  forget(): void {
    this.files = undefined;
  }

  private gather(): Map<string, string> {
    const { whole, ruby } = this.findFiles();
    const files = new Map<string, string>();
    const add = (absolute: string, code: string): void => {
      for (const word of code.match(WORD) ?? []) files.set(word, absolute);
    };
    for (const absolute of ruby) add(absolute, codeInStrings(readTextIfAny(absolute) ?? ""));
    for (const absolute of whole) {
      const path = withForwardSlashes(absolute);
      const stem = /.*\/views\/([^.]+)/.exec(path)?.[1];
      if (stem) files.set(stem, absolute);
      if (!PLAIN_TEMPLATE.test(path)) add(absolute, readTextIfAny(absolute) ?? "");
    }
    return files;
  }
}

/** The ERB tags of a Ruby file, and where it evaluates some text, the calls and symbols in its strings and heredocs. */
function codeInStrings(ruby: string): string {
  const tags = ruby.match(/<%[^%]*(?:%[^%>][^%]*)*%>/g) ?? [];
  const texts =
    ruby.includes("eval") && /\b(?:\w+_)?eval\b/.test(ruby)
      ? ruby.match(/"[^"\n]*"|'[^'\n]*'|<<[-~]?["']?(\w+)\b[\s\S]*?^\s*\1$/gm)
      : undefined;
  return [...tags, ...(texts ?? []).flatMap((text) => text.match(/(?<=\.|(?<!:):)\w+/g) ?? [])].join(" ");
}
