import { basename } from "node:path";
import { type Hover, type Location, MarkupKind, type Position } from "vscode-languageserver/node";
import type { Place } from "../analysis";
import type { HoverStyle } from "../analysis/hover-text";
import { hoverTextOf, hoverTextWhileIndexing } from "../analysis/hover-text";
import { type Inspection, inspectAt } from "../analysis/inspection";
import { lspLocationOf } from "./locations";
import type { Member, Workspace } from "./workspace";

export function hoverAt(workspace: Workspace, member: Member, position: Position, isMarkdown: boolean): Hover | null {
  const { project } = member.live;
  const inspection = inspectionAt(member, position);
  const lines = project.linesOf(member.path);
  const span = inspection && project.spanNow(member.path, inspection.span);
  const textOf = member.live.isIndexed ? hoverTextOf : hoverTextWhileIndexing;
  const value = inspection && textOf(inspection, styleOf(workspace, member, isMarkdown)).join("\n\n");
  if (!value || !span || !lines) return null;
  return {
    contents: { kind: isMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText, value },
    range: { start: lines.positionAt(span.start), end: lines.positionAt(span.end) },
  };
}

export function definitionsAt(workspace: Workspace, member: Member, position: Position): Location[] {
  const walks = inspectionAt(member, position)?.walks ?? [];
  const entries = walks.flatMap(({ definitions, entries }) => (definitions.length > 0 ? definitions : entries));
  const places = [
    ...new Map(entries.flatMap(({ definedAt }) => (definedAt ? [[definedAt.node, definedAt] as const] : []))).values(),
  ];
  return places.flatMap((place) => lspLocationOf(workspace, member, place) ?? []);
}

export function inspectionAt({ live: { project }, path }: Member, position: Position): Inspection | undefined {
  const offset = project.offsetOf(path, position);
  return offset === undefined ? undefined : inspectAt(project.analysis, path, offset);
}

function styleOf(workspace: Workspace, { live }: Member, isMarkdown: boolean): HoverStyle {
  const plain = (text: string): string => (isMarkdown ? text.replace(/\s/g, " ").replace(/[\\`*_[\]<>&~$!]/g, "\\$&") : text);
  const name = (text: string): string => (isMarkdown ? codeSpan(text) : text);
  return {
    name,
    plain,
    strong: (text) => (isMarkdown ? `**${text}**` : text),
    lineBreak: isMarkdown ? "  \n" : "\n",
    textOf(path, written) {
      const span = live.project.spanNow(path, written);
      return (span && live.project.linesOf(path)?.text.slice(span.start, span.end)) ?? "";
    },
    place(place: Place) {
      const line = (live.project.locate(place)?.start.line ?? 0) + 1;
      const label = `${live.extent.kind === "buffer" ? "line " : `${basename(place.file.path)}:`}${line}`;
      const target = workspace
        .uriOf({ live, path: place.file.path })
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
