import { basename, dirname } from "node:path";
import {
  type CallHierarchyIncomingCall,
  type CallHierarchyItem,
  type CallHierarchyOutgoingCall,
  type Position,
  SymbolKind,
  type TypeHierarchyItem,
} from "vscode-languageserver/node";
import type { MethodEntry, Place } from "../analysis/index";
import {
  calleesAt,
  definitionsNamedBy,
  labelOfDef,
  methodLabel,
  moduleNamed,
  modulesAt,
  type RubyModule,
  subtypesOf,
  supertypesOf,
} from "../analysis/index";
import { methodsLabelled, referencesOf } from "../analysis/navigation";
import { inspectionAt } from "./hover";
import { lspLocationOf } from "./locations";
import { pathOfUri } from "./uris";
import type { Member, Workspace } from "./workspace";
export function callItemsAt(workspace: Workspace, member: Member, position: Position): CallHierarchyItem[] | null {
  const inspection = inspectionAt(member, position);
  const items = (inspection ? definitionsNamedBy(inspection) : []).flatMap(
    (entry) => itemOfMethod(workspace, member, entry) ?? [],
  );
  return items.length > 0 ? items : null;
}

/** By the method that they stand in. An item's detail says how sure its calls are, first, since a sidebar cuts it short. */
export function incomingCalls(workspace: Workspace, member: Member, item: CallHierarchyItem): CallHierarchyIncomingCall[] {
  const entry = methodOf(member, item);
  const references = entry && referencesOf(member.live.project.analysis, [entry]);
  const calls = new Map<object, CallHierarchyIncomingCall & { certainties: Set<string>; folder: string }>();
  for (const caller of references?.callers ?? []) {
    const { file, scope, certainty } = caller;
    const def = scope?.flow.def;
    const location = lspLocationOf(workspace, member, caller);
    const [name, kind] = def ? [labelOfDef(def), SymbolKind.Method] : [basename(file.path), SymbolKind.File];
    const from = itemAt(workspace, member, def ? { file, node: def } : caller, name, kind);
    if (!location || !from) continue;
    const call = calls.get(def ?? file) ?? { from, fromRanges: [], certainties: new Set<string>(), folder: dirname(file.path) };
    call.fromRanges.push(location.range);
    call.certainties.add(certainty);
    calls.set(def ?? file, call);
  }
  return [...calls.values()].map(({ from, fromRanges, certainties, folder }) => ({
    from: { ...from, detail: [...certainties].join(", ") + (folder === "." ? "" : ` · ${folder}`) },
    fromRanges,
  }));
}

export function outgoingCalls(workspace: Workspace, member: Member, item: CallHierarchyItem): CallHierarchyOutgoingCall[] {
  const place = methodOf(member, item)?.definedAt;
  if (!place) return [];
  const { file } = place;
  return [...calleesAt(member.live.project.analysis, file, place.node.start)].flatMap(([entry, nodes]) => {
    const to = itemOfMethod(workspace, member, entry);
    return to ? [{ to, fromRanges: nodes.flatMap((node) => lspLocationOf(workspace, member, { file, node })?.range ?? []) }] : [];
  });
}

/** By its name and its file, since an edit may have put another method at the item's position. */
function methodOf(
  { live: { project } }: Member,
  { kind, name, uri, selectionRange }: CallHierarchyItem,
): MethodEntry | undefined {
  const distanceTo = (entry: MethodEntry): number =>
    Math.abs((project.locate(entry.definedAt as Place)?.start.line ?? 0) - selectionRange.start.line);
  const absolute = pathOfUri(uri);
  const isThere = ({ definedAt }: MethodEntry): boolean =>
    definedAt !== undefined && (absolute === undefined || definedAt.file.path === project.pathOf(absolute));
  const found = kind === SymbolKind.Method ? methodsLabelled(project.analysis, name).filter(isThere) : [];
  return found.reverse().sort((left, right) => distanceTo(left) - distanceTo(right))[0];
}

function itemOfMethod(
  workspace: Workspace,
  member: Member,
  { owner, name, definedAt }: MethodEntry,
): CallHierarchyItem | undefined {
  return definedAt && itemAt(workspace, member, definedAt, methodLabel(owner, name), SymbolKind.Method);
}

function itemAt(
  workspace: Workspace,
  member: Member,
  place: Place,
  name: string,
  kind: SymbolKind,
): CallHierarchyItem | undefined {
  const location = lspLocationOf(workspace, member, place.node.kind === "module" ? { ...place, node: place.node.path } : place);
  // Its own file may be a gem's, which several projects share.
  const data = { uri: workspace.uriOf(member) };
  return location && { name, kind, uri: location.uri, range: location.range, selectionRange: location.range, data };
}

/** Of the constant at the position, or else of the class around it. */
export function typeItemsAt(workspace: Workspace, member: Member, position: Position): TypeHierarchyItem[] | null {
  const { project } = member.live;
  const line = project.linesOf(member.path)?.lineText(position.line) ?? "";
  const [before, after] = [line.slice(0, position.character), line.slice(position.character)];
  const written = (/[\p{L}\d_:]*$/u.exec(before)?.[0] ?? "") + (/^[\p{L}\d_]*/u.exec(after)?.[0] ?? "");
  const name = /^(?:::)?\p{Lu}/u.test(written) ? written : "";
  const [module] = modulesAt(project.analysis, member.path, project.offsetOf(member.path, position) ?? -1, name);
  const asked = { uri: workspace.uriOf(member), selectionRange: { start: position, end: position } };
  return module ? [itemOfModule(workspace, member, module, asked)] : null;
}

export function relatedTypes(
  workspace: Workspace,
  member: Member,
  item: TypeHierarchyItem,
  direction: "up" | "down",
): TypeHierarchyItem[] {
  const module = moduleNamed(member.live.project.analysis, item.name, false)?.module;
  const related = !module ? [] : direction === "up" ? supertypesOf(module) : subtypesOf(module);
  return related.map((each) => itemOfModule(workspace, member, each, item));
}

/** A module that has no source, such as Kernel, leads to where it was asked from. */
function itemOfModule(
  workspace: Workspace,
  member: Member,
  { label, isClass, definedAt, origin }: RubyModule,
  { uri, selectionRange }: Pick<TypeHierarchyItem, "uri" | "selectionRange">,
): TypeHierarchyItem {
  const kind = isClass ? SymbolKind.Class : SymbolKind.Module;
  const item = definedAt && itemAt(workspace, member, definedAt, label, kind);
  const detail = origin === "unresolved" ? "not found" : "Ruby's own";
  return (
    item ?? { name: label, kind, detail, uri, range: selectionRange, selectionRange, data: { uri: workspace.uriOf(member) } }
  );
}
