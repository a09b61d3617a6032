import type { MethodEntry } from "../graph/model/modules";
import { methodLabel } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { comesFromOutside } from "../inference/doubts";
import type { Inspection, Walk } from "./inspection";
import type { Style } from "./phrases";
import { phraseOrigin, phraseRelation, phraseVerdict, stateOf } from "./phrases";

/** A hover is read at a glance, so long lists are cut. */
const MAX_RECEIVERS = 5;

const MAX_STEPS = 6;

export interface HoverStyle extends Style {
  strong(text: string): string;
  plain(text: string): string;
  lineBreak: string;
  /** The present text of a span of a file. */
  textOf(path: string, span: { start: number; end: number }): string;
}

const MAX_SIGNATURE_LENGTH = 120;

/** The paragraphs of a hover. */
export function hoverTextOf(inspection: Inspection, style: HoverStyle): string[] {
  const { name, doubts, certainty, lack } = inspection;
  if (lack) return [lack.message, lack.help].map((text) => phraseText(sentenceOf([text]), style));
  const walks = inspection.walks.filter(
    ({ entries, steps }) => entries.length > 0 || steps.some((step) => step.entries.length > 0),
  );
  const distinct = walks.filter((walk, index) => walks.findIndex(({ entries }) => entries[0] === walk.entries[0]) === index);
  const [first] = distinct;
  const doubt = doubts.find(comesFromOutside) ?? doubts.find(({ cause }) => cause !== "mixed-receivers" || distinct.length < 2);
  const why = doubt && `${phraseDoubt(doubt, style)}.`;
  if (!first) return why ? [`The owner of ${style.name(name)} is unknown: ${why}`] : [];
  const paragraphs = distinct.length === 1 ? describeOne(first, inspection, style) : listMany(distinct, inspection, style);
  return why ? [...paragraphs, `${certainty === "likely" ? "Likely, but not proven" : "Not proven"}: ${why}`] : paragraphs;
}

/** With only the open files read, any owner or reason may be false. */
export function hoverTextWhileIndexing({ name }: Inspection, style: HoverStyle): string[] {
  return [`Indexing is under way, so the owner of ${style.name(name)} is not known yet.`];
}

/** A message holds names from the user's code, which must stay text. */
function phraseText(text: string, style: HoverStyle): string {
  return text
    .split(/`([^`]*)`/)
    .map((part, index) => (index % 2 === 1 ? style.name(part) : style.plain(part)))
    .join("");
}

function phraseDoubt({ message, place }: Doubt, style: HoverStyle): string {
  return `${phraseText(message, style)}${place ? ` (${style.place(place)})` : ""}`;
}

function parametersOf(entry: MethodEntry | undefined, style: HoverStyle): string {
  if (entry?.body.kind !== "def") return "";
  const { def, file } = entry.body;
  const text = style
    .textOf(file.path, { start: def.nameEnd, end: def.parametersEnd })
    .trim()
    .replace(/^\(\s*|\s*\)$/g, "");
  return text && `(${text.length > MAX_SIGNATURE_LENGTH ? `${text.slice(0, MAX_SIGNATURE_LENGTH)}…` : text})`;
}

function describeOne(walk: Walk, { outcome, walks }: Inspection, style: HoverStyle): string[] {
  const { entries, definitions, steps, overridden, name } = walk;
  const entry = entries[0] ?? (steps.flatMap((step) => step.entries)[0] as MethodEntry);
  const states = [...new Set([entry, ...entries].map(stateOf))].join(" or ");
  const step = steps.find(({ module }) => module === entry.owner);
  const origin = [
    step && phraseRelation(step, walk, style),
    ...(entry.kind === "override" && definitions[0] ? phraseOrigin(definitions[0], style).slice(0, 1) : []),
    ...phraseOrigin(entry, style),
    ...definitions.flatMap((each) =>
      each.name === name || !each.definedAt || each.name !== "initialize"
        ? []
        : `runs ${style.name(methodLabel(each.owner, each.name))} at ${style.place(each.definedAt)}`,
    ),
  ];

  const labels = steps.map(({ module }) =>
    module !== entry.owner
      ? style.name(module.label)
      : `${style.strong(style.name(module.label))} (${entry.kind === "undef" ? "undef" : entry.kind === "removal" ? "removed" : "owner"})`,
  );
  const path = labels.length > MAX_STEPS ? [...labels.slice(0, 2), `${labels.length - 4} more`, ...labels.slice(-2)] : labels;
  const lookup = [`lookup: ${path.join(" → ")}`, overridden && `overrides ${style.name(methodLabel(overridden.owner, name))}`];
  const verdict = outcome?.cases[walks.indexOf(walk)]?.verdict;
  const caveat =
    outcome && !outcome.isClosed
      ? `, if the receiver is ${style.name(walk.receiver.attached?.label ?? walk.receiver.label)}`
      : "";
  return [
    `${style.strong(states)} ${style.name(methodLabel(entry.owner, name) + parametersOf(definitions[0], style))}`,
    ...(outcome && verdict ? [`${phraseVerdict(verdict, outcome, style)}${verdict.kind === "refused" ? "" : caveat}.`] : []),
    [sentenceOf(origin), sentenceOf(lookup)].filter(Boolean).join(style.lineBreak),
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

function sentenceOf(parts: readonly (string | undefined)[]): string {
  return parts
    .filter(Boolean)
    .join(" · ")
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());
}
