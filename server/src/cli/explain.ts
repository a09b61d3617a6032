import { resolve } from "node:path";
import type { Place } from "../analysis";
import { explanationOf, summaryOfInspection } from "../analysis/explanation";
import type { Doubt } from "../analysis/index";
import type { Inspection } from "../analysis/inspection";
import { inspectAt, inspectMethod } from "../analysis/inspection";
import { spelledAsOnDisk } from "../workspace/files/paths";
import type { Project } from "../workspace/project/project";
import { InputError } from "../workspace/runtime/errors";
import { toJson } from "./formats/results";
import { requireModule } from "./methods";
import type { ProjectFlags } from "./projects";
import { lineOf, openProject, showPlace } from "./projects";
import { print, printLines } from "./terminal";

interface ExplainFlags extends ProjectFlags {
  format: "text" | "json";
}

export async function explain(target: string, flags: ExplainFlags): Promise<void> {
  const { project, inspection } = await inspectTarget(target, flags);
  if (flags.format === "json") {
    const { doubts, ...summary } = summaryOfInspection(inspection);
    const placed = doubts.map((doubt) => printableDoubt(project, doubt));
    return print(toJson({ version: 1, ...summary, doubts: placed }));
  }
  const style = { name: (text: string) => text, place: (place: Place) => showPlace(project, place) };
  printLines(inspection ? explanationOf(inspection, style) : [`Nothing to explain at ${target}: no method is named there.`]);
}

export function printableDoubt(project: Project, { cause, message, place }: Doubt): object {
  return { cause, message, ...(place ? lineOf(project, place) : { path: null, line: null }) };
}

/** `target` is FILE:LINE:COLUMN, 'Class#method' or Class.method. */
export async function inspectTarget(
  target: string,
  flags: ProjectFlags,
): Promise<{ project: Project; inspection: Inspection | undefined }> {
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(target) ?? [];
  if (file !== undefined) {
    const project = await openProject(file, flags);
    return { project, inspection: inspectPlace(project, file, Number(line), Number(column)) };
  }
  const [, name, separator, method] = /^((?:::)?[^#.:\s]+(?:::[^#.:\s]+)*)([#.])(\S+)$/.exec(target) ?? [];
  if (name === undefined || method === undefined)
    throw new InputError(`"${target}" names no method: expected FILE:LINE:COLUMN, 'Class#method' or Class.method`);
  const project = await openProject(".", flags);
  return { project, inspection: inspectMethod(project.analysis, requireModule(project, name, separator === ".").module, method) };
}

function inspectPlace(project: Project, written: string, line: number, column: number): Inspection | undefined {
  const path = project.pathOf(spelledAsOnDisk(resolve(written)));
  const lines = project.linesOf(path);
  if (!project.analysis.file(path) || !lines)
    throw new InputError(`${written} is not checked: ${project.skipped.get(path) ?? "it is not a Ruby file"}`);
  const code = lines.lineText(line - 1);
  if (code === undefined || column < 1) throw new InputError(`${written} has no line ${line}, column ${column}`);
  const character = [...code].slice(0, column - 1).join("").length;
  return inspectAt(project.analysis, path, lines.offsetAt({ line: line - 1, character }));
}
