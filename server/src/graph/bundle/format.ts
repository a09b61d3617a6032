import type { Node } from "../../syntax/nodes";
import { forEachChild } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { BuiltIns } from "../built-ins/built-ins";
import { GapsOfComputedNames } from "../gaps/computed-names";
import { Gaps } from "../gaps/gaps";
import { Graph } from "../graph";
import { LoadOrder } from "../loading/load-order";
import { LoadPath } from "../loading/load-path";
import { NONE } from "../model/lists";
import { NATIVE, NO_METHODS, RubyModule } from "../model/modules";
import { BUILT_IN, MAYBE_BUILT_IN } from "../model/timeline";
import { EVERY_MODULE, FALSE, NIL, TRUE, UNKNOWN } from "../model/values";
import { Locals } from "../replay/frame";

/** A web of objects as plain data. Each value is one word: a tag, and a number that the tag explains. */
export interface Frozen {
  /** For each object its layout with a bit for each field that is not as usual, and then those fields; or its kind of collection, its length, and its items. */
  words: Int32Array;
  /** Where each object's words begin. The first object is the root. */
  starts: Int32Array;
  layouts: Layout[];
  /** The strings of one byte a letter, in a row. The slices of one long string would be slow to compare. */
  text: Uint8Array;
  textEnds: Int32Array;
  /** The other strings, and the numbers that fit no word. */
  rare: (string | number)[];
  /** Three numbers for each syntax node: its file, its unit, and its place in that. */
  nodes: Int32Array;
}

export interface Layout {
  /** Its place in `CLASSES`. */
  class: number;
  fields: string[];
  /** The fields that hold a syntax node, for which a file must be decoded. */
  nodeFields: string[];
  /** The words of its first object. Most fields are the same in the others. */
  usual: number[];
}

export const LAYOUT_BITS = 10;

/** Only so many of the last fields have a bit. The others are always written. */
const FIELDS_WITH_BITS = 30 - LAYOUT_BITS;

export function bitOfField(index: number, count: number): number {
  return count - index > FIELDS_WITH_BITS ? 0 : 1 << (LAYOUT_BITS + count - index - 1);
}

export const TAG = { integer: 0, object: 1, text: 2, rare: 3, constant: 4, file: 5, node: 6 } as const;
export const TAG_BITS = 3;
export const COLLECTION = {
  array: -1,
  map: -2,
  set: -3,
  regexp: -4,
  mapOfObjects: -5,
  indexedMap: -6,
  indexedMapOfObjects: -7,
} as const;

export const CLASSES: readonly { prototype: object }[] = [
  Object,
  RubyModule,
  Locals,
  Graph,
  Gaps,
  GapsOfComputedNames,
  LoadOrder,
  LoadPath,
  BuiltIns,
];

/** Values that are compared by identity. The graph's tracer follows them. */
export const CONSTANTS: readonly unknown[] = [
  ...[undefined, null, true, false, NONE, NO_METHODS, NATIVE, BUILT_IN, MAYBE_BUILT_IN],
  ...[UNKNOWN, EVERY_MODULE, NIL, TRUE, FALSE],
];

/** In an order that every decoding of the unit repeats. */
export function forEachNodeOf(file: SourceFile, unit: number, visit: (node: Node) => void): void {
  const descend = (node: Node): void => {
    visit(node);
    if (node.kind !== "def" || node.bodyAt === 0) return forEachChild(node, descend);
    if (node.target) descend(node.target);
    node.parameters.forEach(descend);
  };
  const def = file.unit(unit);
  descend(def ? file.bodyOf(def) : file.program);
}
