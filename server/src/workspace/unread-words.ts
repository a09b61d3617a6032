import { readTextIfAny } from "./reading";

/** The words of the files whose code is not read. They are gathered on the first question, which few runs ask. */
export class UnreadWords {
  private files: Map<string, string> | undefined;

  constructor(private readonly findFiles: () => readonly string[]) {}

  fileWith(word: string): string | undefined {
    this.files ??= new Map(
      this.findFiles().flatMap((absolute) =>
        [...new Set(readTextIfAny(absolute)?.match(/[\p{L}_][\p{L}\p{N}_]*/gu))].map((each) => [each, absolute] as const),
      ),
    );
    return this.files.get(word);
  }

  forget(): void {
    this.files = undefined;
  }
}
