import type { Certainty } from "../dispatch/certainty";
import type { Verdict } from "../dispatch/verdict";
import { isCallable, methodLabel } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import type { Inspection, Walk } from "./inspection";
import type { Style } from "./phrases";
import { phraseOrigin, phraseRelation, phraseVerdict, stateOf } from "./phrases";

export interface Summary {
  method: string | null;
  receivers: string[];
  /** What Ruby does for every class that the receiver is known to be, or `mixed`, or `unknown` for want of a class. */
  outcome: Verdict["kind"] | "mixed" | "unknown";
  certainty: Certainty;
  doubts: readonly Doubt[];
}

export function summaryOfInspection(inspection: Inspection | undefined): Summary {
  if (!inspection) return { method: null, receivers: [], outcome: "unknown", certainty: "none", doubts: [] };
  const { name, walks, outcome, certainty, doubts } = inspection;
  const kinds = new Set(outcome?.cases.map(({ verdict }) => verdict.kind));
  if (kinds.size > 1) kinds.delete("missing");
  const [kind = "unknown"] = kinds;
  return {
    method: name,
    receivers: walks.map(({ receiver }) => receiver.label),
    outcome: certainty === "proven" ? "refused" : kinds.size > 1 ? "mixed" : kind,
    certainty,
    doubts,
  };
}

/** What `explain` prints. */
export function explanationOf(inspection: Inspection, style: Style): string[] {
  const { name, walks, outcome, certainty, doubts, lack } = inspection;
  const told = walks.map((walk, index) => {
    const verdict = outcome?.cases[index]?.verdict;
    return [...linesOf(walk, style), ...(outcome && verdict ? [`${phraseVerdict(verdict, outcome, style)}.`] : []), ""];
  });
  const isAllowed = summaryOfInspection(inspection).outcome === "allowed";
  const evidence = outcome?.refusal?.evidence;
  const conclusion = {
    proven: "Certainty: proven, so `check` reports it.",
    likely: `Certainty: likely, so \`check\` gives a warning${evidence ? `: ${evidence}` : ""}.`,
    none: isAllowed ? "The receiver is not proven." : "Certainty: none, so `check` says nothing.",
  }[certainty];
  return [
    ...(walks.length > 0
      ? told.flat().slice(0, -1)
      : certainty === "proven" || lack
        ? []
        : [`The receiver of \`${name}\` is unknown.`]),
    ...(lack
      ? [`In new code, \`${lack.rule}\` reports it: ${lack.message}`]
      : certainty !== "none" || doubts.length > 0
        ? [conclusion]
        : []),
    ...doubts.map(({ cause, message, place }) => `  ${place ? `${style.place(place)}: ` : ""}${message} [${cause}]`),
  ];
}

function linesOf(walk: Walk, style: Style): string[] {
  const { receiver, name, steps, entries, definitions, overridden } = walk;
  const lines = steps.flatMap((step) => {
    const relation =
      step.relation === "inherited" || step.relation === "singleton" ? undefined : phraseRelation(step, walk, style);
    const label = `${step.module.label}${relation ? ` (${relation})` : ""}${step.module.origin === "unresolved" ? " (not found, so its methods are unknown)" : ""}`;
    const isFound = step.entries.some((entry) => entries.includes(entry));
    return [
      `${isFound ? "->" : "  "} ${label}`,
      ...step.entries.map(
        (entry) => `     ${[...(isCallable(entry) ? [stateOf(entry)] : []), ...phraseOrigin(entry, style)].join(", ")}`,
      ),
    ];
  });
  const [entry] = entries;
  const bodies = definitions
    .filter((each) => !entries.includes(each))
    .map((each) => `Its body is that of ${methodLabel(each.owner, each.name)}, ${phraseOrigin(each, style)[0]}.`);
  const conclusion = !entry
    ? "No ancestor that was read has it."
    : entries.length > 1
      ? "Which of these is in force depends on something that only running would show."
      : entry.kind === "undef"
        ? `The undef in ${entry.owner.label} stops the lookup.`
        : `Its owner is ${entry.owner.label}, and it is ${stateOf(entry)}.`;
  return [
    `Lookup of ${methodLabel(receiver, name)}:`,
    ...lines,
    conclusion,
    ...bodies,
    ...(overridden ? [`It overrides ${methodLabel(overridden.owner, name)}.`] : []),
  ];
}
