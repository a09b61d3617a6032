import { RULES } from "../../workspace/questions";
import { VERSION } from "../../workspace/runtime/assets";
import { type PrintableLocation, type Results, toJson } from "./results";

const LEVELS = { error: "error", warning: "warning", hint: "note" };

export function formatSarif({ diagnostics, skipped }: Results): string {
  const rules = RULES.map(({ name, summary, explanation, severity }) => ({
    id: name,
    shortDescription: { text: summary },
    fullDescription: { text: explanation.replaceAll("\n", " ") },
    help: { text: explanation, markdown: explanation },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
  const results = diagnostics.map((diagnostic) => ({
    ruleId: diagnostic.rule,
    ruleIndex: RULES.findIndex(({ name }) => name === diagnostic.rule),
    level: LEVELS[diagnostic.severity],
    message: messageOf(diagnostic.message),
    locations: [locationOf(diagnostic)],
    relatedLocations: diagnostic.notes.map((note, id) => ({
      id,
      ...locationOf(note),
      message: messageOf(`${note.message} here`),
    })),
  }));
  const toolExecutionNotifications = skipped.map(({ path, reason }) => ({
    level: "warning",
    message: messageOf(`not checked: ${reason}`),
    locations: [{ physicalLocation: { artifactLocation: { uri: uriOf(path) } } }],
  }));
  return toJson({
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "ruby-visibility", version: VERSION, rules } },
        invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
        columnKind: "unicodeCodePoints",
        results,
      },
    ],
  });
}

/** In SARIF's plain text, `[text](target)` is a link, and braces hold placeholders. */
function messageOf(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, "$&$&").replace(/\[([^\]]*)\](?=\()/g, "\\[$1\\]") };
}

function locationOf({ path, line, column, endLine, endColumn }: PrintableLocation): object {
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(path) },
      region: { startLine: line, startColumn: column, endLine, endColumn },
    },
  };
}

function uriOf(path: string): string {
  return path
    .split("/")
    .map((segment) => encodeURIComponent(segment))
    .join("/");
}
