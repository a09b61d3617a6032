import type { Node } from "../../../syntax/nodes";
import { HOLE_MARKS, holeIndex } from "../../../syntax/vocabulary";
import { extended } from "../../model/lists";
import type { Value } from "../../model/values";
import { ANY_NAME, forgetContents, NIL, UNKNOWN } from "../../model/values";
import type { Frame } from "../frame";
import type { Replay } from "../replay";

/** `isOpen` says that a splat of unknown length stands among the values, as one unknown. */
export function evaluateList(replay: Replay, nodes: readonly Node[], frame: Frame): { values: Value[]; isOpen: boolean } {
  let values: Value[] = [];
  let isOpen = false;
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at] as Node;
    const isSplat = node.kind === "splat";
    const value = replay.evaluate(isSplat ? node.value : node, frame);
    if (!isSplat || value.kind === "text" || value.kind === "module") values = extended(values, value);
    else if (value.kind === "list" && value.items) values.push(...value.items);
    else if (value !== NIL) {
      values = extended(values, UNKNOWN);
      isOpen = true;
    }
  }
  return { values, isOpen };
}

/** What `#{value}` gives. */
export function textOf(value: Value): string {
  if (value.kind === "text") return value.text;
  if (value.kind === "module") return value.name ?? ANY_NAME;
  return value.kind === "plain" && !(value.value instanceof RegExp) ? String(value.value ?? "") : ANY_NAME;
}

/** A name from an evaluated string, with its `#{…}` filled in. */
export function filled(name: string, { holes }: Frame): string {
  return holes.length === 0 ? name : withHolesFilled(name, holes);
}

function withHolesFilled(name: string, holes: readonly string[]): string {
  return name.replace(HOLE_MARKS, (mark) => holes[holeIndex(mark)] ?? ANY_NAME);
}

/** An empty collection that is handed on is there to be filled. */
export function forgetIfEmpty(value: Value): void {
  if ((value.kind === "list" && value.items?.length === 0) || (value.kind === "table" && value.pairs?.length === 0))
    forgetContents(value);
}
