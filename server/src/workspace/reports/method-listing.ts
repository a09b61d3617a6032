import { GROUPS, type TableRow } from "../../analysis/method-table";
import type { Place, RubyModule } from "../../graph/model/modules";

/** A method table as text, for the `methods` command and the editor's. */
export function listMethods(module: RubyModule, rows: readonly TableRow[], show: (place: Place) => string): string[] {
  const width = Math.min(40, Math.max(...rows.map(({ name }) => name.length)));
  const groups = GROUPS.flatMap((group) => {
    const lines = rows
      .filter(({ visibility }) => visibility === group)
      .map(({ name, owner, definedAt }) => {
        return `    ${name.padEnd(width)}  ${[owner !== module && owner.label, definedAt && show(definedAt)].filter(Boolean).join("  ")}`.trimEnd();
      });
    return lines.length > 0 ? [`  ${group}`, ...lines] : [];
  });
  return [module.label, ...(groups.length > 0 ? groups : ["  no methods"])];
}
