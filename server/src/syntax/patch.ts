import type { Block, Def, ModuleBody, Node, SingletonBody } from "./nodes";
import { statementsOf } from "./reading";
import { fieldsOf, shapeOf, shiftOffsets } from "./shapes";

/** What an edit changed, where it left the rest of the file's load-time steps as they were. */
export interface Patch {
  editedDefs: Def[];
  /** Blocks of the load-time code, such as the body of a test, that define nothing before or after. */
  editedBlocks: Block[];
  statementEdits: StatementEdit[];
  /** Brings the old nodes up to date in place, so that all that refers to them stays true. */
  apply(): void;
}

/** Some statements in a row have given way to others, in a class body that stands in nothing but other such bodies. */
export interface StatementEdit {
  holder: ModuleBody | SingletonBody;
  at: number;
  removed: readonly Node[];
  added: readonly Node[];
}

export function patchBetween(old: Node, edited: Node): Patch | undefined {
  const pairs: [Node, Node][] = [];
  const blocks: [Block, Block][] = [];
  const restated: [StatementEdit, body: Node][] = [];

  /** Leaves nothing behind where it fails. `isOutright` says that the nodes are statements of the file or of such a body. */
  function align(before: Node, after: Node, isOutright = false): boolean {
    if (before.kind !== after.kind) return false;
    const [pairCount, blockCount, editedCount] = [pairs.length, blocks.length, restated.length];
    pairs.push([before, after]);
    if (alignFields(before, after, isOutright)) return true;
    [pairs.length, blocks.length, restated.length] = [pairCount, blockCount, editedCount];
    if (before.kind !== "block" || before.defines || (after as Block).defines) return false;
    blocks.push([before, after as Block]);
    return true;
  }

  function alignBodies(holder: StatementEdit["holder"], body: Node): boolean {
    const [before, after] = [statementsOf(holder.body), statementsOf(body)];
    const shared = Math.min(before.length, after.length);
    let at = 0;
    while (at < shared && align(before[at] as Node, after[at] as Node, true)) at++;
    let behind = 0;
    while (at + behind < shared && align(before.at(-1 - behind) as Node, after.at(-1 - behind) as Node, true)) behind++;
    const [removed, added] = [before.slice(at, before.length - behind), after.slice(at, after.length - behind)];
    restated.push([{ holder, at, removed, added }, body]);
    return true;
  }

  function alignFields(before: Node, after: Node, isOutright: boolean): boolean {
    const { children, values } = shapeOf(before);
    const [left, right] = [fieldsOf(before), fieldsOf(after)];
    const isCompared = (field: string): boolean => before.kind !== "def" || !OF_BODY.has(field);
    const alignField = (field: string): boolean =>
      isOutright && field === "body" && (before.kind === "module" || before.kind === "singleton")
        ? alignBodies(before, right[field] as Node)
        : alignChildren(left[field], right[field], isOutright && before.kind === "sequence");
    return (
      values.every(
        (field) => !isCompared(field) || left[field] === right[field] || String(left[field]) === String(right[field]),
      ) && children.every((field) => !isCompared(field) || alignField(field))
    );
  }

  function alignChildren(before: unknown, after: unknown, isOutright: boolean): boolean {
    if (before === null || after === null) return before === after;
    if (!Array.isArray(before) || !Array.isArray(after)) return align(before as Node, after as Node);
    return before.length === after.length && before.every((child, index) => align(child, after[index], isOutright));
  }

  if (!align(old, edited, true)) return undefined;
  return {
    editedDefs: pairs.flatMap(([before, after]) =>
      before.kind === "def" && before.digest !== (after as Def).digest ? before : [],
    ),
    editedBlocks: blocks.map(([block]) => block),
    statementEdits: restated.map(([each]) => each).filter(({ removed, added }) => removed.length + added.length > 0),
    apply() {
      for (const [before, after] of pairs) moveTo(before, after);
      for (const [before, { start, end, parameters, body }] of blocks) Object.assign(before, { start, end, parameters, body });
      for (const [{ holder, at, removed, added }, body] of restated) {
        const kept = statementsOf(holder.body);
        const statements = [...kept.slice(0, at), ...added, ...kept.slice(at + removed.length)];
        holder.body = body.kind === "sequence" ? Object.assign(body, { body: statements }) : (statements[0] as Node);
      }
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
