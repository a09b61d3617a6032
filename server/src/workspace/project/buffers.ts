import { join } from "node:path";
import type { RubyParser } from "../../syntax/parser";
import { changeBetween } from "../../syntax/text-change";
import { checkSize } from "../files/reading";
import type { Extracted } from "../runtime/extraction";
import { extractFromText } from "../runtime/extraction";
import type { Project } from "./project";

/** The files that an editor has open. Their texts outrank the disk's, and one that stops parsing keeps its last good reading. */
export class Buffers {
  private readonly goodTexts = new Map<string, string>();

  constructor(
    private readonly project: Project,
    private readonly parser: RubyParser,
  ) {}

  /** Returns what was read of the text. */
  edit(path: string, text: string): Extracted {
    const { project, parser } = this;
    const isOutdated = project.texts.outdated.has(path);
    // With no repository, what is new is what was typed since the file was opened.
    if (project.texts.overlays.has(path)) project.analysis.beginEditing(path);
    const wasRead = project.has(path) && !project.isUnread(path) && !isOutdated;
    const lastGood = this.goodTexts.get(path) ?? (wasRead ? project.texts.linesOf(path)?.text : undefined);
    const extracted = extractFromText(parser, project.dialectOf(path), () => withinLimit(text), join(project.root, path));
    const isBroken = "facts" in extracted && extracted.facts.unread !== null;
    const isHeld = isBroken && (lastGood !== undefined || isOutdated);
    project.texts.overlays.set(path, {
      lines: project.texts.linesIn(text),
      pendingEdit: isHeld && lastGood !== undefined ? changeBetween(lastGood, text) : undefined,
    });
    const good = isBroken ? lastGood : "facts" in extracted ? text : undefined;
    if (good === undefined) this.goodTexts.delete(path);
    else this.goodTexts.set(path, good);
    if ("facts" in extracted) project.texts.ofFacts.set(extracted.facts, text);

    if (!isHeld) project.take(path, extracted);
    return extracted;
  }

  close(path: string): void {
    const { project, parser } = this;
    project.texts.overlays.delete(path);
    this.goodTexts.delete(path);
    project.analysis.endEditing(path);
    parser.forget(join(project.root, path));
  }

  dispose(): void {
    const { project, parser } = this;
    for (const path of project.texts.overlays.keys()) parser.forget(join(project.root, path));
  }
}

function withinLimit(text: string): string {
  checkSize(text.length);
  return text;
}
