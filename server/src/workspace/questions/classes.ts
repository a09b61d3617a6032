import type { TableRow } from "../../analysis/method-table";
import { methodTableOf, moduleNamed, modulesAt } from "../../analysis/method-table";
import { subtypesOf, supertypesOf } from "../../analysis/navigation";
import type { RubyModule } from "../../graph/model/modules";
import type { Position } from "../files/lines";
import type { Project } from "../project/project";
import type { Location } from "../reports/diagnostics";
import type { FileLine } from "./places";
import { fileLineOf, locateName, requireModule } from "./places";

export interface ClassOrModule {
  label: string;
  isClass: boolean;
  isFound: boolean;
  /** As an ancestor, it is mixed in under a condition. */
  isDoubtful?: boolean;
  /** Undefined for one of Ruby's own. */
  location: Location | undefined;
}

export interface MethodTable {
  label: string;
  rows: { name: string; visibility: TableRow["visibility"]; owner: string; isOwn: boolean; at: FileLine | undefined }[];
}

/** A class as it is named at some place. With an empty name, it is the class around that place. */
export interface ClassAsWritten {
  path: string;
  position: Position | undefined;
  name: string;
}

export function classWritten(project: Project, written: ClassAsWritten): ClassOrModule | undefined {
  const [module] = modulesWritten(project, written);
  return module && described(project, module);
}

export function relativesOfClass(project: Project, name: string, direction: "up" | "down"): ClassOrModule[] {
  const module = moduleNamed(project.analysis, name, false)?.module;
  if (!module) return [];
  if (direction === "down") return subtypesOf(module).map((each) => described(project, each));
  return supertypesOf(project.analysis.inference.graph, module).map((each) => ({
    ...described(project, each.module),
    isDoubtful: !each.isSure,
  }));
}

/** Its own, and its singleton class's. */
export function methodTablesWritten(project: Project, written: ClassAsWritten): MethodTable[] {
  return modulesWritten(project, written).map((module) => tableOf(project, module, false));
}

export function methodTableNamed(
  project: Project,
  name: string,
  { isSingleton, isInherited }: { isSingleton: boolean; isInherited: boolean },
): MethodTable & { className: string } {
  const { label, module } = requireModule(project, name, isSingleton);
  return { ...tableOf(project, module, isInherited), className: label };
}

function modulesWritten(project: Project, { path, position, name }: ClassAsWritten): RubyModule[] {
  return modulesAt(project.analysis, path, (position && project.texts.offsetOf(path, position)) ?? -1, name);
}

function described(project: Project, { label, isClass, origin, definedAt }: RubyModule): ClassOrModule {
  return { label, isClass, isFound: origin !== "unresolved", location: definedAt && locateName(project, definedAt) };
}

function tableOf(project: Project, module: RubyModule, isInherited: boolean): MethodTable {
  const rows = methodTableOf(project.analysis, module, isInherited).map(({ name, visibility, owner, definedAt }) => ({
    name,
    visibility,
    owner: owner.label,
    isOwn: owner === module,
    at: definedAt && fileLineOf(project, definedAt),
  }));
  return { label: module.label, rows };
}
