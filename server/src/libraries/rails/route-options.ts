import { NONE } from "../../graph/model/lists";
import { ANY_NAME } from "../../graph/model/values";
import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";

/** What the locals and the constants of a routes file stand for. */
export type Bindings = ReadonlyMap<string, Node>;

/** The arguments of a line of the routes. */
export interface Given {
  positional: Node[];
  options: Map<string, Node>;
  /** The keys of `"path" => "controller#action"` and of `Engine => "/path"`. */
  arrows: Node[];
  /** It may have any other option. */
  isOpen: boolean;
}

const KEEP_THE_VALUE = /^(?:freeze|dup|to_s|to_sym)$/;

/** Those that are assigned once, and never changed. */
export function bindingsOf({ program }: SourceFile): Bindings {
  const [bindings, changed] = [new Map<string, Node>(), new Set<string>()];
  forEachDescendant(program, (node) => {
    if (node.kind === "assignment" && bindings.has(node.target.name)) changed.add(node.target.name);
    else if (node.kind === "assignment") bindings.set(node.target.name, node.value);
    const receiver =
      node.kind === "call" && !KEEP_THE_VALUE.test(node.name) && !/^(?:each|merge)$/.test(node.name) && node.receiver;
    if (receiver && (receiver.kind === "local" || receiver.kind === "constant")) changed.add(receiver.name);
  });
  for (const name of changed) bindings.delete(name);
  return bindings;
}

export function resolved(node: Node, bindings: Bindings): Node {
  const seen = new Set([node]);
  for (const each of seen) {
    const isName = each.kind === "local" || (each.kind === "constant" && !each.scope);
    const next = isName ? bindings.get(each.name) : each.kind === "call" && KEEP_THE_VALUE.test(each.name) ? each.receiver : null;
    if (!next) return each;
    seen.add(next);
  }
  return node;
}

/** With holes where it is computed. `nil` and `false` are empty. */
export function textOf(written: Node, bindings: Bindings): string {
  const node = resolved(written, bindings);
  if (node.kind === "literal" && (node.type === "NilClass" || node.type === "FalseClass")) return "";
  const parts = node.kind === "interpolation" ? node.parts : [node];
  return parts.map((part) => literalName(resolved(part, bindings)) ?? ANY_NAME).join("");
}

/** `shared` are the options of each `with_options` around the line. */
export function givenBy(args: readonly Node[], shared: readonly Node[], bindings: Bindings): Given {
  const given: Given = { positional: [], options: new Map(), arrows: [], isOpen: false };
  const seen = new Set<Node>();
  const addOptions = (written: Node): void => {
    const node = resolved(written, bindings);
    if (seen.has(node)) return;
    seen.add(node);
    if (isMerge(node)) return [node.receiver, ...node.args].forEach(addOptions);
    given.isOpen ||= node.kind !== "hash";
    for (const entry of node.kind === "hash" ? node.entries : NONE) {
      const isOption = entry.kind === "pair" && entry.key.kind === "literal" && entry.key.type === "Symbol";
      if (entry.kind === "splat") addOptions(entry.value);
      else if (isOption) given.options.set(literalName(entry.key) ?? "", resolved(entry.value, bindings));
      else given.arrows.push(entry.key);
    }
  };
  shared.forEach(addOptions);
  for (const [at, written] of args.entries()) {
    const node = resolved(written.kind === "splat" ? written.value : written, bindings);
    const isText = node.kind === "literal" || node.kind === "interpolation";
    if (node.kind === "array") given.positional.push(...node.elements);
    else if (node.kind === "hash" || isMerge(node) || (at > 0 && at === args.length - 1 && !isText)) addOptions(node);
    else given.positional.push(node);
  }
  return given;
}

function isMerge(node: Node): node is Node & { receiver: Node; args: Node[] } {
  return node.kind === "call" && node.name === "merge" && node.receiver !== null;
}
