import { basename } from "node:path";
import { type Hover, type Location, MarkupKind, type Position } from "vscode-languageserver/node";
import { definitionsAt, describeMethodAt, type Markup } from "../workspace/questions";
import { lspLocationOf, rangeOf } from "./locations";
import type { Member, Workspace } from "./workspace";

export function hoverAt(workspace: Workspace, member: Member, position: Position, isMarkdown: boolean): Hover | null {
  const { live, path } = member;
  const described = describeMethodAt(live.project, { path, position }, markupOf(workspace, member, isMarkdown), live);
  if (!described) return null;
  const kind = isMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText;
  return { contents: { kind, value: described.paragraphs.join("\n\n") }, range: rangeOf(described.location) };
}

export function definitionLocationsAt(workspace: Workspace, member: Member, position: Position): Location[] {
  return definitionsAt(member.live.project, { path: member.path, position }).map((each) =>
    lspLocationOf(workspace, member, each),
  );
}

function markupOf(workspace: Workspace, { live }: Member, isMarkdown: boolean): Markup {
  const plain = (text: string): string => (isMarkdown ? text.replace(/\s/g, " ").replace(/[\\`*_[\]<>&~$!]/g, "\\$&") : text);
  const name = (text: string): string => (isMarkdown ? codeSpan(text) : text);
  return {
    name,
    plain,
    strong: (text) => (isMarkdown ? `**${text}**` : text),
    lineBreak: isMarkdown ? "  \n" : "\n",
    link({ path, line }) {
      const label = `${live.extent.kind === "buffer" ? "line " : `${basename(path)}:`}${line}`;
      const target = workspace
        .uriOf({ live, path })
        .replace(/[()<>\s]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
      return isMarkdown ? `[${plain(label)}](${target}#L${line})` : label;
    },
  };
}

/** A name from the user's code stays text: a code span with more backticks than any run in it. */
function codeSpan(text: string): string {
  const fence = "`".repeat(longestBackticksIn(text) + 1);
  const padding = text.includes("`") ? " " : "";
  return `${fence}${padding}${text.replace(/\s+/g, " ")}${padding}${fence}`;
}

function longestBackticksIn(text: string): number {
  return Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length));
}
