import { rubyOfTemplate } from "../erb";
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

  /** The code of each `#{…}` in a text. */
  interpolations(from: number, to: number): void {
    const { template } = this;
    for (let at = template.indexOf("#{", from); at !== -1 && at < to; at = template.indexOf("#{", at + 1)) {
      const isEscaped = (/\\*$/.exec(template.slice(Math.max(from, at - 8), at))?.[0].length ?? 0) % 2 === 1;
      const end = isEscaped ? undefined : endOfBrackets(template, at + 1, to);
      if (end === undefined) continue;
      this.statement(at + 2, end - 1);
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
    else if (!isInString && (character === '"' || character === "'")) expected.push(character);
    else if (!isInString && CLOSERS[character]) expected.push(CLOSERS[character]);
    if (expected.length === 0) return at + 1;
  }
  return undefined;
}
