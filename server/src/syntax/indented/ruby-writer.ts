import { rubyOfTemplate, STRICT_LOCALS } from "../erb";
import { lastStartingBy } from "../reading";

/** A stretch of the Ruby that is copied from the template. */
interface Copy {
  start: number;
  end: number;
  from: number;
}

/** The Ruby of a template whose blocks end by their indentation, with the way back to the template's own offsets. */
export class RubyWriter {
  ruby = "";
  /** Where the text itself is malformed, whatever Ruby came of it. */
  errorAt: number | undefined;
  private readonly copies: Copy[] = [];
  /** The indentation of each line whose block has not ended. */
  private readonly open: number[] = [];

  constructor(readonly template: string) {}

  add(code: string): void {
    this.ruby += code;
  }

  copy(from: number, to: number): void {
    this.copies.push({ start: this.ruby.length, end: this.ruby.length + to - from, from });
    this.ruby += this.template.slice(from, to);
  }

  statement(from: number, to: number, [before, after] = ["", ""]): void {
    this.add(before);
    this.copy(from, to);
    this.add(`${after}\n`);
  }

  /** It stays a comment, for the sake of our own directives. `# locals: (…)` becomes a lambda, as in ERB. */
  comment(from: number, to: number, mark = ""): void {
    const text = this.template.slice(from + mark.length, to);
    const parameters = STRICT_LOCALS.exec(text)?.[1];
    const start = to - text.length + text.indexOf("(");
    if (parameters) this.statement(start, start + parameters.length, ["->", "{}"]);
    else this.statement(from, to, [mark && "#", ""]);
  }

  /** The code of each `#{…}` in a text. */
  interpolations(from: number, to: number): void {
    const { template } = this;
    for (let at = template.indexOf("#{", from); at !== -1 && at < to; at = template.indexOf("#{", at + 1)) {
      const isEscaped = (/\\*$/.exec(template.slice(Math.max(from, at - 8), at))?.[0].length ?? 0) % 2 === 1;
      const end = isEscaped ? undefined : endOfBrackets(template, at + 1, to);
      if (end === undefined) continue;
      // Slim's `#{{…}}` is not escaped. A hash there is read just as well in a list.
      if (template[at + 2] === "{" && template[end - 2] === "}") this.statement(at + 3, end - 2, ["[", "]"]);
      else this.statement(at + 2, end - 1);
      at = end - 1;
    }
  }

  /** The code of each ERB tag in a text. */
  erbTags(from: number, to: number): void {
    const ruby = rubyOfTemplate(this.template.slice(from, to));
    this.copies.push({ start: this.ruby.length, end: this.ruby.length + ruby.length, from });
    this.add(`${ruby}\n`);
  }

  /** Ends the blocks that a line of that indentation stands outside of. `code` is the line's own, which may go on with one. */
  closeBlocks(indentation: number, code = ""): void {
    for (let last = this.open.at(-1); last !== undefined && last >= indentation; last = this.open.at(-1)) {
      if (last === indentation && GOES_ON.test(code)) return;
      this.open.pop();
      if (last === indentation && /^(?:end\b|\})/.test(code)) return;
      this.add("end\n");
    }
  }

  /** A line of code. With `addsDo`, lines below a plain call are its block. */
  script(
    from: number,
    to: number,
    indentation: number,
    { hasChildren, addsDo }: { hasChildren: boolean; addsDo: boolean },
  ): void {
    const code = this.template.slice(from, to).trim();
    const isOpener = (STARTS_BLOCK.test(code) && !/\bend\s*$/.test(code)) || ENDS_IN_DO.test(code);
    // Haml writes no `end` for a `do` that has no lines below it.
    const opens =
      !GOES_ON.test(code) && !code.startsWith("#") && (hasChildren || (isOpener && (addsDo || STARTS_BLOCK.test(code))));
    this.statement(from, to, ["", opens && !isOpener && addsDo ? " do" : ""]);
    if (opens) this.open.push(indentation);
  }

  /** What was added stands where the copy before it ends. */
  offsetInTemplate(offset: number): number {
    const copy = lastStartingBy(this.copies, offset);
    return copy ? copy.from + Math.min(offset, copy.end) - copy.start : 0;
  }
}

const GOES_ON = /^(?:else|elsif|when|in|rescue|ensure)\b/;
const STARTS_BLOCK = /^(?:[@$]?\w+(?:,\s*\w+)*\s*(?:\|\||\+)?=\s*)?(?:if|unless|case|while|until|for|begin)\b/;
const ENDS_IN_DO = /\bdo(?:\s*\|[^|]*\|)?\s*(?:#.*)?$/;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/** Just past the bracket or the quote that closes the one at `start`. */
export function endOfBrackets(text: string, start: number, limit = text.length): number | undefined {
  const expected: string[] = [];
  for (let at = start; at < limit; at++) {
    const [character, closer] = [text.charAt(at), expected.at(-1)];
    const isInString = closer === '"' || closer === "'";
    if (character === "\\") at++;
    else if (character === closer) expected.pop();
    else if (isInString && closer === '"' && text.startsWith("#{", at)) expected.push(CLOSERS[text.charAt(++at)] as string);
    else if (!isInString && (character === "%" || character === "#")) at += lengthOfSkipped(text, at, limit);
    else if (!isInString && (character === '"' || character === "'")) expected.push(character);
    else if (!isInString && CLOSERS[character]) expected.push(CLOSERS[character]);
    if (expected.length === 0) return at + 1;
  }
  return undefined;
}

const PERCENT_LITERAL = /(?<=[\s,([{:=>])%[qQwWiIr]?(?:\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\})/y;
/** One that starts behind a comma or the bracket. Elsewhere `#` may be a colour or an anchor in Slim's attributes. */
const COMMENT = /(?<=[,{]\s+)#(?!\{).*(?=\r?\n)/y;

/** Of the rest of a `%(…)` or a comment, whose quotes open nothing. */
function lengthOfSkipped(text: string, at: number, limit: number): number {
  const pattern = text[at] === "%" ? PERCENT_LITERAL : COMMENT;
  pattern.lastIndex = at;
  return pattern.test(text) && pattern.lastIndex <= limit ? pattern.lastIndex - at - 1 : 0;
}
