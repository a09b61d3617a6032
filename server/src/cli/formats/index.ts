import { formatGithub } from "./github";
import { type Results, toJson } from "./results";
import { formatSarif } from "./sarif";
import { formatText } from "./text";

export type { Results };

const JSON_VERSION = 1;

export const FORMATS = {
  text: formatText,
  json: (results: Results) => toJson(jsonOf(results)),
  github: formatGithub,
  sarif: formatSarif,
};

export function jsonOf({ files, diagnostics, skipped, unparsed, stats }: Results): object {
  return {
    version: JSON_VERSION,
    files,
    diagnostics: diagnostics.map(({ code: _, ...rest }) => rest),
    skipped,
    unparsed,
    stats,
  };
}
