import { referencesNamedBy } from "../analysis";
import { definitionsNamedBy } from "../analysis/navigation";
import { repositoryOf } from "../workspace/files/paths";
import { Base } from "../workspace/git/base";
import { Commit } from "../workspace/git/git";
import type { Project } from "../workspace/project/project";
import { InputError } from "../workspace/runtime/errors";
import { inspectTarget, printableDoubt } from "./explain";
import { printableLocation, toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { indexingOptionsOf, showPlace } from "./projects";
import { counted, ProgressLine, print, printLines, shown } from "./terminal";

interface CallersFlags extends ProjectFlags {
  format: "text" | "json";
}

/** The method may be one that the work in hand has removed. */
async function compareWithBase(project: Project, flags: CallersFlags): Promise<void> {
  try {
    const base = new Base(
      project,
      Commit.baseOf(project.root, flags.since ?? "HEAD"),
      indexingOptionsOf(flags, new ProgressLine()),
    );
    project.analysis.setBase(await base.snapshot());
  } catch (error) {
    // A repository may have no commit yet.
    if (flags.since !== undefined || !(error instanceof InputError)) throw error;
  }
}

export async function callers(target: string, flags: CallersFlags): Promise<void> {
  const { project, inspection } = await inspectTarget(target, flags);
  const isLacking = inspection !== undefined && definitionsNamedBy(inspection).length === 0;
  if (isLacking && (flags.since !== undefined || repositoryOf(project.root))) await compareWithBase(project, flags);
  const found = inspection && referencesNamedBy(project.analysis, inspection);
  if (!found) {
    const cause = inspection ? `no definition of \`${inspection.name}\` was found` : "no method is named there";
    throw new InputError(`${target}: ${cause}`);
  }
  const show = (path: string): string => shown(project.absoluteOf(path));
  const listed = found.callers.flatMap((caller) => {
    const location = project.locate(caller);
    if (!location) return [];
    const { path, line, column } = printableLocation(location, show);
    return [{ path, line, column, certainty: caller.certainty, code: location.code.trim() }];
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
    ...doubts.map(({ message, place }) => `  ${message}${place ? ` (${showPlace(project, place)})` : ""}`),
  ]);
}
