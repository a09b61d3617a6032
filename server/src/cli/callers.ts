import { repositoryOf } from "../workspace/files/paths";
import { Base } from "../workspace/git/base";
import { Commit } from "../workspace/git/git";
import type { Project } from "../workspace/project/project";
import { callersOfMethod, undefinedNameAt } from "../workspace/questions";
import { InputError } from "../workspace/runtime/errors";
import { openAtTarget, printableDoubt } from "./explain";
import { printableLocation, toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { indexingOptionsOf, showLine } from "./projects";
import { counted, ProgressLine, print, printLines, shown } from "./terminal";

interface CallersFlags extends ProjectFlags {
  format: "text" | "json";
}

/** The method may be one that the work in hand has removed, or given other parameters. */
async function compareWithBase(project: Project, flags: CallersFlags): Promise<void> {
  try {
    const base = new Base(
      project,
      Commit.baseOf(project.root, flags.since ?? "HEAD"),
      indexingOptionsOf(flags, new ProgressLine()),
    );
    await project.compareWith(base);
  } catch (error) {
    // A repository may have no commit yet.
    if (flags.since !== undefined || !(error instanceof InputError)) throw error;
  }
}

export async function callers(target: string, flags: CallersFlags): Promise<void> {
  const { project, subject } = await openAtTarget(target, flags);
  const lacking = undefinedNameAt(project, subject);
  if (flags.since !== undefined || repositoryOf(project.root)) await compareWithBase(project, flags);
  const found = callersOfMethod(project, subject);
  if (!found) {
    const cause = lacking === undefined ? "no method is named there" : `no definition of \`${lacking}\` was found`;
    throw new InputError(`${target}: ${cause}`);
  }
  const show = (path: string): string => shown(project.absoluteOf(path));
  const listed = found.callers.map((caller) => {
    const { path, line, column } = printableLocation(caller, show);
    return { path, line, column, certainty: caller.certainty, code: caller.code.trim() };
  });
  const { label: method, doubts } = found;
  if (flags.format === "json") {
    const placed = doubts.map((doubt) => printableDoubt(project, doubt));
    return print(toJson({ version: 1, method, isComplete: doubts.length === 0, callers: listed, doubts: placed }));
  }
  printLines([
    `${method}: ${counted(listed.length, "caller")}`,
    ...listed.map(({ path, line, column, certainty, code }) => `  ${path}:${line}:${column}  ${certainty}  ${code}`),
    doubts.length === 0 ? "The list is complete." : "There may be others:",
    ...doubts.map(({ message, at }) => `  ${message}${at ? ` (${showLine(project, at)})` : ""}`),
  ]);
}
