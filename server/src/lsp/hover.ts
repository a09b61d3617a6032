import { basename } from "node:path";
import { type Hover, type Location, MarkupKind, type Position } from "vscode-languageserver/node";
import { type Inspection, inspectAt, type Walk } from "../analysis/inspection";
import { phraseOrigin, phraseRelation, phraseVerdict, type Style, stateOf } from "../analysis/phrases";
import { type MethodEntry, methodLabel, type Place } from "../graph/model/modules";
import { spanAfter } from "../syntax/text-change";
import type { Project } from "../workspace/project";
import type { Member, Workspace } from "./workspace";

/** A hover is read at a glance, so long lists are cut. */
const MAX_RECEIVERS = 5;
const MAX_STEPS = 6;
const MAX_SIGNATURE_LENGTH = 120;

export function hoverAt(workspace: Workspace, member: Member, position: Position, isMarkdown: boolean): Hover | null {
  const { project } = member.live;
  const inspection = inspectionAt(member, position);
  const lines = project.linesOf(member.path);
  const drift = project.overlays.get(member.path)?.drift;
  const span = inspection && (drift ? spanAfter(drift, inspection.span) : inspection.span);
  const walks =
    inspection?.walks.filter(({ entries, steps }) => entries.length > 0 || steps.some((step) => step.entries.length > 0)) ?? [];
  const [first] = walks;
  if (!inspection || !span || !lines || !first) return null;

  const style = styleOf(workspace, member, isMarkdown);
  const distinct = walks.filter((walk, index) => walks.findIndex(({ entries }) => entries[0] === walk.entries[0]) === index);
  const paragraphs =
    distinct.length === 1 ? describeOne(project, first, inspection, style, isMarkdown) : listMany(distinct, inspection, style);
  const value = paragraphs.join("\n\n");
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
  return places.flatMap((place) => {
    const location = member.live.project.locate(place);
    return location
      ? [{ uri: workspace.uriOf({ ...member, path: location.path }), range: { start: location.start, end: location.end } }]
      : [];
  });
}

function inspectionAt({ live: { project }, path }: Member, position: Position): Inspection | undefined {
  const file = project.analysis.file(path);
  const offset = project.linesOf(path)?.offsetAt(position);
  const drift = project.overlays.get(path)?.drift;
  if (!file || offset === undefined) return undefined;
  const known = drift
    ? spanAfter({ start: drift.start, oldEnd: drift.newEnd, newEnd: drift.oldEnd }, { start: offset, end: offset })?.start
    : offset;
  return known === undefined ? undefined : inspectAt(project.analysis.inference, file, known);
}

function describeOne(project: Project, walk: Walk, { outcome, walks }: Inspection, style: Style, isMarkdown: boolean): string[] {
  const { entries, definitions, steps, overridden, name } = walk;
  const entry = entries[0] ?? (steps.flatMap((step) => step.entries)[0] as MethodEntry);
  const states = [...new Set([entry, ...entries].map(stateOf))].join(" or ");
  const step = steps.find(({ module }) => module === entry.owner);
  const origin = [
    step && phraseRelation(step, walk, style),
    ...(entry.kind === "override" && definitions[0] ? phraseOrigin(definitions[0], style).slice(0, 1) : []),
    ...phraseOrigin(entry, style),
  ];

  const labels = steps.map(({ module }) =>
    module !== entry.owner
      ? style.name(module.label)
      : `${strong(style.name(module.label), isMarkdown)} (${entry.kind === "undef" ? "undef" : entry.kind === "removal" ? "removed" : "owner"})`,
  );
  const path = labels.length > MAX_STEPS ? [...labels.slice(0, 2), `${labels.length - 4} more`, ...labels.slice(-2)] : labels;
  const lookup = [`lookup: ${path.join(" → ")}`, overridden && `overrides ${style.name(methodLabel(overridden.owner, name))}`];
  const verdict = outcome?.cases[walks.indexOf(walk)]?.verdict;
  const caveat =
    outcome && !outcome.isClosed
      ? `, if the receiver is ${style.name(walk.receiver.attached?.label ?? walk.receiver.label)}`
      : "";
  return [
    `${strong(states, isMarkdown)} ${style.name(methodLabel(entry.owner, name) + parametersOf(project, definitions[0]))}`,
    ...(outcome && verdict ? [`${phraseVerdict(verdict, outcome, style)}${verdict.kind === "refused" ? "" : caveat}.`] : []),
    [sentenceOf(origin), sentenceOf(lookup)].filter(Boolean).join(isMarkdown ? "  \n" : "\n"),
  ];
}

function listMany(walks: readonly Walk[], { outcome, walks: all, name }: Inspection, style: Style): string[] {
  const items = walks.slice(0, MAX_RECEIVERS).map((walk) => {
    const entry = walk.entries[0] ?? (walk.steps.flatMap((step) => step.entries)[0] as MethodEntry);
    const verdict = outcome?.cases[all.indexOf(walk)]?.verdict;
    const place = entry.visibilitySetAt ?? entry.definedAt;
    const callable = verdict?.kind === "refused" ? "not callable from here" : verdict?.kind === "allowed" && "callable";
    const parts = [
      stateOf(entry),
      entry.owner !== walk.receiver && `from ${style.name(entry.owner.label)}`,
      place && style.place(place),
      callable,
    ];
    return `- ${style.name(methodLabel(walk.receiver, name))}: ${parts.filter(Boolean).join(", ")}`;
  });
  const more = walks.length > MAX_RECEIVERS ? [`- and ${walks.length - MAX_RECEIVERS} more`] : [];
  return [
    `${style.name(name)} may be any of these${outcome && !outcome.isClosed ? ", or another" : ""}:`,
    [...items, ...more].join("\n"),
  ];
}

function parametersOf(project: Project, entry: MethodEntry | undefined): string {
  if (entry?.body.kind !== "def") return "";
  const { def, file } = entry.body;
  const drift = project.overlays.get(file.path)?.drift;
  const written = { start: def.nameEnd, end: def.parametersEnd };
  const span = drift ? spanAfter(drift, written) : written;
  const text =
    (span &&
      project
        .linesOf(file.path)
        ?.text.slice(span.start, span.end)
        .trim()
        .replace(/^\(\s*|\s*\)$/g, "")) ||
    "";
  return text && `(${text.length > MAX_SIGNATURE_LENGTH ? `${text.slice(0, MAX_SIGNATURE_LENGTH)}…` : text})`;
}

function styleOf(workspace: Workspace, { live }: Member, isMarkdown: boolean): Style {
  const name = (text: string): string => (isMarkdown ? codeSpan(text) : text);
  return {
    name,
    place(place: Place) {
      const line = (live.project.locate(place)?.start.line ?? 0) + 1;
      const label = `${live.extent.kind === "buffer" ? "line " : `${basename(place.file.path)}:`}${line}`;
      const target = workspace
        .uriOf({ live, path: place.file.path })
        .replace(/[()<>\s]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
      return isMarkdown ? `[${label.replace(/\s/g, " ").replace(/[\\`*_[\]<>&~$!]/g, "\\$&")}](${target}#L${line})` : label;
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

function strong(text: string, isMarkdown: boolean): string {
  return isMarkdown ? `**${text}**` : text;
}

function sentenceOf(parts: readonly (string | undefined)[]): string {
  return parts
    .filter(Boolean)
    .join(" · ")
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());
}
