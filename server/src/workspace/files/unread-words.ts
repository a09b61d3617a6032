import { interned } from "../../syntax/names";
import { SETTLING_MS, stateOf } from "../cache/file-states";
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
  /** A process that stays is asked again after each edit, when few files have changed. */
  private read = new Map<string, { state: string; words: readonly string[] }>();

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
    const [last, settledBefore] = [this.read, Date.now() - SETTLING_MS];
    this.read = new Map();
    const add = (absolute: string, isWhole: boolean): void => {
      const [key, state] = [`${isWhole} ${absolute}`, stateOf(absolute, settledBefore)];
      const known = state === "" ? undefined : last.get(key);
      const words = known?.state === state ? known.words : wordsIn(readTextIfAny(absolute) ?? "", isWhole);
      this.read.set(key, { state, words });
      for (const word of words) files.set(word, absolute);
    };
    for (const absolute of ruby) add(absolute, false);
    for (const absolute of whole) {
      const path = withForwardSlashes(absolute);
      const stem = /.*\/views\/([^.]+)/.exec(path)?.[1];
      if (stem) files.set(stem, absolute);
      if (!PLAIN_TEMPLATE.test(path)) add(absolute, true);
    }
    return files;
  }
}

/** As copies, since a slice would keep the whole text in memory. */
function wordsIn(text: string, isWhole: boolean): string[] {
  return [...new Set((isWhole ? text : codeInStrings(text)).match(WORD))].map(interned);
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
