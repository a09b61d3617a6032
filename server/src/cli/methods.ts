import { methodTableNamed } from "../workspace/questions";
import { listMethods } from "../workspace/reports/method-listing";
import type { Answer, Opener } from "./projects";
import { printableLine, showLine } from "./projects";

export interface Wanted {
  singleton?: boolean | undefined;
  inherited?: boolean | undefined;
}

export async function methods(
  open: Opener,
  name: string,
  { singleton = false, inherited = false }: Wanted,
  limit = Infinity,
): Promise<Answer> {
  const project = await open(".");
  const table = methodTableNamed(project, name, { isSingleton: singleton, isInherited: inherited });
  const rows = table.rows.slice(0, limit);
  const omitted = table.rows.length - rows.length;
  const listed = rows.map(({ name, visibility, owner, at }) => ({ name, visibility, owner, ...printableLine(project, at) }));
  return {
    json: { version: 1, class: table.className, singleton, methods: listed, ...(omitted > 0 && { omitted }) },
    lines: [
      ...listMethods({ ...table, rows }, (line) => showLine(project, line)),
      ...(omitted > 0 ? [`and ${omitted} more`] : []),
    ],
  };
}
