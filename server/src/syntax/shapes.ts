import type { Node } from "./nodes";

type Fields<Kind> = readonly Exclude<keyof Extract<Node, { kind: Kind }>, "kind" | "start" | "end">[];

/** Each kind's fields in order of evaluation: those that hold nodes, then the others. */
const FIELDS: { [Kind in Node["kind"]]: [children: Fields<Kind>, plain: Fields<Kind>] } = {
  sequence: [["body"], []],
  self: [[], []],
  literal: [[], ["type", "text"]],
  interpolation: [["parts"], ["type"]],
  array: [["elements"], []],
  hash: [["entries"], []],
  pair: [["key", "value"], []],
  splat: [["value"], []],
  local: [[], ["name"]],
  variable: [[], ["name"]],
  constant: [["scope"], ["rooted", "name"]],
  assignment: [["value", "target"], []],
  element: [["of"], ["index"]],
  cast: [["classes"], []],
  match: [["subject", "patterns"], []],
  call: [
    ["receiver", "args", "block"],
    ["name", "nameStart", "nameEnd", "form", "safe", "argsEnd"],
  ],
  super: [["args", "block"], []],
  yield: [["args"], []],
  block: [["parameters", "body"], ["defines"]],
  parameter: [["fallback"], ["name", "role", "hints"]],
  def: [
    ["target", "parameters", "body"],
    ["name", "nameStart", "nameEnd", "parametersEnd", "returnHints", "bodyAt", "digest", "defines"],
  ],
  module: [["path", "superclass", "body"], ["isClass"]],
  singleton: [["target", "body"], []],
  alias: [["name", "original"], []],
  undef: [["names"], []],
  conditional: [["branches", "otherwise"], []],
  branch: [["condition", "body"], []],
  logical: [["left", "right"], ["operator"]],
  loop: [["body"], []],
  begin: [["body", "rescues", "otherwise", "ensure"], []],
  rescue: [["classes", "body"], []],
  jump: [["value"], ["keyword"]],
  defined: [["value"], []],
  evaluated: [["holes", "body"], []],
  opaque: [["parts"], []],
};

export interface Shape {
  id: number;
  kind: Node["kind"];
  children: readonly string[];
  plain: readonly string[];
  /** Makes a node whose fields, `children` first, are what `next` returns in turn. */
  build(start: number, end: number, next: () => unknown): Node;
}

export const SHAPES: Shape[] = Object.entries(FIELDS).map(([kind, [children, plain]], id) => ({
  id,
  kind: kind as Node["kind"],
  children,
  plain,
  build: builderOf(kind, [...children, ...plain]),
}));

/** One object literal for each kind: V8 builds and stores those far more cheaply than objects filled in a loop. */
function builderOf(kind: string, fields: readonly string[]): Shape["build"] {
  const literal = `{ kind: "${kind}", start, end, ${fields.map((field) => `${field}: next()`).join(", ")} }`;
  return new Function("start", "end", "next", `return ${literal};`) as Shape["build"];
}

const SHAPE_BY_KIND = new Map(SHAPES.map((shape) => [shape.kind, shape]));

/** Fields other than `start` and `end` that hold an offset into the text. */
export const OFFSET_FIELDS = new Set(["nameStart", "nameEnd", "argsEnd", "parametersEnd"]);

export function shapeOf(node: Node): Shape {
  return SHAPE_BY_KIND.get(node.kind) as Shape;
}

export function fieldsOf(node: Node): Record<string, unknown> {
  return node as unknown as Record<string, unknown>;
}

export function forEachChild(node: Node, visit: (child: Node) => void): void {
  for (const field of shapeOf(node).children) {
    const value = fieldsOf(node)[field] as Node | Node[] | null;
    if (Array.isArray(value)) for (const child of value) visit(child);
    else if (value) visit(value);
  }
}

export function forEachDescendant(node: Node, visit: (descendant: Node) => void): void {
  const descend = (child: Node): void => {
    visit(child);
    forEachChild(child, descend);
  };
  descend(node);
}

export function shiftOffsets(root: Node, distance: number): void {
  forEachDescendant(root, (node) => {
    node.start += distance;
    node.end += distance;
    const fields = fieldsOf(node);
    for (const field of shapeOf(node).plain) if (OFFSET_FIELDS.has(field)) fields[field] = (fields[field] as number) + distance;
  });
}
