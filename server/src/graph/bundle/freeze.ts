import { SourceFile } from "../../syntax/source-file";
import { withRoom } from "../model/lists";
import type { Tracer } from "../records/traces";
import type { Frozen, Layout } from "./format";
import { CLASSES, COLLECTION, CONSTANTS, forEachNodeOf, TAG, TAG_BITS } from "./format";

/** Writes all that can be reached from `root`, which is of no use afterwards. Files and their nodes are only referred to. */
export function freeze(root: object, files: readonly SourceFile[], tracer: Tracer): Frozen {
  return new Freezer(files, tracer).run(root);
}

/** The layouts that begin with the same fields. */
interface LayoutTree {
  number: number | undefined;
  next: Map<string, LayoutTree>;
  nextNode: Map<string, LayoutTree>;
}

type Marked = Record<symbol, number | undefined>;

const MAX_INTEGER = 2 ** (31 - TAG_BITS);

class Freezer {
  private readonly known = new Map<unknown, number>();
  /** Each object is marked with its word, since a map of a million of them takes most of the time. */
  private readonly mark = Symbol("word");
  private readonly objects: object[] = [];
  private words: Int32Array = new Int32Array(1024);
  private length = 0;
  private readonly layouts: Layout[] = [];
  private readonly trees = new Map<object, LayoutTree>(CLASSES.map(({ prototype }) => [prototype, newTree()]));
  private readonly texts: string[] = [];
  private readonly rare: (string | number)[] = [];
  private nodeCount = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    tracer: Tracer,
  ) {
    [...CONSTANTS, tracer].forEach((value, index) => this.known.set(value, tagged(TAG.constant, index)));
    files.forEach((file, index) => this.known.set(file, tagged(TAG.file, index)));
  }

  run(root: object): Frozen {
    this.wordFor(root);
    const starts: number[] = [];
    // The list grows as it is walked.
    for (const object of this.objects) {
      starts.push(this.length);
      this.write(object);
    }
    let end = 0;
    const textEnds = Int32Array.from(this.texts, ({ length }) => {
      end += length;
      return end;
    });
    const { layouts, rare } = this;
    const words = this.words.slice(0, this.length);
    return {
      words,
      starts: Int32Array.from(starts),
      layouts,
      text: this.texts.join(""),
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
      const branches: Map<string, LayoutTree> = tagOf(word) === TAG.node ? tree.nextNode : tree.next;
      tree = branches.get(field);
      if (!tree) {
        tree = newTree();
        branches.set(field, tree);
      }
      this.add(word);
    }
    if (tree.number === undefined) {
      const fields = Object.keys(object);
      const nodeFields = fields.filter((_, at) => tagOf(this.words[start + 1 + at] as number) === TAG.node);
      tree.number =
        this.layouts.push({ class: CLASSES.findIndex((each) => each.prototype === prototype), fields, nodeFields }) - 1;
    }
    this.words[start] = tree.number;
  }

  private add(word: number): void {
    if (this.length === this.words.length) this.words = withRoom(this.words, this.length + 1);
    this.words[this.length++] = word;
  }

  private wordFor(value: unknown): number {
    if (value === undefined) return TAG.constant;
    if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) < MAX_INTEGER) return tagged(TAG.integer, value);
    const marked = typeof value === "object" && value !== null ? (value as Marked) : undefined;
    let word = marked?.[this.mark] ?? this.known.get(value);
    if (word === undefined) {
      word = this.newWordFor(value);
      if (marked) marked[this.mark] = word;
      else this.known.set(value, word);
    }
    return word;
  }

  private newWordFor(value: unknown): number {
    if (typeof value === "string" && !/[\u0100-\uffff]/.test(value)) return tagged(TAG.text, this.texts.push(value) - 1);
    if (typeof value === "string" || typeof value === "number") return tagged(TAG.rare, this.rare.push(value) - 1);
    if (typeof value !== "object" || value instanceof SourceFile) throw new Error(`${String(value)} cannot be stored`);
    if (!isWrittenNode(value as object)) return tagged(TAG.object, this.objects.push(value as object) - 1);
    return tagged(TAG.node, this.nodeCount++);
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
  return "kind" in value && "end" in value && !("isMadeUp" in value);
}

function keysAndValuesOf(map: Map<unknown, unknown>): unknown[] {
  const items: unknown[] = [];
  map.forEach((value, key) => items.push(key, value));
  return items;
}

function newTree(): LayoutTree {
  return { number: undefined, next: new Map(), nextNode: new Map() };
}

function tagged(tag: number, number: number): number {
  return (number << TAG_BITS) | tag;
}

function tagOf(word: number): number {
  return word & ((1 << TAG_BITS) - 1);
}
