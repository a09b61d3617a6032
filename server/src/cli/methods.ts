import { methodTableNamed } from "../workspace/questions";
import { listMethods } from "../workspace/reports/method-listing";
import { toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { openProject, printableLine, showLine } from "./projects";
import { print, printLines } from "./terminal";

interface MethodsFlags extends ProjectFlags {
  singleton?: boolean;
  inherited?: boolean;
  format: "text" | "json";
}

export async function methods(name: string, flags: MethodsFlags): Promise<void> {
  const project = await openProject(".", flags);
  const singleton = flags.singleton === true;
  const table = methodTableNamed(project, name, { isSingleton: singleton, isInherited: flags.inherited === true });
  if (flags.format === "text") return printLines(listMethods(table, (line) => showLine(project, line)));
  const listed = table.rows.map(({ name, visibility, owner, at }) => ({
    name,
    visibility,
    owner,
    ...printableLine(project, at),
  }));
  print(toJson({ version: 1, class: table.className, singleton, methods: listed }));
}
