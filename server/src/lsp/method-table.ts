import type { Place } from "../analysis";
import { methodTableOf, modulesAt } from "../analysis/method-table";
import type { Position } from "../workspace/files/lines";
import { listMethods } from "../workspace/reports/method-listing";
import type { Member } from "./workspace";

/** The tables of the class that `name` means at that position, or with no name, of the class around it. */
export function methodTableAt({ live: { project }, path }: Member, name: string, position: Position | undefined): string | null {
  const { analysis } = project;
  const modules = modulesAt(analysis, path, (position && project.offsetOf(path, position)) ?? -1, name);
  const show = (place: Place): string => `${place.file.path}:${(project.locate(place)?.start.line ?? 0) + 1}`;
  const tables = modules.map((each) => listMethods(each, methodTableOf(analysis, each, false), show).join("\n"));
  return tables.length > 0 ? `${tables.join("\n\n")}\n` : null;
}
