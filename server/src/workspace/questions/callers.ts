import { basename } from "node:path";
import {
  calleesAt,
  definitionsNamedBy,
  labelOfDef,
  methodsLabelled,
  referencesNamedBy,
  referencesOf,
} from "../../analysis/navigation";
import type { MethodCaller } from "../../dispatch/callers/callers";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { methodLabel } from "../../graph/model/modules";
import type { Project } from "../project/project";
import type { Location } from "../reports/diagnostics";
import type { Cursor, MethodName, PlacedDoubt } from "./places";
import { inspectionOf, locateName, placedDoubt } from "./places";

export interface Caller extends Location {
  certainty: "proven" | "likely" | "possible";
  /** It is only possible, and its receiver looks like one of another class. A list that cannot say so leaves it out. */
  looksLikeAnother: boolean;
}

export interface CallerList {
  label: string;
  definitions: Location[];
  callers: Caller[];
  /** With none, the list is complete. */
  doubts: PlacedDoubt[];
}

/** A method or a file, as a call hierarchy shows it. */
export interface CallingCode {
  kind: "method" | "file";
  label: string;
  location: Location;
}

/** By its label and its file, since an edit may have put another method on its line. */
export interface MethodSeen {
  label: string;
  path: string | undefined;
  line: number;
}

/** The name, where one is named there that no definition is known of. */
export function undefinedNameAt(project: Project, subject: Cursor | MethodName): string | undefined {
  const inspection = inspectionOf(project, subject);
  return inspection && definitionsNamedBy(inspection).length === 0 ? inspection.name : undefined;
}

/** The method may be one that the change under review has removed. */
export function callersOfMethod(project: Project, subject: Cursor | MethodName): CallerList | undefined {
  const inspection = inspectionOf(project, subject);
  const found = inspection && referencesNamedBy(project.analysis, inspection);
  return (
    found && {
      label: found.label,
      definitions: found.definitions.flatMap(({ definedAt }) => (definedAt && project.texts.locate(definedAt)) ?? []),
      callers: found.callers.flatMap((caller) => located(project, caller) ?? []),
      doubts: found.doubts.map((doubt) => placedDoubt(project, doubt)),
    }
  );
}

/** The name of each outermost `def` of a file of the project. */
export function methodsDefinedIn(project: Project, path: string): Location[] {
  const file = project.analysis.file(path);
  return file?.origin === "project" ? file.defs.flatMap((node) => project.texts.locate({ file, node }) ?? []) : [];
}

export function methodsNamedAt(project: Project, cursor: Cursor): CallingCode[] {
  const inspection = inspectionOf(project, cursor);
  return (inspection ? definitionsNamedBy(inspection) : []).flatMap((entry) => codeOfMethod(project, entry) ?? []);
}

/** By the method that they stand in, or else by their file. */
export function callsInto(project: Project, method: MethodSeen): { from: CallingCode; calls: Caller[] }[] {
  const entry = entryOf(project, method);
  const groups = new Map<object, { from: CallingCode; calls: Caller[] }>();
  for (const caller of (entry && referencesOf(project.analysis, [entry]))?.callers ?? []) {
    const { file, scope } = caller;
    const def = scope?.flow.def;
    const [call, location] = [located(project, caller), locateName(project, def ? { file, node: def } : caller)];
    if (!call || !location || call.looksLikeAnother) continue;
    const from: CallingCode = { kind: def ? "method" : "file", label: def ? labelOfDef(def) : basename(file.path), location };
    const group = groups.get(def ?? file) ?? { from, calls: [] };
    group.calls.push(call);
    groups.set(def ?? file, group);
  }
  return [...groups.values()];
}

export function callsOutOf(project: Project, method: MethodSeen): { to: CallingCode; calls: Location[] }[] {
  const place = entryOf(project, method)?.definedAt;
  if (!place) return [];
  const { file } = place;
  return [...calleesAt(project.analysis, file, place.node.start)].flatMap(([entry, nodes]) => {
    const to = codeOfMethod(project, entry);
    return to ? [{ to, calls: nodes.flatMap((node) => project.texts.locate({ file, node }) ?? []) }] : [];
  });
}

function located(project: Project, caller: MethodCaller): Caller | undefined {
  const location = project.texts.locate(caller);
  const { certainty } = caller;
  const looksLikeAnother = certainty === "doubtful";
  return location && { ...location, certainty: looksLikeAnother ? "possible" : certainty, looksLikeAnother };
}

function entryOf(project: Project, { label, path, line }: MethodSeen): MethodEntry | undefined {
  const distanceTo = (entry: MethodEntry): number =>
    Math.abs((project.texts.locate(entry.definedAt as Place)?.start.line ?? 0) - line);
  const isThere = ({ definedAt }: MethodEntry): boolean =>
    definedAt !== undefined && (path === undefined || definedAt.file.path === path);
  const newestFirst = methodsLabelled(project.analysis, label).filter(isThere).reverse();
  return newestFirst.sort((left, right) => distanceTo(left) - distanceTo(right))[0];
}

function codeOfMethod(project: Project, { owner, name, definedAt }: MethodEntry): CallingCode | undefined {
  const location = definedAt && locateName(project, definedAt);
  return location && { kind: "method", label: methodLabel(owner, name), location };
}
