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
  /** Those that end here, by which of their fields hold a syntax node. */
  numbers: number[];
  firstBranch: LayoutTree | undefined;
  sibling: LayoutTree | undefined;
  /** Most fields hold what they did in the object before. */
  lastValue: unknown;
  lastWord: number;
}

type Marked = Record<symbol, number | undefined>;

const wordOfConstant = (value: unknown): number => tagged(TAG.constant, CONSTANTS.indexOf(value));
const [NULL, TRUE, FALSE] = [wordOfConstant(null), wordOfConstant(true), wordOfConstant(false)];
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
  /** Of the object that is being written. */
  private readonly fieldWords: number[] = [];
  private readonly layouts: Layout[] = [];
  private readonly trees = new Map<object, LayoutTree>(CLASSES.map(({ prototype }) => [prototype, newTree("")]));
  private readonly texts: string[] = [];
  private readonly rare: (string | number)[] = [];
  private nodeCount = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    tracer: Tracer,
  ) {
    this.words = new Int32Array(WORDS_PER_FILE * files.length);
    [...CONSTANTS, tracer].forEach((value, index) => value instanceof Object && this.setWord(value, tagged(TAG.constant, index)));
    files.forEach((file, index) => this.setWord(file, tagged(TAG.file, index)));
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
    this.add(COLLECTION.map);
    this.add(2 * map.size);
    map.forEach(this.writePair);
    let isOfObjects = map.size > 1;
    for (let at = start + 3; at < this.length; at += 2) isOfObjects &&= tagOf(this.words[at] as number) === TAG.object;
    if (isOfObjects) this.words[start] = COLLECTION.mapOfObjects;
    let isIndexed = map.size >= MIN_INDEXED_KEYS;
    for (let at = start + 2; isIndexed && at < this.length; at += 2) isIndexed = tagOf(this.words[at] as number) === TAG.text;
    if (!isIndexed) return;
    this.words[start] = isOfObjects ? COLLECTION.indexedMapOfObjects : COLLECTION.indexedMap;
    for (const slot of indexOfKeys([...map.keys()] as string[])) this.add(slot);
  }

  private readonly writePair = (value: unknown, key: unknown): void => {
    this.add(this.wordFor(key));
    this.add(Array.isArray(value) ? this.wordForUnshared(value) : this.wordFor(value));
  };

  private writeAll(kind: number, items: readonly unknown[]): void {
    this.add(kind);
    this.add(items.length);
    for (let at = 0; at < items.length; at++) this.add(this.wordFor(items[at]));
  }

  private writeFields(object: Record<string, unknown>): void {
    const prototype = Object.getPrototypeOf(object) as object;
    let tree = this.trees.get(prototype);
    if (!tree) throw new Error(`a ${prototype.constructor.name} is no plain data, and cannot be stored`);
    const { fieldWords } = this;
    let count = 0;
    let nodeFields = 0;
    for (const field in object) {
      const value = object[field];
      tree = branchOf(tree, field);
      if (value !== tree.lastValue) {
        tree.lastValue = value;
        tree.lastWord = field === "stamp" && value ? this.wordForUnshared(value) : this.wordFor(value);
      }
      nodeFields = 2 * nodeFields + Number(tagOf(tree.lastWord) === TAG.node);
      fieldWords[count++] = tree.lastWord;
    }
    tree.numbers[nodeFields] ??= this.addLayout(object, fieldWords.slice(0, count));
    this.writeUnusual(tree.numbers[nodeFields] as number);
  }

  private addLayout(object: object, usual: number[]): number {
    const [prototype, fields] = [Object.getPrototypeOf(object), Object.keys(object)];
    const nodeFields = fields.filter((_, at) => tagOf(usual[at] as number) === TAG.node);
    if (this.layouts.length === 1 << LAYOUT_BITS) throw new Error("the objects have too many layouts to be stored");
    return this.layouts.push({ class: CLASSES.findIndex((each) => each.prototype === prototype), fields, nodeFields, usual }) - 1;
  }

  private writeUnusual(layout: number): void {
    const { fieldWords, length: start } = this;
    const { usual } = this.layouts[layout] as Layout;
    const words = withRoom(this.words, start + 1 + usual.length);
    let head = layout;
    let end = start + 1;
    for (let index = 0; index < usual.length; index++) {
      const word = fieldWords[index] as number;
      const bit = bitOfField(index, usual.length);
      if (bit !== 0 && word === usual[index]) continue;
      head |= bit;
      words[end++] = word;
    }
    words[start] = head;
    this.words = words;
    this.length = end;
  }

  private add(word: number): void {
    if (this.length === this.words.length) this.words = withRoom(this.words, this.length + 1);
    this.words[this.length++] = word;
  }

  private wordFor(value: unknown): number {
    if (value === undefined) return TAG.constant;
    if (value === null) return NULL;
    if (typeof value === "object") return (value as Marked)[this.mark] ?? this.setWord(value, this.newWordFor(value));
    if (typeof value === "boolean") return value ? TRUE : FALSE;
    if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) < MAX_INTEGER) return tagged(TAG.integer, value);
    return this.known.get(value) ?? this.addText(value);
  }

  /** Nothing compares stamps by identity, and a map's lists are its own. They are a third of all objects, and need no mark. */
  private wordForUnshared(object: object): number {
    return (object as Marked)[this.mark] ?? this.enqueue(object);
  }

  private setWord(object: object, word: number): number {
    (object as Marked)[this.mark] = word;
    return word;
  }

  private newWordFor(object: object): number {
    if (object instanceof SourceFile) throw new Error(`${object.path} is not of the bundle, and cannot be stored`);
    return !Array.isArray(object) && isWrittenNode(object) ? tagged(TAG.node, this.nodeCount++) : this.enqueue(object);
  }

  private enqueue(object: object): number {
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

function newTree(field: string): LayoutTree {
  return { field, numbers: [], firstBranch: undefined, sibling: undefined, lastValue: undefined, lastWord: TAG.constant };
}

/** The branch that is taken goes first, since objects of one kind come in runs. */
function branchOf(tree: LayoutTree, field: string): LayoutTree {
  let before: LayoutTree | undefined;
  let branch = tree.firstBranch;
  if (branch?.field === field) return branch;
  for (; branch && branch.field !== field; branch = branch.sibling) before = branch;
  if (before && branch) before.sibling = branch.sibling;
  branch ??= newTree(field);
  branch.sibling = tree.firstBranch;
  tree.firstBranch = branch;
  return branch;
}

function tagged(tag: number, number: number): number {
  return (number << TAG_BITS) | tag;
}

function tagOf(word: number): number {
  return word & ((1 << TAG_BITS) - 1);
}
