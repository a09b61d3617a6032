import type { Inspection } from "../../analysis/inspection";
import { inspectAt, inspectMethod } from "../../analysis/inspection";
import type { NamedModule } from "../../analysis/method-table";
import { moduleNamed, similarModuleName } from "../../analysis/method-table";
import type { Place } from "../../graph/model/modules";
import type { Doubt } from "../../inference/doubts";
import type { Position } from "../files/lines";
import type { Project } from "../project/project";
import type { Location } from "../reports/diagnostics";
import { locationOf } from "../reports/diagnostics";
import { InputError } from "../runtime/errors";

export interface Cursor {
  path: string;
  position: Position;
}

/** `Order#total`, or `Order.find`. */
export interface MethodName {
  className: string;
  isSingleton: boolean;
  name: string;
}

/** Counted from 1. */
export interface FileLine {
  path: string;
  line: number;
}

export interface PlacedDoubt {
  cause: string;
  message: string;
  at: FileLine | undefined;
}

export function fileLineOf(project: Project, place: Place): FileLine {
  return { path: place.file.path, line: (project.texts.locate(place)?.start.line ?? 0) + 1 };
}

export function placedDoubt(project: Project, { cause, message, place }: Doubt): PlacedDoubt {
  return { cause, message, at: place && fileLineOf(project, place) };
}

/** Of a class, its name alone. */
export function locateName(project: Project, place: Place): Location | undefined {
  return project.texts.locate(place.node.kind === "module" ? { ...place, node: place.node.path } : place);
}

export function inspectionOf(project: Project, subject: Cursor | MethodName): Inspection | undefined {
  if ("className" in subject)
    return inspectMethod(project.analysis, requireModule(project, subject.className, subject.isSingleton).module, subject.name);
  const offset = project.texts.offsetOf(subject.path, subject.position);
  return offset === undefined ? undefined : inspectAt(project.analysis, subject.path, offset);
}

/** Where the name that was inspected stands in the present text. */
export function locateInspected(project: Project, path: string, { span }: Inspection): Location | undefined {
  const [lines, now] = [project.texts.linesOf(path), project.texts.spanNow(path, span)];
  return lines && now && locationOf(path, now, lines);
}

export function requireModule({ analysis }: Project, name: string, isSingleton: boolean): NamedModule {
  const found = moduleNamed(analysis, name, isSingleton);
  if (found) return found;
  const similar = similarModuleName(analysis, name);
  throw new InputError(`no class or module is named ${name}${similar ? `. Did you mean ${similar}?` : ""}`);
}
