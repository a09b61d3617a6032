import type { Analysis } from "../../analysis/analysis";
import type { Place } from "../../graph/model/modules";
import type { Facts } from "../../syntax/facts";
import type { Span } from "../../syntax/nodes";
import { nameSpan } from "../../syntax/reading";
import { describeSyntaxError } from "../../syntax/syntax-errors";
import { changeBetween, spanAfter, type TextChange } from "../../syntax/text-change";
import { Lines, type Position } from "../files/lines";
import { readTextIfAny } from "../files/reading";
import type { Notice } from "../reports/comments";
import { type Location, locationOf } from "../reports/diagnostics";

export interface Overlay {
  lines: Lines;
  /** While the text does not parse, the analysis keeps the facts of the last one that did. This is what has changed since. */
  pendingEdit: TextChange | undefined;
}

/** Texts of closed files that are kept for their line numbers. */
const MAX_KEPT_TEXTS = 64;

/** A project's files as they read now, and the way between their lines and the analysis's offsets. */
export class Texts {
  /** Texts that stand in for the disk's. */
  readonly overlays = new Map<string, Overlay>();
  /** The texts of the open files' facts, for a graph that lags behind them. */
  readonly ofFacts = new WeakMap<Facts, string>();
  /** The files that have stopped parsing on the disk, each with the cause. Their last good facts stay, and fit no text that we have. */
  readonly outdated = new Map<string, Notice>();
  private readonly kept = new Map<string, Lines | undefined>();

  constructor(
    private readonly analysis: Analysis,
    private readonly absoluteOf: (path: string) => string,
    private readonly isForEditor: boolean | undefined,
  ) {}

  forget(path: string): void {
    this.kept.delete(path);
    this.outdated.delete(path);
  }

  linesOf(path: string): Lines | undefined {
    const overlay = this.overlays.get(path);
    if (overlay) return overlay.lines;
    if (!this.kept.has(path)) {
      const text = readTextIfAny(this.absoluteOf(path));
      if (this.kept.size >= MAX_KEPT_TEXTS) this.kept.delete(this.kept.keys().next().value as string);
      this.kept.set(path, text === undefined ? undefined : this.linesIn(text));
    }
    return this.kept.get(path);
  }

  /** The line of an offset at which the parser stopped, with what to say of it. */
  syntaxErrorAt(path: string, offset: number): Notice | undefined {
    const lines = this.linesOf(path);
    const line = lines?.positionAt(Math.min(offset, lines.text.trimEnd().length)).line ?? 0;
    return lines && { line, message: describeSyntaxError(lines.text, line + 1) };
  }

  linesIn(text: string): Lines {
    return new Lines(text, this.isForEditor);
  }

  readonly locate = ({ file, node }: Place): Location | undefined => {
    const lines = this.linesOf(file.path);
    const span = this.spanNow(file.path, nameSpan(node));
    return lines && span && locationOf(file.path, span, lines);
  };

  /** Where a span of the analysed text now stands, if an edit that does not parse has left it. */
  spanNow(path: string, span: Span): Span | undefined {
    if (this.outdated.has(path)) return undefined;
    const pendingEdit = this.editSinceAnalysed(path);
    return pendingEdit ? spanAfter(pendingEdit, span) : span;
  }

  private editSinceAnalysed(path: string): TextChange | undefined {
    const [overlay, facts] = [this.overlays.get(path), this.analysis.file(path)?.facts];
    const analysed = overlay && facts && this.ofFacts.get(facts);
    return (
      overlay?.pendingEdit ??
      (overlay && analysed !== undefined && analysed !== overlay.lines.text
        ? changeBetween(analysed, overlay.lines.text)
        : undefined)
    );
  }

  /** The offset in the analysed text of a position in the present one. */
  offsetOf(path: string, position: Position): number | undefined {
    const offset = this.outdated.has(path) ? undefined : this.linesOf(path)?.offsetAt(position);
    const pendingEdit = this.editSinceAnalysed(path);
    if (offset === undefined || !pendingEdit) return offset;
    return spanAfter(
      { start: pendingEdit.start, oldEnd: pendingEdit.newEnd, newEnd: pendingEdit.oldEnd },
      { start: offset, end: offset },
    )?.start;
  }
}
