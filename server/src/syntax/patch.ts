import type { Block, Def, Node } from "./nodes";
import { fieldsOf, shapeOf, shiftOffsets } from "./shapes";

/** What an edit changed, where it left the file's load-time steps as they were. */
export interface Patch {
  editedDefs: [old: Def, edited: Def][];
  /** Blocks of the load-time code, such as the body of a test, that define nothing before or after. */
  editedBlocks: Block[];
  /** Brings the old nodes up to date in place, so that all that refers to them stays true. */
  apply(): void;
}

export function patchBetween(old: Node, edited: Node): Patch | undefined {
  const pairs: [Node, Node][] = [];
  const editedDefs: [Def, Def][] = [];
  const blocks: [Block, Block][] = [];

  function align(before: Node, after: Node): boolean {
    if (before.kind !== after.kind) return false;
    const marks = [pairs.length, blocks.length] as const;
    pairs.push([before, after]);
    if (before.kind === "def" && before.digest !== (after as Def).digest) editedDefs.push([before, after as Def]);
    if (alignFields(before, after)) return true;
    if (before.kind !== "block" || before.defines || (after as Block).defines) return false;
    [pairs.length, blocks.length] = marks;
    blocks.push([before, after as Block]);
    return true;
  }

  function alignFields(before: Node, after: Node): boolean {
    const { children, values } = shapeOf(before);
    const [left, right] = [fieldsOf(before), fieldsOf(after)];
    const isCompared = (field: string): boolean => before.kind !== "def" || !OF_BODY.has(field);
    return (
      values.every(
        (field) => !isCompared(field) || left[field] === right[field] || String(left[field]) === String(right[field]),
      ) && children.every((field) => !isCompared(field) || alignChildren(left[field], right[field]))
    );
  }

  function alignChildren(before: unknown, after: unknown): boolean {
    if (before === null || after === null) return before === after;
    if (!Array.isArray(before) || !Array.isArray(after)) return align(before as Node, after as Node);
    return before.length === after.length && before.every((child, index) => align(child, after[index]));
  }

  if (!align(old, edited)) return undefined;
  return {
    editedDefs,
    editedBlocks: blocks.map(([block]) => block),
    apply() {
      for (const [before, after] of pairs) moveTo(before, after);
      for (const [before, { start, end, parameters, body }] of blocks) Object.assign(before, { start, end, parameters, body });
    },
  };
}

const OF_BODY = new Set(["body", "bodyAt", "digest"]);

function moveTo(node: Node, edited: Node): void {
  if (node.kind === "def" && edited.kind === "def") {
    if (node.digest !== edited.digest) node.body = null;
    else if (node.body && node.start !== edited.start) shiftOffsets(node.body, edited.start - node.start);
    node.digest = edited.digest;
    node.bodyAt = edited.bodyAt;
  }
  node.start = edited.start;
  node.end = edited.end;
  for (const field of shapeOf(node).offsets) fieldsOf(node)[field] = fieldsOf(edited)[field];
}
