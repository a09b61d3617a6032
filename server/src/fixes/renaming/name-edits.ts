import type { Place } from "../../graph/model/modules";
import type { Doubt } from "../../inference/doubts";
import type { Expression, Scope } from "../../inference/flow/flow";
import { readsLocalOfTemplate } from "../../inference/locals";
import { nameSpan } from "../../syntax/reading";
import { pathTo } from "../../syntax/shapes";
import type { Edit, FixContext } from "../fix";
import { insert, replace } from "../fix";

/** Undefined where the place does not spell the name, as `super` does not. `{ total: }` keeps its key. */
export function editOfName(
  { textOf, inference }: FixContext,
  { file, node }: Place,
  name: string,
  newName: string,
): Edit | undefined {
  const { start } = nameSpan(node);
  const isWhole = !name.endsWith("=") && !newName.endsWith("=") && textOf(file).startsWith(name, start);
  const [old, fresh] = isWhole ? [name, newName] : [stemOf(name), stemOf(newName)];
  const [text, end] = [textOf(file), start + old.length];
  if (node.kind === "call" && node.form === "shorthand") return insert(file, node.nameEnd - 1, newName);
  if (text.slice(start, end) !== old || /[\p{L}\p{N}_]/u.test(text.charAt(end))) return undefined;
  const isBare = (node.kind === "call" && !node.receiver) || node.kind === "constant";
  const isOwnKey = (): boolean => {
    const { def } = inference.units.flowAround(file, node);
    const parent = pathTo(def ? file.bodyOf(def) : file.program, node).at(-2);
    return parent?.kind === "pair" && parent.start === node.start && parent.value === node;
  };
  return isBare && text[end] === ":" && isOwnKey() ? insert(file, end + 1, ` ${newName}`) : replace(file, { start, end }, fresh);
}

export function stemOf(name: string): string {
  return name.replace(/[?!=]$/, "");
}

/**
 * Whether the call, under the new name, would read a local variable instead: `levy`, and `levy -1` too. A partial's locals count, and
 * so does `it` in a block. Where a `render` that we can't read may pass one, it says why.
 */
export function wouldReadLocal({ inference, textOf }: FixContext, { node, scope }: Expression, newName: string): Doubt | boolean {
  if (node.kind !== "call" || node.receiver || textOf(scope.flow.file)[node.nameEnd] === "(") return false;
  const isImplicit = newName === "it" && scope.node.kind === "block";
  return (
    isImplicit ||
    hasLocal(scope, newName) ||
    readsLocalOfTemplate(inference, { node: { ...node, name: newName, end: node.nameEnd }, scope })
  );
}

function hasLocal(scope: Scope | undefined, name: string): boolean {
  return scope !== undefined && (scope.locals.includes(name) || (scope.node.kind === "block" && hasLocal(scope.parent, name)));
}
