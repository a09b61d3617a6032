import { SourceFile } from "../../syntax/source-file";
import { withRoom } from "../model/lists";
import type { Tracer } from "../records/traces";
import type { Frozen, Layout } from "./format";
import { bitOfField, CLASSES, COLLECTION, CONSTANTS, forEachNodeOf, LAYOUT_BITS, TAG, TAG_BITS } from "./format";
import { indexOfKeys, MIN_INDEXED_KEYS } from "./key-index";

/** Writes all that can be reached from `root`, which is of no use afterwards. Files and their nodes are only referred to. */
export function freeze(root: object, files: readonly SourceFile[], tracer: Tracer): Frozen {
  return new Freezer(files, tracer).run(root);
}

/** The layouts that begin with the same fields. A field has few successors, and a list of them is quicker than a map. */
interface LayoutTree {
  field: string;
  isNode: boolean;
  number: number | undefined;
  firstBranch: LayoutTree | undefined;
  sibling: LayoutTree | undefined;
}

type Marked = Record<symbol, number | undefined>;

const [TRUE, FALSE] = [true, false].map((truth) => tagged(TAG.constant, CONSTANTS.indexOf(truth))) as [number, number];
const MAX_INTEGER = 2 ** (31 - TAG_BITS);

/** A guess, which spares most of the copying. */
const WORDS_PER_FILE = 800;

class Freezer {
  private readonly known = new Map<unknown, number>();
  /** Each object is marked with its word, since a map of a million of them takes most of the time. */
  private readonly mark = Symbol("word");
  /** The objects that have a number and are yet to be written. The latest goes first, so that what is read together lies together. */
  private readonly waiting: object[] = [];
  private readonly waitingNumbers: number[] = [];
  private objectCount = 0;
  private words: Int32Array;
  private length = 0;
  private readonly layouts: Layout[] = [];
  private readonly trees = new Map<object, LayoutTree>(CLASSES.map(({ prototype }) => [prototype, newTree("", false)]));
  private readonly texts: string[] = [];
  private readonly rare: (string | number)[] = [];
  private nodeCount = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    tracer: Tracer,
  ) {
    this.words = new Int32Array(WORDS_PER_FILE * files.length);
    [...CONSTANTS, tracer].forEach((value, index) => this.known.set(value, tagged(TAG.constant, index)));
    files.forEach((file, index) => this.known.set(file, tagged(TAG.file, index)));
  }

  run(root: object): Frozen {
    this.wordFor(root);
    let starts: Int32Array = new Int32Array(this.words.length >> 2);
    for (let object = this.waiting.pop(); object; object = this.waiting.pop()) {
      starts = withRoom(starts, this.objectCount);
      starts[this.waitingNumbers.pop() as number] = this.length;
      this.write(object);
    }
    let end = 0;
    const textEnds = Int32Array.from(this.texts, ({ length }) => {
      end += length;
      return end;
    });
    const { layouts, rare } = this;
    return {
      words: this.words.subarray(0, this.length),
      starts: starts.subarray(0, this.objectCount),
      layouts,
      text: Buffer.from(this.texts.join(""), "latin1"),
      textEnds,
      rare,
      nodes: this.placeNodes(),
    };
  }

  private write(object: object): void {
    if (Array.isArray(object)) this.writeAll(COLLECTION.array, object);
    else if (object instanceof Map) this.writeMap(object);
    else if (object instanceof Set) this.writeAll(COLLECTION.set, [...object]);
    else if (object instanceof RegExp) this.writeAll(COLLECTION.regexp, [object.source, object.flags]);
    else this.writeFields(object as Record<string, unknown>);
  }

  private writeMap(map: Map<unknown, unknown>): void {
    const start = this.length;
    this.writeAll(COLLECTION.map, keysAndValuesOf(map));
    let isOfObjects = map.size > 1;
    for (let at = start + 3; at < this.length; at += 2) isOfObjects &&= tagOf(this.words[at] as number) === TAG.object;
    if (isOfObjects) this.words[start] = COLLECTION.mapOfObjects;
    let isIndexed = map.size >= MIN_INDEXED_KEYS;
    for (let at = start + 2; isIndexed && at < this.length; at += 2) isIndexed = tagOf(this.words[at] as number) === TAG.text;
    if (!isIndexed) return;
    this.words[start] = isOfObjects ? COLLECTION.indexedMapOfObjects : COLLECTION.indexedMap;
    for (const slot of indexOfKeys([...map.keys()] as string[])) this.add(slot);
  }

  private writeAll(kind: number, items: readonly unknown[]): void {
    this.add(kind);
    this.add(items.length);
    for (let at = 0; at < items.length; at++) this.add(this.wordFor(items[at]));
  }

  private writeFields(object: Record<string, unknown>): void {
    const prototype = Object.getPrototypeOf(object) as object;
    let tree = this.trees.get(prototype);
    if (!tree) throw new Error(`a ${prototype.constructor.name} is no plain data, and cannot be stored`);
    const start = this.length;
    this.add(0);
    for (const field in object) {
      const word = this.wordFor(object[field]);
      tree = branchOf(tree, field, tagOf(word) === TAG.node);
      this.add(word);
    }
    tree.number ??= this.addLayout(object, [...this.words.subarray(start + 1, this.length)]);
    this.leaveOutUsual(start, tree.number);
  }

  private addLayout(object: object, usual: number[]): number {
    const [prototype, fields] = [Object.getPrototypeOf(object), Object.keys(object)];
    const nodeFields = fields.filter((_, at) => tagOf(usual[at] as number) === TAG.node);
    if (this.layouts.length === 1 << LAYOUT_BITS) throw new Error("the objects have too many layouts to be stored");
    return this.layouts.push({ class: CLASSES.findIndex((each) => each.prototype === prototype), fields, nodeFields, usual }) - 1;
  }

  private leaveOutUsual(start: number, layout: number): void {
    const { words } = this;
    const { usual } = this.layouts[layout] as Layout;
    let head = layout;
    this.length = start + 1;
    for (let index = 0; index < usual.length; index++) {
      const word = words[start + 1 + index] as number;
      const bit = bitOfField(index, usual.length);
      if (bit !== 0 && word === usual[index]) continue;
      head |= bit;
      words[this.length++] = word;
    }
    words[start] = head;
  }

  private add(word: number): void {
    if (this.length === this.words.length) this.words = withRoom(this.words, this.length + 1);
    this.words[this.length++] = word;
  }

  private wordFor(value: unknown): number {
    if (value === undefined) return TAG.constant;
    if (typeof value === "object" && value !== null) return (value as Marked)[this.mark] ?? this.markObject(value);
    if (typeof value === "boolean") return value ? TRUE : FALSE;
    if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) < MAX_INTEGER) return tagged(TAG.integer, value);
    return this.known.get(value) ?? this.addText(value);
  }

  private markObject(object: object): number {
    const word = this.known.get(object) ?? this.newWordFor(object);
    (object as Marked)[this.mark] = word;
    return word;
  }

  private newWordFor(object: object): number {
    if (object instanceof SourceFile) throw new Error(`${object.path} is not of the bundle, and cannot be stored`);
    if (!Array.isArray(object) && isWrittenNode(object)) return tagged(TAG.node, this.nodeCount++);
    this.waiting.push(object);
    this.waitingNumbers.push(this.objectCount);
    return tagged(TAG.object, this.objectCount++);
  }

  private addText(value: unknown): number {
    if (typeof value !== "string" && typeof value !== "number") throw new Error(`${String(value)} cannot be stored`);
    const word =
      typeof value === "string" && !/[\u0100-\uffff]/.test(value)
        ? tagged(TAG.text, this.texts.push(value) - 1)
        : tagged(TAG.rare, this.rare.push(value) - 1);
    this.known.set(value, word);
    return word;
  }

  private placeNodes(): Int32Array {
    const places = new Int32Array(3 * this.nodeCount);
    let placed = 0;
    this.files.forEach((file, fileNumber) => {
      for (let unit = 0; file.isDecoded && unit <= file.defs.length; unit++) {
        if (file.unit(unit)?.body === null) continue;
        let index = 0;
        forEachNodeOf(file, unit, (node) => {
          const word = (node as object as Marked)[this.mark];
          if (word !== undefined) {
            places.set([fileNumber, unit, index], 3 * (word >> TAG_BITS));
            placed++;
          }
          index++;
        });
      }
    });
    if (placed !== this.nodeCount) throw new Error("a syntax node that belongs to no file cannot be stored");
    return places;
  }
}

/** The replay makes up some calls, as of a hook. Those stand in no file, and are stored as any other object is. */
function isWrittenNode(value: object): boolean {
  const { end, kind, isMadeUp } = value as Record<string, unknown>;
  return end !== undefined && kind !== undefined && isMadeUp === undefined;
}

function keysAndValuesOf(map: Map<unknown, unknown>): unknown[] {
  const items: unknown[] = [];
  map.forEach((value, key) => items.push(key, value));
  return items;
}

function newTree(field: string, isNode: boolean, sibling?: LayoutTree): LayoutTree {
  return { field, isNode, number: undefined, firstBranch: undefined, sibling };
}

function branchOf(tree: LayoutTree, field: string, isNode: boolean): LayoutTree {
  for (let branch = tree.firstBranch; branch; branch = branch.sibling)
    if (branch.field === field && branch.isNode === isNode) return branch;
  tree.firstBranch = newTree(field, isNode, tree.firstBranch);
  return tree.firstBranch;
}

function tagged(tag: number, number: number): number {
  return (number << TAG_BITS) | tag;
}

function tagOf(word: number): number {
  return word & ((1 << TAG_BITS) - 1);
}
