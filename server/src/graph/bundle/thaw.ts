import type { Node } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import { RubyModule } from "../model/modules";
import { BUILT_IN } from "../model/timeline";
import type { Tracer } from "../records/traces";
import type { Frozen, Layout } from "./format";
import { bitOfField, CLASSES, COLLECTION, CONSTANTS, forEachNodeOf, LAYOUT_BITS, TAG, TAG_BITS } from "./format";
import { searchIn } from "./key-index";
import { indexedMap, lazyMap, lazySet } from "./lazy-collections";

const LAYOUT_MASK = (1 << LAYOUT_BITS) - 1;

/** A string cannot change, so all graphs of one layer share those that have been thawed. */
const TEXTS = new WeakMap<Frozen, (string | undefined)[]>();

/**
 * Brings frozen objects to life as they are reached. A map or a set is filled when it is first used, and a file is decoded when
 * one of its nodes is first read, so that most of a bundle is never made.
 */
export class Thawer {
  readonly modules: RubyModule[] = [];
  private readonly objects: (object | undefined)[];
  private readonly texts: (string | undefined)[];
  private readonly letters: Buffer;
  private readonly constants: readonly unknown[];
  private readonly makers: (Maker | undefined)[] = [];
  private readonly unitNodes = new Map<SourceFile, Node[][]>();
  /** Objects that are made, and have no contents yet. A list, since recursion would overflow the stack. */
  private readonly empty: number[] = [];

  constructor(
    private readonly frozen: Frozen,
    private readonly files: readonly SourceFile[],
    tracer: Tracer,
  ) {
    this.objects = new Array(frozen.starts.length);
    this.texts = TEXTS.get(frozen) ?? new Array(frozen.textEnds.length);
    TEXTS.set(frozen, this.texts);
    this.letters = Buffer.from(frozen.text.buffer, frozen.text.byteOffset, frozen.text.length);
    this.constants = [...CONSTANTS, tracer];
  }

  get root(): object {
    const root = this.objectAt(0);
    this.fillAll();
    return root;
  }

  valueOf(word: number): unknown {
    const number = word >> TAG_BITS;
    switch (word & ((1 << TAG_BITS) - 1)) {
      case TAG.integer:
        return number;
      case TAG.object:
        return this.objects[number] ?? this.objectAt(number);
      case TAG.text:
        return this.texts[number] ?? this.textAt(number);
      case TAG.constant:
        return this.constants[number];
      case TAG.file:
        return this.files[number];
      case TAG.node:
        return this.nodeAt(number);
      default:
        return this.frozen.rare[number];
    }
  }

  private textAt(number: number): string {
    const { textEnds } = this.frozen;
    this.texts[number] = this.letters.toString("latin1", number === 0 ? 0 : textEnds[number - 1], textEnds[number]);
    return this.texts[number];
  }

  private nodeAt(number: number): Node {
    const { nodes } = this.frozen;
    const [file, unit] = [this.files[nodes[3 * number] as number] as SourceFile, nodes[3 * number + 1] as number];
    file.decodeLoadTimeCode();
    const units = this.unitNodes.get(file) ?? [];
    if (!units[unit]) {
      const all: Node[] = [];
      forEachNodeOf(file, unit, (node) => all.push(node));
      units[unit] = all;
      this.unitNodes.set(file, units);
    }
    return units[unit][nodes[3 * number + 2] as number] as Node;
  }

  private objectAt(number: number): object {
    const { words, starts } = this.frozen;
    const start = starts[number] as number;
    const kind = words[start] as number;
    const object = kind >= 0 ? this.makerOf(kind).make() : this.collectionAt(start);
    this.objects[number] = object;
    if (object instanceof RubyModule) this.modules.push(object);
    if (kind >= 0 || kind === COLLECTION.array) this.empty.push(number);
    return object;
  }

  private collectionAt(start: number): object {
    const { words } = this.frozen;
    const [kind, length, first] = [words[start], words[start + 1] as number, start + 2];
    if (kind === COLLECTION.array) return length === 0 ? [] : new Array(length);
    if (kind === COLLECTION.regexp) return new RegExp(this.valueAt(first) as string, this.valueAt(first + 1) as string);
    if (kind === COLLECTION.set)
      return lazySet((set) => {
        for (let at = first; at < first + length; at++) set.add(this.valueAt(at));
        this.fillAll();
      });
    const isOfObjects = kind === COLLECTION.mapOfObjects || kind === COLLECTION.indexedMapOfObjects;
    const revive = isOfObjects ? this.revive : undefined;
    const fill = (map: Map<unknown, unknown>): void => {
      for (let at = first; at < first + length; at += 2)
        map.set(this.valueAt(at), isOfObjects ? words[at + 1] : this.valueAt(at + 1));
      this.fillAll();
    };
    if (kind === COLLECTION.map || kind === COLLECTION.mapOfObjects) return lazyMap(fill, revive);
    const search = searchIn(this.frozen, first, length);
    return indexedMap(fill, revive, (key) => {
      const at = search(key);
      return at === undefined ? undefined : { held: isOfObjects ? words[at] : this.revive(words[at] as number) };
    });
  }

  private readonly revive = (word: number): unknown => {
    const value = this.valueOf(word);
    this.fillAll();
    return value;
  };

  private valueAt(at: number): unknown {
    return this.valueOf(this.frozen.words[at] as number);
  }

  private fillAll(): void {
    const { words, starts, layouts } = this.frozen;
    for (let number = this.empty.pop(); number !== undefined; number = this.empty.pop()) {
      const start = starts[number] as number;
      const kind = words[start] as number;
      const object = this.objects[number] as unknown[];
      if (kind >= 0) this.makerOf(kind).fill(object, this, words, start, (layouts[kind & LAYOUT_MASK] as Layout).usual);
      else for (let at = 0; at < object.length; at++) object[at] = this.valueAt(start + 2 + at);
    }
  }

  private makerOf(head: number): Maker {
    const layout = head & LAYOUT_MASK;
    this.makers[layout] ??= makerFor(this.frozen.layouts[layout] as Layout);
    return this.makers[layout];
  }
}

interface Maker {
  make(): object;
  fill(object: object, thawer: Thawer, words: Int32Array, at: number, usual: readonly number[]): void;
}

const MAKERS = new Map<string, Maker>();

/** As for syntax nodes, code that names its fields gives objects the very layout of those that the replay makes. */
function makerFor(layout: Layout): Maker {
  const { fields, nodeFields } = layout;
  const key = JSON.stringify([layout.class, fields, nodeFields]);
  const known = MAKERS.get(key);
  if (known) return known;
  if (!fields.every((field) => /^[a-z]\w*$/i.test(field))) throw new Error("the stored layer has a field that is no name");
  const { prototype } = CLASSES[layout.class] as { prototype: object };
  const plain = fields.filter((field) => !nodeFields.includes(field)).map((field) => `${field}: undefined`);
  const steps = fields.map((field, index) => {
    const bit = bitOfField(index, fields.length);
    const word = bit === 0 ? "words[at++]" : `head & ${bit} ? words[at++] : usual[${index}]`;
    return nodeFields.includes(field)
      ? `defer(object, "${field}", thawer, ${word})`
      : `object.${field} = thawer.valueOf(${word})`;
  });
  const make =
    prototype === Object.prototype
      ? (new Function(`return { ${plain} }`) as Maker["make"])
      : prototype === RubyModule.prototype
        ? (): object => new RubyModule(undefined, false, undefined, "source", BUILT_IN)
        : (): object => Object.create(prototype);
  const maker = {
    make,
    fill: new Function("defer", `return (object, thawer, words, at, usual) => { const head = words[at++]; ${steps.join(";")} }`)(
      defer,
    ),
  };
  MAKERS.set(key, maker);
  return maker;
}

interface DeferredNode {
  thawer: Thawer;
  word: number;
  node: unknown;
}

/** One getter for each field's name keeps the objects that have it in one layout. */
const DEFERRED_FIELDS = new Map<string, { slot: symbol; descriptor: PropertyDescriptor }>();

/** Gives an object a field that decodes its node's file when it is read. It is the object's own, so that a spread copies it. */
function defer(object: Record<symbol, DeferredNode>, field: string, thawer: Thawer, word: number): void {
  let deferred = DEFERRED_FIELDS.get(field);
  if (!deferred) {
    const slot = Symbol(field);
    const get = function (this: typeof object): unknown {
      const held = this[slot] as DeferredNode;
      held.node ??= held.thawer.valueOf(held.word);
      return held.node;
    };
    deferred = { slot, descriptor: { get, enumerable: true } };
    DEFERRED_FIELDS.set(field, deferred);
  }
  object[deferred.slot] = { thawer, word, node: undefined };
  Object.defineProperty(object, field, deferred.descriptor);
}
