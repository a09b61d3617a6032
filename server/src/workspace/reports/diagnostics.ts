import type { Finding } from "../../analysis/check";
import type { Place } from "../../graph/model/modules";
import type { Severity } from "../../rules/rule";
import type { Span } from "../../syntax/nodes";
import type { Lines, Position } from "../files/lines";
import type { Settings } from "../settings/settings";
import { covers } from "./comments";

/** A stretch of a file as plain data. */
export interface Location {
  /** As the analysis names the file. */
  path: string;
  start: Position;
  end: Position;
  /** The text of its first line. */
  code: string;
}

/** A finding as users see it. */
export interface Diagnostic extends Location {
  rule: string;
  severity: Severity;
  message: string;
  method: string;
  owner: string;
  help: string;
  notes: (Location & { text: string })[];
  /** The gem that it stands in. */
  gem?: { name: string; version: string };
}

export function locationOf(path: string, { start, end }: Span, lines: Lines): Location {
  const from = lines.positionAt(start);
  return { path, start: from, end: lines.positionAt(end), code: lines.lineText(from.line) ?? "" };
}

/** Undefined for a finding that the settings or a comment switch off. */
export function severityOf(finding: Finding, settings: Settings): Severity | undefined {
  const { rule, file, handling } = finding;
  const configured = settings.rules?.[rule.name] ?? (rule.isOff ? "off" : rule.severity);
  const isSuppressed = file.facts.suppressions.some((each) => covers(each, finding));
  if (configured === "off" || isSuppressed || (rule.isOffInTests && file.isTest)) return undefined;
  return configured === "error" && (handling || finding.isUnproven) ? "warning" : configured;
}

const SEQUELS = {
  expected: "",
  rescued: ", and a `rescue` hides the error",
  tolerated: ", and Forwardable warns of it at each call",
};

export function diagnosticOf(
  finding: Finding,
  severity: Severity,
  locate: (place: Place) => Location | undefined,
): Diagnostic | undefined {
  const { rule, method, owner, help, handling } = finding;
  const location = locate(finding);
  const notes = finding.notes.flatMap(({ place, text }) => {
    const noted = locate(place);
    return noted ? [{ ...noted, text }] : [];
  });
  const message = finding.message + (handling ? SEQUELS[handling] : "");
  return location && { ...location, rule: rule.name, severity, message, method, owner, help, notes };
}

export function byPosition(left: Diagnostic, right: Diagnostic): number {
  return (
    left.start.line - right.start.line ||
    left.start.character - right.start.character ||
    (left.rule + left.method < right.rule + right.method ? -1 : 1)
  );
}
