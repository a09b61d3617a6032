import { loadStringWidth } from "../../workspace/runtime/on-demand";
import { tableOfStats } from "../stats";
import { type Colours, coloursOfOutput, counted, inert, inertInLogs } from "../terminal";
import type { Printable, Results } from "./results";

/** Of a longer line, only this many characters on each side of the name are shown. */
const CONTEXT = 100;

/** The summary is of all the results, whichever of them are listed. */
export function formatText(results: Results, listed = results.diagnostics): string {
  const colours = coloursOfOutput();
  const lines = [
    ...listed.flatMap((diagnostic) => [...linesOf(diagnostic, colours), ""]),
    ...(results.stats ? tableOfStats(results.stats) : []),
    colours.bold(summaryOf(results)),
  ];
  return `${lines.map(inertInLogs).join("\n")}\n`;
}

function linesOf(
  { path, line, column, endLine, endColumn, rule, severity, message, notes, help, code }: Printable,
  colours: Colours,
): string[] {
  const paint = { error: colours.red, warning: colours.yellow, hint: colours.cyan }[severity];
  const characters = [...inert(code)];
  const from = Math.max(0, column - 1 - CONTEXT);
  const before = (from > 0 ? "…" : "") + characters.slice(from, column - 1).join("");
  const end = Math.min(endLine === line ? endColumn - 1 : characters.length, column - 1 + CONTEXT);
  const name = characters.slice(column - 1, end).join("");
  const after = characters.slice(end, end + CONTEXT).join("") + (characters.length > end + CONTEXT ? "…" : "");
  const stringWidth = loadStringWidth();
  const gutter = String(line).padStart(5);
  return [
    `${colours.bold(`${inert(path)}:${line}:${column}:`)} ${paint(`${severity}[${rule}]:`)} ${inert(message)}`,
    `${colours.dim(`${gutter} |`)} ${before}${name}${after}`,
    `${colours.dim(`${" ".repeat(gutter.length)} |`)} ${" ".repeat(stringWidth(before))}${paint("^".repeat(Math.max(1, stringWidth(name))))}`,
    ...notes.map((note) => `  ${colours.bold("note:")} ${inert(`${note.message} at ${note.path}:${note.line}`)}`),
    `  ${colours.bold("help:")} ${inert(help)}`,
  ];
}

export function summaryOf({ files, diagnostics, accepted, skipped }: Results): string {
  const counts = ["error", "warning", "hint"].flatMap((severity) => {
    const count = diagnostics.filter((each) => each.severity === severity).length;
    return count > 0 ? [counted(count, severity)] : [];
  });
  const asides = [
    accepted > 0 && `${accepted} in the baseline`,
    skipped.length > 0 && `${counted(skipped.length, "file")} not checked`,
  ].filter(Boolean);
  return `${counts.join(", ") || "No findings"} in ${counted(files, "file")}${asides.length > 0 ? ` (${asides.join(", ")})` : ""}.`;
}
