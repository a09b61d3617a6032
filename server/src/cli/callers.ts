import { referencesOf } from "../analysis/index";
import { definitionsNamedBy } from "../analysis/navigation";
import { InputError } from "../workspace/runtime/errors";
import { inspectTarget, printableDoubt } from "./explain";
import { printableLocation, toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { showPlace } from "./projects";
import { counted, print, printLines, shown } from "./terminal";

interface CallersFlags extends ProjectFlags {
  format: "text" | "json";
}

export async function callers(target: string, flags: CallersFlags): Promise<void> {
  const { project, inspection } = await inspectTarget(target, flags);
  const found = inspection && referencesOf(project.analysis, definitionsNamedBy(inspection));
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
