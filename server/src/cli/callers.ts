import { callersOfMethod, undefinedNameAt } from "../workspace/questions";
import { InputError } from "../workspace/runtime/errors";
import { openAtTarget, printableDoubt } from "./explain";
import { printableLocation } from "./formats/results";
import type { Answer, Opener } from "./projects";
import { showLine } from "./projects";
import { counted, shown } from "./terminal";

/** The method may be one that the work in hand has removed, or given other parameters. So it is looked for in the base too. */
export async function callers(open: Opener, target: string, since: string | undefined, limit = Infinity): Promise<Answer> {
  const { project, subject } = await openAtTarget(open, target, { name: since ?? "HEAD", isOptional: since === undefined });
  const found = callersOfMethod(project, subject);
  if (!found) {
    const lacking = undefinedNameAt(project, subject);
    const cause = lacking === undefined ? "no method is named there" : `no definition of \`${lacking}\` was found`;
    throw new InputError(`${target}: ${cause}`);
  }
  const show = (path: string): string => shown(project.absoluteOf(path));
  const listed = found.callers.slice(0, limit).map((caller) => {
    const { path, line, column } = printableLocation(caller, show);
    return { path, line, column, certainty: caller.certainty, code: caller.code.trim() };
  });
  const { label: method, doubts } = found;
  const omitted = found.callers.length - listed.length;
  const placed = doubts.map((doubt) => printableDoubt(project, doubt));
  return {
    json: {
      version: 1,
      method,
      isComplete: doubts.length === 0,
      callers: listed,
      doubts: placed,
      ...(omitted > 0 && { omitted }),
    },
    lines: [
      `${method}: ${counted(found.callers.length, "caller")}`,
      ...listed.map(({ path, line, column, certainty, code }) => `  ${path}:${line}:${column}  ${certainty}  ${code}`),
      ...(omitted > 0 ? [`  and ${omitted} more`] : []),
      doubts.length === 0 ? "The list is complete." : "There may be others:",
      ...doubts.map(({ message, at }) => `  ${message}${at ? ` (${showLine(project, at)})` : ""}`),
    ],
  };
}
