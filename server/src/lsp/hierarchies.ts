import { dirname } from "node:path";
import {
  type CallHierarchyIncomingCall,
  type CallHierarchyItem,
  type CallHierarchyOutgoingCall,
  type Position,
  SymbolKind,
  type TypeHierarchyItem,
} from "vscode-languageserver/node";
import type { CallingCode, ClassOrModule, MethodSeen } from "../workspace/questions";
import { callsInto, callsOutOf, classWritten, methodsNamedAt, relativesOfClass } from "../workspace/questions";
import { lspLocationOf, rangeOf } from "./locations";
import { pathOfUri } from "./uris";
import type { Member, Workspace } from "./workspace";

export function callItemsAt(workspace: Workspace, member: Member, position: Position): CallHierarchyItem[] | null {
  const methods = methodsNamedAt(member.live.project, { path: member.path, position });
  return methods.length > 0 ? methods.map((each) => itemOfCode(workspace, member, each)) : null;
}

/** An item's detail says how sure its calls are, first, since a sidebar cuts it short. */
export function incomingCalls(workspace: Workspace, member: Member, item: CallHierarchyItem): CallHierarchyIncomingCall[] {
  const groups = item.kind === SymbolKind.Method ? callsInto(member.live.project, methodOf(member, item)) : [];
  return groups.map(({ from, calls }) => {
    const folder = dirname(from.location.path);
    const detail = [...new Set(calls.map(({ certainty }) => certainty))].join(", ") + (folder === "." ? "" : ` · ${folder}`);
    return { from: { ...itemOfCode(workspace, member, from), detail }, fromRanges: calls.map(rangeOf) };
  });
}

export function outgoingCalls(workspace: Workspace, member: Member, item: CallHierarchyItem): CallHierarchyOutgoingCall[] {
  const groups = item.kind === SymbolKind.Method ? callsOutOf(member.live.project, methodOf(member, item)) : [];
  return groups.map(({ to, calls }) => ({ to: itemOfCode(workspace, member, to), fromRanges: calls.map(rangeOf) }));
}

function methodOf({ live: { project } }: Member, { name, uri, selectionRange }: CallHierarchyItem): MethodSeen {
  const absolute = pathOfUri(uri);
  return { label: name, path: absolute && project.pathOf(absolute), line: selectionRange.start.line };
}

function itemOfCode(workspace: Workspace, member: Member, { kind, label, location }: CallingCode): CallHierarchyItem {
  const { uri, range } = lspLocationOf(workspace, member, location);
  // Its own file may be a gem's, which several projects share.
  const data = { uri: workspace.uriOf(member) };
  return { name: label, kind: kind === "method" ? SymbolKind.Method : SymbolKind.File, uri, range, selectionRange: range, data };
}

/** Of the constant at the position, or else of the class around it. */
export function typeItemsAt(workspace: Workspace, member: Member, position: Position): TypeHierarchyItem[] | null {
  const { project } = member.live;
  const line = project.texts.linesOf(member.path)?.lineText(position.line) ?? "";
  const [before, after] = [line.slice(0, position.character), line.slice(position.character)];
  const written = (/[\p{L}\d_:]*$/u.exec(before)?.[0] ?? "") + (/^[\p{L}\d_]*/u.exec(after)?.[0] ?? "");
  const module = classWritten(project, { path: member.path, position, name: /^(?:::)?\p{Lu}/u.test(written) ? written : "" });
  const asked = { uri: workspace.uriOf(member), selectionRange: { start: position, end: position } };
  return module ? [itemOfModule(workspace, member, module, asked)] : null;
}

export function relatedTypes(
  workspace: Workspace,
  member: Member,
  item: TypeHierarchyItem,
  direction: "up" | "down",
): TypeHierarchyItem[] {
  return relativesOfClass(member.live.project, item.name, direction).map((each) => itemOfModule(workspace, member, each, item));
}

/** A module that has no source, such as Kernel, leads to where it was asked from. */
function itemOfModule(
  workspace: Workspace,
  member: Member,
  { label, isClass, isFound, isDoubtful, location }: ClassOrModule,
  asked: Pick<TypeHierarchyItem, "uri" | "selectionRange">,
): TypeHierarchyItem {
  const { uri, range } = location ? lspLocationOf(workspace, member, location) : { uri: asked.uri, range: asked.selectionRange };
  return {
    name: label,
    kind: isClass ? SymbolKind.Class : SymbolKind.Module,
    ...(!location && { detail: isFound ? "Ruby's own" : "not found" }),
    ...(isDoubtful && isFound && { detail: "only under a condition" }),
    uri,
    range,
    selectionRange: range,
    data: { uri: workspace.uriOf(member) },
  };
}
