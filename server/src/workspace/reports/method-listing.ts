import { GROUPS } from "../../analysis/method-table";
import type { FileLine, MethodTable } from "../questions";

/** A method table as text, for the `methods` command and the editor's. */
export function listMethods({ label, rows }: MethodTable, show: (line: FileLine) => string): string[] {
  const width = Math.min(40, Math.max(...rows.map(({ name }) => name.length)));
  const groups = GROUPS.flatMap((group) => {
    const lines = rows
      .filter(({ visibility }) => visibility === group)
      .map(({ name, owner, isOwn, at }) =>
        `    ${name.padEnd(width)}  ${[!isOwn && owner, at && show(at)].filter(Boolean).join("  ")}`.trimEnd(),
      );
    return lines.length > 0 ? [`  ${group}`, ...lines] : [];
  });
  return [label, ...(groups.length > 0 ? groups : ["  no methods"])];
}
