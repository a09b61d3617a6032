import { resolve } from "node:path";
import { spelledAsOnDisk } from "../workspace/files/paths";
import type { Project } from "../workspace/project/project";
import { type Cursor, explainMethod, type MethodName, type PlacedDoubt } from "../workspace/questions";
import { InputError } from "../workspace/runtime/errors";
import type { Answer, Opener, Revision } from "./projects";
import { printableLine, showLine } from "./projects";

export async function explain(open: Opener, target: string): Promise<Answer> {
  const { project, subject } = await openAtTarget(open, target);
  const { summary, doubts, lines } = explainMethod(project, subject, (line) => showLine(project, line));
  return {
    json: { version: 1, ...summary, doubts: doubts.map((doubt) => printableDoubt(project, doubt)) },
    lines: lines ?? [`Nothing to explain at ${target}: no method is named there.`],
  };
}

export function printableDoubt(project: Project, { cause, message, at }: PlacedDoubt): object {
  return { cause, message, ...printableLine(project, at) };
}

/** `target` is FILE:LINE:COLUMN, 'Class#method' or Class.method. */
export async function openAtTarget(
  open: Opener,
  target: string,
  revision?: Revision,
): Promise<{ project: Project; subject: Cursor | MethodName }> {
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(target) ?? [];
  if (file !== undefined) {
    const project = await open(file, revision);
    return { project, subject: cursorAt(project, file, Number(line), Number(column)) };
  }
  const [, className, separator, name] = /^((?:::)?[^#.:\s]+(?:::[^#.:\s]+)*)([#.])(\S+)$/.exec(target) ?? [];
  if (className === undefined || name === undefined)
    throw new InputError(`"${target}" names no method: expected FILE:LINE:COLUMN, 'Class#method' or Class.method`);
  return { project: await open(".", revision), subject: { className, isSingleton: separator === ".", name } };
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
