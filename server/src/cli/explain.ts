import { resolve } from "node:path";
import { spelledAsOnDisk } from "../workspace/files/paths";
import type { Project } from "../workspace/project/project";
import { type Cursor, explainMethod, type MethodName, type PlacedDoubt } from "../workspace/questions";
import { InputError } from "../workspace/runtime/errors";
import { toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { openProject, printableLine, showLine } from "./projects";
import { print, printLines } from "./terminal";

interface ExplainFlags extends ProjectFlags {
  format: "text" | "json";
}

export async function explain(target: string, flags: ExplainFlags): Promise<void> {
  const { project, subject } = await openAtTarget(target, flags);
  const { summary, doubts, lines } = explainMethod(project, subject, (line) => showLine(project, line));
  if (flags.format === "json")
    return print(toJson({ version: 1, ...summary, doubts: doubts.map((doubt) => printableDoubt(project, doubt)) }));
  printLines(lines ?? [`Nothing to explain at ${target}: no method is named there.`]);
}

export function printableDoubt(project: Project, { cause, message, at }: PlacedDoubt): object {
  return { cause, message, ...printableLine(project, at) };
}

/** `target` is FILE:LINE:COLUMN, 'Class#method' or Class.method. */
export async function openAtTarget(
  target: string,
  flags: ProjectFlags,
): Promise<{ project: Project; subject: Cursor | MethodName }> {
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(target) ?? [];
  if (file !== undefined) {
    const project = await openProject(file, flags);
    return { project, subject: cursorAt(project, file, Number(line), Number(column)) };
  }
  const [, className, separator, name] = /^((?:::)?[^#.:\s]+(?:::[^#.:\s]+)*)([#.])(\S+)$/.exec(target) ?? [];
  if (className === undefined || name === undefined)
    throw new InputError(`"${target}" names no method: expected FILE:LINE:COLUMN, 'Class#method' or Class.method`);
  return { project: await openProject(".", flags), subject: { className, isSingleton: separator === ".", name } };
}

function cursorAt(project: Project, written: string, line: number, column: number): Cursor {
  const path = project.pathOf(spelledAsOnDisk(resolve(written)));
  const lines = project.texts.linesOf(path);
  if (!project.has(path) || !lines)
    throw new InputError(`${written} is not checked: ${project.skipped.get(path) ?? "it is not a Ruby file"}`);
  const code = lines.lineText(line - 1);
  if (code === undefined || column < 1) throw new InputError(`${written} has no line ${line}, column ${column}`);
  return { path, position: { line: line - 1, character: [...code].slice(0, column - 1).join("").length } };
}
