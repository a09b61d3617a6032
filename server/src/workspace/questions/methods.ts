import type { Summary } from "../../analysis/explanation";
import { explanationOf, summaryOfInspection } from "../../analysis/explanation";
import type { HoverStyle } from "../../analysis/hover-text";
import { hoverTextOf, hoverTextWhileIndexing } from "../../analysis/hover-text";
import type { Project } from "../project/project";
import type { Location } from "../reports/diagnostics";
import type { Cursor, FileLine, MethodName, PlacedDoubt } from "./places";
import { fileLineOf, inspectionOf, locateInspected, placedDoubt } from "./places";

/** How a shell writes the parts of a hover. */
export interface Markup extends Omit<HoverStyle, "place" | "textOf"> {
  link(to: FileLine): string;
}

export function describeMethodAt(
  project: Project,
  cursor: Cursor,
  markup: Markup,
  { isIndexed }: { isIndexed: boolean },
): { paragraphs: string[]; location: Location } | undefined {
  const inspection = inspectionOf(project, cursor);
  const location = inspection && locateInspected(project, cursor.path, inspection);
  const style: HoverStyle = {
    ...markup,
    place: (place) => markup.link(fileLineOf(project, place)),
    textOf(path, written) {
      const span = project.texts.spanNow(path, written);
      return (span && project.texts.linesOf(path)?.text.slice(span.start, span.end)) ?? "";
    },
  };
  const paragraphs = inspection ? (isIndexed ? hoverTextOf : hoverTextWhileIndexing)(inspection, style) : [];
  return location && paragraphs.length > 0 ? { paragraphs, location } : undefined;
}

export function definitionsAt(project: Project, cursor: Cursor): Location[] {
  const walks = inspectionOf(project, cursor)?.walks ?? [];
  const entries = walks.flatMap(({ definitions, entries }) => (definitions.length > 0 ? definitions : entries));
  const places = new Map(entries.flatMap(({ definedAt }) => (definedAt ? [[definedAt.node, definedAt] as const] : [])));
  return [...places.values()].flatMap((place) => project.texts.locate(place) ?? []);
}

export interface Explanation {
  summary: Omit<Summary, "doubts">;
  doubts: PlacedDoubt[];
  /** Undefined where no method is named. */
  lines: string[] | undefined;
}

export function explainMethod(project: Project, subject: Cursor | MethodName, show: (line: FileLine) => string): Explanation {
  const inspection = inspectionOf(project, subject);
  const { doubts, ...summary } = summaryOfInspection(inspection);
  return {
    summary,
    doubts: doubts.map((doubt) => placedDoubt(project, doubt)),
    lines: inspection && explanationOf(inspection, { name: (text) => text, place: (place) => show(fileLineOf(project, place)) }),
  };
}
