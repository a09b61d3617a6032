import type { NamedModule } from "../analysis/method-table";
import { methodTableOf, moduleNamed, similarModuleName } from "../analysis/method-table";
import type { Project } from "../workspace/project/project";
import { listMethods } from "../workspace/reports/method-listing";
import { InputError } from "../workspace/runtime/errors";
import { toJson } from "./formats/results";
import type { ProjectFlags } from "./projects";
import { lineOf, openProject, showPlace } from "./projects";
import { print, printLines } from "./terminal";

interface MethodsFlags extends ProjectFlags {
  singleton?: boolean;
  inherited?: boolean;
  format: "text" | "json";
}

export async function methods(name: string, flags: MethodsFlags): Promise<void> {
  const project = await openProject(".", flags);
  const singleton = flags.singleton === true;
  const { label, module } = requireModule(project, name, singleton);
  const rows = methodTableOf(project.analysis, module, flags.inherited === true);
  if (flags.format === "text") return printLines(listMethods(module, rows, (place) => showPlace(project, place)));
  const listed = rows.map(({ name, visibility, owner, definedAt }) => ({
    name,
    visibility,
    owner: owner.label,
    ...(definedAt ? lineOf(project, definedAt) : { path: null, line: null }),
  }));
  print(toJson({ version: 1, class: label, singleton, methods: listed }));
}

export function requireModule({ analysis }: Project, name: string, isSingleton: boolean): NamedModule {
  const found = moduleNamed(analysis, name, isSingleton);
  if (found) return found;
  const similar = similarModuleName(analysis, name);
  throw new InputError(`no class or module is named ${name}${similar ? `. Did you mean ${similar}?` : ""}`);
}
