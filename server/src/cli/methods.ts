import { methodTableOf, moduleNamed } from "../analysis/method-table";
import type { Place, RubyModule } from "../graph/model/modules";
import { InputError } from "../workspace/errors";
import { listMethods } from "../workspace/method-listing";
import type { Project } from "../workspace/project";
import { toJson } from "./formats/results";
import { openProject, type ProjectFlags } from "./projects";
import { print, printLines, shown } from "./terminal";

interface MethodsFlags extends ProjectFlags {
  singleton?: boolean;
  inherited?: boolean;
  format: "text" | "json";
}

export async function methods(name: string, flags: MethodsFlags): Promise<void> {
  const project = await openProject(".", flags);
  const { graph } = project.analysis.inference;
  const named = requireModule(project, name);
  const module = flags.singleton ? graph.singletonOf(named) : named;
  const rows = methodTableOf(graph, module, flags.inherited === true);
  if (flags.format === "text") return printLines(listMethods(module, rows, (place) => showPlace(project, place)));
  const listed = rows.map(({ name, visibility, owner, definedAt }) => ({
    name,
    visibility,
    owner: owner.label,
    ...(definedAt ? placeOf(project, definedAt) : { path: null, line: null }),
  }));
  print(toJson({ version: 1, class: named.label, singleton: flags.singleton === true, methods: listed }));
}

export function requireModule(project: Project, name: string): RubyModule {
  const module = moduleNamed(project.analysis.inference.graph, name);
  if (module) return module;
  const namesakes = project.analysis.inference.graph.modulesCalled(name.replace(/.*:|_/g, "").toLowerCase());
  throw new InputError(`no class or module is named ${name}${namesakes[0] ? `. Did you mean ${namesakes[0].label}?` : ""}`);
}

function placeOf(project: Project, place: Place): { path: string; line: number } {
  return { path: shown(project.absoluteOf(place.file.path)), line: (project.locate(place)?.start.line ?? 0) + 1 };
}

export function showPlace(project: Project, place: Place): string {
  const { path, line } = placeOf(project, place);
  return `${path}:${line}`;
}
