import type { Position } from "../workspace/files/lines";
import { methodTablesWritten } from "../workspace/questions";
import { listMethods } from "../workspace/reports/method-listing";
import type { Member } from "./workspace";

/** The tables of the class that `name` means at that position, or with no name, of the class around it. */
export function methodTableAt({ live: { project }, path }: Member, name: string, position: Position | undefined): string | null {
  const tables = methodTablesWritten(project, { path, position, name });
  const texts = tables.map((table) => listMethods(table, (at) => `${at.path}:${at.line}`).join("\n"));
  return texts.length > 0 ? `${texts.join("\n\n")}\n` : null;
}
