import { resolve } from "node:path";
import { inspectAt, type Walk, walkOf } from "../analysis/inspection";
import { phraseOrigin, phraseRelation, phraseVerdict, type Style, stateOf } from "../analysis/phrases";
import { isCallable, methodLabel } from "../graph/model/modules";
import { InputError } from "../workspace/errors";
import type { Project } from "../workspace/project";
import { requireModule, showPlace } from "./methods";
import { openProject, type ProjectFlags } from "./projects";
import { printLines } from "./terminal";

export async function explain(target: string, flags: ProjectFlags): Promise<void> {
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(target) ?? [];
  if (file !== undefined) return explainPlace(await openProject(file, flags), file, Number(line), Number(column));
  const [, name, separator, method] = /^((?:::)?[^#.:\s]+(?:::[^#.:\s]+)*)([#.])(\S+)$/.exec(target) ?? [];
  if (name === undefined || method === undefined)
    throw new InputError(`cannot explain "${target}": expected FILE:LINE:COLUMN, 'Class#method' or Class.method`);
  const project = await openProject(".", flags);
  const { graph } = project.analysis.inference;
  const module = requireModule(project, name);
  printLines(linesOf(walkOf(graph, separator === "." ? graph.singletonOf(module) : module, method), styleOf(project)));
}

function explainPlace(project: Project, written: string, line: number, column: number): void {
  const path = project.pathOf(resolve(written));
  const [file, lines] = [project.analysis.file(path), project.linesOf(path)];
  if (!file || !lines) throw new InputError(`${written} is not checked: ${project.skipped.get(path) ?? "it is not a Ruby file"}`);
  const code = lines.lineText(line - 1);
  if (code === undefined || column < 1) throw new InputError(`${written} has no line ${line}, column ${column}`);
  const character = [...code].slice(0, column - 1).join("").length;
  const inspection = inspectAt(project.analysis.inference, file, lines.offsetAt({ line: line - 1, character }));
  if (!inspection)
    return printLines([
      `Nothing to explain at ${written}:${line}:${column}: no method is named there, or its receiver is unknown.`,
    ]);
  const { walks, outcome } = inspection;
  const style = styleOf(project);
  const told = walks.map((walk, index) => {
    const verdict = outcome?.cases[index]?.verdict;
    return [...linesOf(walk, style), ...(outcome && verdict ? [`${phraseVerdict(verdict, outcome, style)}.`] : []), ""];
  });
  const caveat =
    outcome && !outcome.isClosed
      ? [`The receiver is not proven${outcome.refusal?.evidence ? `: ${outcome.refusal.evidence}` : ""}.`]
      : [];
  printLines([...told.flat().slice(0, -1), ...caveat]);
}

function styleOf(project: Project): Style {
  return { name: (text) => text, place: (place) => showPlace(project, place) };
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
    .map((each) => `Its body is that of ${methodLabel(each.owner, name)}, ${phraseOrigin(each, style)[0]}.`);
  const conclusion = !entry
    ? "No ancestor in sight has it."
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
