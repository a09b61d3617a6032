/** Both count from 0, and `character` counts UTF-16 units, as LSP does. */
export interface Position {
  line: number;
  character: number;
}

/** A text with its lines found. */
export class Lines {
  private readonly starts = [0];

  /** To an editor a lone carriage return ends a line, and to Ruby it does not. */
  constructor(
    readonly text: string,
    private readonly isForEditor = false,
  ) {
    const feeds = isForEditor ? text.replace(/\r(?!\n)/g, "\n") : text;
    for (let at = feeds.indexOf("\n"); at !== -1; at = feeds.indexOf("\n", at + 1)) this.starts.push(at + 1);
  }

  positionAt(offset: number): Position {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.starts[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low, character: Math.min(offset, this.text.length) - (this.starts[low] as number) };
  }

  offsetAt({ line, character }: Position): number {
    const start = this.starts[line];
    return start === undefined ? this.text.length : start + Math.min(character, this.lineText(line)?.length ?? 0);
  }

  /** Without its terminator; undefined past the end. */
  lineText(line: number): string | undefined {
    const start = this.starts[line];
    return start === undefined
      ? undefined
      : this.text.slice(start, this.starts[line + 1]).replace(this.isForEditor ? /\r?\n$|\r$/ : /\r?\n$/, "");
  }
}
