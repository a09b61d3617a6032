import { closest } from "fastest-levenshtein";
import type { Finding } from "../../analysis/check";
import { RULES } from "../../rules";
import type { Suppression } from "../../syntax/directives";
import { faultOf } from "../../syntax/directives";
import { nameSpan } from "../../syntax/reading";
import type { Lines } from "../files/lines";

/** Something to tell the user of a line, which is no finding and fails no check. */
export interface Notice {
  /** Counts from 0. */
  line: number;
  message: string;
}

export function covers({ rule, start, end, isEnable }: Suppression, finding: Finding): boolean {
  const at = nameSpan(finding.node).start;
  return !isEnable && (rule === "all" || faultOf(rule) === faultOf(finding.rule.name)) && start <= at && at <= end;
}

/** The comments that name no rule, or that switch off nothing. */
export function noticesOnComments(suppressions: readonly Suppression[], findings: readonly Finding[], lines: Lines): Notice[] {
  const names = ["all", ...RULES.map(({ name }) => name)];
  return suppressions.flatMap((suppression) => {
    const { rule, at, isEnable } = suppression;
    const { line } = lines.positionAt(at);
    if (!names.includes(rule))
      return [{ line, message: `unknown rule "${rule}" in this comment. Did you mean "${closest(rule, names)}"?` }];
    // A rule that is off by default may not have run.
    const isUsed =
      isEnable ||
      RULES.some(({ name, isOff }) => isOff && name === rule) ||
      findings.some((finding) => covers(suppression, finding));
    return isUsed ? [] : [{ line, message: `unused comment: it disables ${rule}, which reports nothing here` }];
  });
}
