import { NONE } from "../../graph/model/lists";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { isCallable } from "../../graph/model/modules";
import { cap } from "../../syntax/caps";
import type { Def, Node } from "../../syntax/nodes";
import { contains } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import { USE, useKey } from "../../syntax/uses";
import { EVALUATORS, SENDERS } from "../../syntax/vocabulary";
import type { Expression } from "../flow/flow";
import type { Inference } from "../inference";

/** The code that a block runs is followed through this many methods. */
const MAX_FOLLOWED_UNITS = cap(200);

/**
 * The method that puts a `method_missing` in place, yields, and takes it away again. Such a handler stands only while
 * that method's block runs.
 */
export function lenderOf({ stamp, owner, name, definedAt }: MethodEntry): Def | undefined {
  const lender = stamp.runsAtAnyTime && definedAt?.node.kind === "def" ? definedAt.node : undefined;
  const steps = lender ? owner.methods.get(name)?.filter((each) => each.definedAt?.node === lender) : undefined;
  const last = steps?.at(-1);
  return last &&
    steps?.some(({ original, kind }) => !original && kind === "definition") &&
    (last.original || !isCallable(last) || last.body.kind === "generated")
    ? lender
    : undefined;
}

/** Whether the code may run inside a block that is given to the lender. It goes by names, and so errs towards yes. */
export function mayRunWhileLent(inference: Inference, lender: Def, { node, scope }: Expression): boolean {
  const { blocks, names } = inference.ask(
    lender,
    "lent to",
    0,
    { blocks: NONE, names: undefined },
    () => extentOf(inference, lender),
    0,
    true,
  );
  if (!names || blocks.some(({ file, node: block }) => file === scope.flow.file && contains(block, node.start))) return true;
  const { def } = scope.flow;
  return def !== null && (def === lender || names.has(def.name === "initialize" ? "new" : def.name));
}

interface Extent {
  blocks: readonly Place[];
  /** The methods that they may call. Undefined where that may be any. */
  names: ReadonlySet<string> | undefined;
}

function extentOf(inference: Inference, lender: Def): Extent {
  const { units, graph } = inference;
  const callers = [USE.sent, USE.sentToSelf].flatMap((kind) => units.using(useKey(kind, lender.name)));
  const blocks = callers.flatMap(({ file, def }) =>
    units
      .flowOf(file, def)
      .sites.flatMap(({ node }) =>
        node.kind === "call" && node.name === lender.name && node.block ? { file, node: node.block } : [],
      ),
  );
  const names = new Set<string>();
  let runsOtherCode = blocks.some(({ node }) => node.kind !== "block");
  const read = (code: Node): void =>
    forEachDescendant(code, (node) => {
      if (node.kind === "call") names.add(node.name);
      runsOtherCode ||= node.kind === "yield" || (node.kind === "call" && RUN_OTHER_CODE.has(node.name));
    });
  for (const { node } of blocks) read(node);
  for (const name of names) {
    if (names.size > MAX_FOLLOWED_UNITS) return { blocks, names: undefined };
    const method = name === "new" ? "initialize" : name;
    for (const { body } of (graph.owners.get(method) ?? []).flatMap(({ methods }) => methods.get(method) ?? []))
      if (body.kind === "def") read(units.flowAround(body.file, body.def).file.bodyOf(body.def));
  }
  return { blocks, names: runsOtherCode ? undefined : names };
}

const RUN_OTHER_CODE = new Set([...SENDERS, ...EVALUATORS, "call", "load", "require", "require_relative"]);
