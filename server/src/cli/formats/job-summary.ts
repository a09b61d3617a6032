import { appendFileSync } from "node:fs";
import { causeOf } from "../../workspace/runtime/errors";
import { complain, inert } from "../terminal";
import type { Results } from "./results";
import { summaryOf } from "./text";

/** GitHub drops a step's summary that is over 1 MiB. */
const MAX_BYTES = 1_000_000;

/** GitHub shows only ten annotations of a level for each step, and the job's summary can hold them all. */
export function writeJobSummary(results: Results, file: string): void {
  const cell = (text: string): string => inert(text).replace(/[\\|<>&*_[\]`~$]/g, "\\$&");
  let text = `### ruby-visibility\n\n${summaryOf(results)}\n`;
  let room = MAX_BYTES;
  if (results.diagnostics.length > 0) text += "\n| place | finding | message |\n| --- | --- | --- |\n";
  for (const [index, { path, line, severity, rule, message }] of results.diagnostics.entries()) {
    const row = `| ${cell(`${path}:${line}`)} | ${severity}: ${rule} | ${cell(message)} |\n`;
    room -= Buffer.byteLength(row);
    text += room < 0 ? `\nThe step's log has the other ${results.diagnostics.length - index}.\n` : row;
    if (room < 0) break;
  }
  try {
    appendFileSync(file, text);
  } catch (error) {
    complain(`the job's summary was not written to ${file}: ${causeOf(error)}`);
  }
}
