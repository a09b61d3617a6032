import { wrongNameOf } from "../../analysis/check";
import { changeBetween } from "../../syntax/text-change";
import type { Project } from "./project";
import type { Reported } from "./reporting";

export interface Typing {
  path: string;
  /** Of the cursor, in the present text. */
  offset: number;
  /** The user has stopped for a while. */
  hasPaused: boolean;
  /** A finding was held back for it. */
  hasHeldBack: boolean;
}

/** Undefined for an edit that brings more than a piece of one word, such as a paste. */
export function typingIn(path: string, before: string, text: string): Typing | undefined {
  const { start, newEnd } = changeBetween(before, text);
  return /^[\p{L}\p{N}_]*$/u.test(text.slice(start, newEnd))
    ? { path, offset: newEnd, hasPaused: false, hasHeldBack: false }
    : undefined;
}

/** While a file does not parse, its last good text stands in, in which a word that has grown since is cut short: `de` for `def`. */
export function isOvertyped({ texts }: Project, { path, finding }: Reported): boolean {
  const edit = wrongNameOf(finding) && texts.overlays.get(path)?.pendingEdit;
  return edit !== undefined && finding.node.start <= edit.oldEnd && edit.start <= finding.node.end;
}

/** Nothing is said of the word under the cursor. After a pause, that holds only while it is the start of a name that exists. */
export function isBeingTyped({ texts }: Project, { path, start, end, finding }: Reported, typing: Typing): boolean {
  const wrong = wrongNameOf(finding);
  const lines = wrong && path === typing.path ? texts.linesOf(path) : undefined;
  if (!wrong || !lines || typing.offset < lines.offsetAt(start) || lines.offsetAt(end) < typing.offset) return false;
  return !typing.hasPaused || (lines.offsetAt(end) === typing.offset && wrong.nearName()?.startsWith(wrong.name) === true);
}
