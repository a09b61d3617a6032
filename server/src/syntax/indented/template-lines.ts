import { LimitExceeded } from "../limits";
import { endOfBrackets } from "./ruby-writer";

/** A place in a template whose nesting is its indentation. */
export class TemplateLines {
  /** Where the next line begins, or anywhere in the present one. */
  at = 0;

  constructor(readonly text: string) {}

  /** Goes to the first character of the next line that is not blank, and returns its indentation. */
  nextLine(): number | undefined {
    const start = this.at;
    this.take(/\s*/y);
    return this.at < this.text.length ? this.at - Math.max(start, this.text.lastIndexOf("\n", this.at) + 1) : undefined;
  }

  get lineEnd(): number {
    const end = this.text.indexOf("\n", this.at);
    return end === -1 ? this.text.length : end - Number(this.text[end - 1] === "\r");
  }

  get rest(): string {
    return this.text.slice(this.at, Math.max(this.at, this.lineEnd));
  }

  /** `pattern` must be sticky. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** Goes to the end of this line, and of the next ones for as long as the text so far `goesOn`. */
  skipLine(goesOn?: RegExp): number {
    for (let { rest } = this; ; rest = this.rest) {
      this.at += rest.length;
      if (!goesOn?.test(rest) || this.nextLine() === undefined) return this.at;
    }
  }

  /** Goes to the end of the last line that stands below this one. */
  skipChildren(indentation: number): number {
    while (this.skipLine() && this.hasChildren(indentation)) this.nextLine();
    return this.at;
  }

  /** Ask at the end of a line. */
  hasChildren(indentation: number): boolean {
    const { at } = this;
    const next = this.nextLine();
    this.at = at;
    return next !== undefined && next > indentation;
  }

  /** Goes past the bracket or the quote that closes the one here. */
  skipBrackets(): number {
    const end = endOfBrackets(this.text, this.at);
    if (end === undefined)
      throw new LimitExceeded(
        `the \`${this.text[this.at]}\` on line ${this.text.slice(0, this.at).split("\n").length} is never closed`,
      );
    this.at = end;
    return end;
  }
}
