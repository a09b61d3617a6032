import type { Node, Slots } from "./nodes";

/** `maybe` ones can be null. An `offset` is a place in the text, and so moves with its node. */
export type FieldType = "node" | "nodes" | "string" | "maybeString" | "stringList" | "offset" | "maybeNumber" | "boolean";

type Fields<Kind> = Record<Exclude<keyof Extract<Node, { kind: Kind }>, "kind" | "start" | "end" | keyof Slots>, FieldType>;

/** Each kind's fields. Those that hold nodes stand in order of evaluation, and can be null. */
const FIELDS: { [Kind in Node["kind"]]: Fields<Kind> } = {
  call: {
    receiver: "node",
    args: "nodes",
    block: "node",
    name: "string",
    nameStart: "offset",
    nameEnd: "offset",
    form: "string",
    safe: "boolean",
    argsEnd: "offset",
  },
  local: { name: "string" },
  literal: { type: "string", text: "maybeString" },
  constant: { scope: "node", rooted: "boolean", name: "string" },
  variable: { name: "string" },
  sequence: { body: "nodes" },
  assignment: { value: "node", target: "node" },
  parameter: { fallback: "node", name: "string", role: "string", hints: "stringList" },
  def: {
    target: "node",
    parameters: "nodes",
    body: "node",
    name: "string",
    nameStart: "offset",
    nameEnd: "offset",
    parametersEnd: "offset",
    returnHints: "stringList",
    bodyAt: "maybeNumber",
    digest: "maybeNumber",
    defines: "boolean",
  },
  pair: { key: "node", value: "node" },
  conditional: { branches: "nodes", otherwise: "node" },
  branch: { condition: "node", body: "node" },
  array: { elements: "nodes" },
  hash: { entries: "nodes" },
  block: { parameters: "nodes", body: "node", defines: "boolean" },
  logical: { left: "node", right: "node", operator: "string" },
  interpolation: { parts: "nodes", type: "string" },
  self: {},
  splat: { value: "node" },
  element: { of: "node", index: "maybeNumber" },
  cast: { classes: "nodes" },
  match: { subject: "node", patterns: "nodes" },
  super: { args: "nodes", block: "node" },
  yield: { args: "nodes" },
  module: { path: "node", superclass: "node", body: "node", isClass: "boolean" },
  singleton: { target: "node", body: "node" },
  alias: { name: "node", original: "node" },
  undef: { names: "nodes" },
  loop: { body: "node" },
  begin: { body: "node", rescues: "nodes", otherwise: "node", ensure: "node" },
  rescue: { classes: "nodes", body: "node" },
  jump: { value: "node", keyword: "string" },
  defined: { value: "node" },
  evaluated: { holes: "nodes", body: "node" },
  opaque: { parts: "nodes" },
};

const SLOTS: { [Kind in Node["kind"]]?: (keyof Slots)[] } = {
  call: ["moment"],
  constant: ["moment"],
  sequence: ["moment"],
  local: ["flow"],
  def: ["trace", "flow"],
  block: ["moment", "trace", "flow"],
  module: ["moment", "trace"],
  singleton: ["moment", "trace"],
  evaluated: ["moment", "trace"],
};

export interface Shape {
  kind: Node["kind"];
  slots: readonly string[];
  fields: readonly (readonly [name: string, type: FieldType])[];
  children: readonly string[];
  /** The fields other than `start` and `end` that hold an offset. */
  offsets: readonly string[];
  /** The fields that hold neither nodes nor an offset. */
  values: readonly string[];
}

export const SHAPES: readonly Shape[] = Object.entries(FIELDS).map(([kind, types]) => {
  const fields = Object.entries<FieldType>(types);
  const named = (test: (type: FieldType) => boolean): string[] => fields.filter(([, type]) => test(type)).map(([name]) => name);
  return {
    kind: kind as Node["kind"],
    slots: SLOTS[kind as Node["kind"]] ?? [],
    fields,
    children: named((type) => type.startsWith("node")),
    offsets: named((type) => type === "offset"),
    values: named((type) => type !== "offset" && !type.startsWith("node")),
  };
});

const SHAPE_BY_KIND = new Map(SHAPES.map((shape) => [shape.kind, shape]));

export function shapeOf(node: Node): Shape {
  return SHAPE_BY_KIND.get(node.kind) as Shape;
}

export function fieldsOf(node: Node): Record<string, unknown> {
  return node as unknown as Record<string, unknown>;
}

/**
 * Makes one function with a case for each kind, from the table above alone. Code that names its fields runs several
 * times as fast as a loop over their names.
 */
export function byKind<Made>(parameters: string, caseOf: (shape: Shape, index: number) => string): Made {
  const cases = SHAPES.map((shape, index) => `case "${shape.kind}": ${caseOf(shape, index)}; return;`);
  return new Function(parameters, `switch (node.kind) { ${cases.join("\n")} }`) as Made;
}

export const forEachChild = byKind<(node: Node, visit: (child: Node) => void) => void>("node, visit", ({ fields }) =>
  fields
    .map(([name, type]) => {
      if (type === "node") return `if (node.${name}) visit(node.${name});`;
      return type === "nodes"
        ? `if (node.${name}) for (let at = 0; at < node.${name}.length; at++) visit(node.${name}[at]);`
        : "";
    })
    .join(""),
);

export function forEachDescendant(node: Node, visit: (descendant: Node) => void): void {
  const descend = (child: Node): void => {
    visit(child);
    forEachChild(child, descend);
  };
  descend(node);
}

const shiftOwnOffsets = byKind<(node: Node, distance: number) => void>("node, distance", ({ offsets }) =>
  ["start", "end", ...offsets].map((name) => `node.${name} += distance`).join(";"),
);

export function shiftOffsets(root: Node, distance: number): void {
  forEachDescendant(root, (node) => shiftOwnOffsets(node, distance));
}

/** The lowering may put one node in two places, and it is moved once. */
export function mapOffsets(root: Node, map: (offset: number) => number): Node {
  const nodes = new Set<Node>();
  forEachDescendant(root, (node) => nodes.add(node));
  for (const node of nodes)
    for (const name of ["start", "end", ...shapeOf(node).offsets]) fieldsOf(node)[name] = map(fieldsOf(node)[name] as number);
  return root;
}

/** The nodes from `root` down to `target`, both included; none if it is not there. */
export function pathTo(root: Node, target: Node): Node[] {
  if (root === target) return [root];
  let path: Node[] = [];
  forEachChild(root, (child) => {
    // The body of a heredoc lies outside the node that opens it, so spans can't guide the search.
    if (path.length === 0) path = pathTo(child, target);
  });
  return path.length > 0 ? [root, ...path] : path;
}
