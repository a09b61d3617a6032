import type { CallStats } from "../../workspace/questions";
import type { Diagnostic, Location } from "../../workspace/reports/diagnostics";

/** What `check` prints. Paths are from the current folder; lines and columns count characters from 1. */
export interface Results {
  files: number;
  diagnostics: Printable[];
  skipped: { path: string; reason: string }[];
  /** How many findings the baseline holds back. */
  accepted: number;
  /** Lines that did not parse, in files that were checked around them. */
  unparsed: { path: string; line: number }[];
  stats?: CallStats;
}

export interface PrintableLocation {
  path: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Printable extends PrintableLocation, Omit<Diagnostic, "start" | "end" | "notes"> {
  notes: (PrintableLocation & { message: string })[];
}

export function printable(diagnostic: Diagnostic, show: (path: string) => string): Printable {
  const { rule, severity, message, method, owner, help, code, gem } = diagnostic;
  const notes = diagnostic.notes.map((note) => ({ ...printableLocation(note, show), message: note.text }));
  return {
    ...printableLocation(diagnostic, show),
    rule,
    severity,
    message,
    method,
    owner,
    help,
    notes,
    code,
    ...(gem && { gem }),
  };
}

export function printableLocation({ path, start, end, code }: Location, show: (path: string) => string): PrintableLocation {
  const columnAt = (character: number): number => [...code.slice(0, character)].length + 1;
  const endColumn = end.line === start.line ? columnAt(end.character) : end.character + 1;
  return { path: show(path), line: start.line + 1, column: columnAt(start.character), endLine: end.line + 1, endColumn };
}

/** Control characters are escaped by JSON itself, but not those that reorder text or that only some terminals obey. */
export function toJson(value: unknown): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#\[)/g, escaped)}\n`;
}
