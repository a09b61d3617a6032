import { tableOfStats } from "../stats";
import { inert, inertInLogs } from "../terminal";
import type { Results } from "./results";
import { summaryOf } from "./text";

const COMMANDS = { error: "error", warning: "warning", hint: "notice" };

/** Workflow commands, which GitHub Actions shows as annotations on the changed lines. */
export function formatGithub(results: Results): string {
  const commands = results.diagnostics.map(({ path, line, column, endLine, endColumn, rule, severity, message, notes, help }) => {
    const properties = Object.entries({ file: path, line, col: column, endLine, endColumn, title: `ruby-visibility (${rule})` });
    // The log shows this text alone.
    const body = [
      `${path}:${line}:${column}: ${message}`,
      ...notes.map((note) => `note: ${note.message} at ${note.path}:${note.line}`),
      `help: ${help}`,
    ];
    return `::${COMMANDS[severity]} ${properties.map(([key, value]) => `${key}=${escapeProperty(String(value))}`).join(",")}::${body.map(escapeText).join("%0A")}`;
  });
  const stats = results.stats ? tableOfStats(results.stats).map(inertInLogs) : [];
  return `${[...commands, ...stats, summaryOf(results)].join("\n")}\n`;
}

function escapeText(text: string): string {
  return inert(text.replace(/[%\r\n]/g, encodeURIComponent));
}

function escapeProperty(text: string): string {
  return escapeText(text).replace(/[:,]/g, encodeURIComponent);
}
