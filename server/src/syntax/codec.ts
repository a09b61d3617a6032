import type { EncodedCode } from "./facts";
import type { Def, Node } from "./nodes";
import { fieldsOf, forEachChild, SHAPES, type Shape, shapeOf } from "./shapes";

// A value is one variable-length integer: a tag in its low bits, and a payload above them.
const TAG_BITS = 3;
const TAG = { null: 0, boolean: 1, number: 2, string: 3, list: 4, node: 5 };

/** Encodes a program. The bodies of its outermost methods go apart, so that each is decoded only when asked for. */
export function encode(program: Node): EncodedCode {
  const stringIds = new Map<string, number>();
  let bytes = new Uint8Array(4096);
  let length = 0;

  function writeInteger(integer: number): void {
    if (length + 8 > bytes.length) {
      const grown = new Uint8Array(bytes.length * 2);
      grown.set(bytes);
      bytes = grown;
    }
    let rest = integer >>> 0;
    for (; rest > 0x7f; rest >>>= 7) bytes[length++] = (rest & 0x7f) | 0x80;
    bytes[length++] = rest;
  }

  function write(value: unknown): void {
    if (typeof value === "string") {
      let id = stringIds.get(value);
      if (id === undefined) {
        id = stringIds.size;
        stringIds.set(value, id);
      }
      writeInteger((id << TAG_BITS) | TAG.string);
    } else if (typeof value === "number") writeInteger((value << TAG_BITS) | TAG.number);
    else if (typeof value === "boolean") writeInteger((Number(value) << TAG_BITS) | TAG.boolean);
    else if (value === null) writeInteger(TAG.null);
    else if (Array.isArray(value)) {
      writeInteger((value.length << TAG_BITS) | TAG.list);
      for (const item of value) write(item);
    } else {
      const node = value as Node;
      const shape = shapeOf(node);
      writeInteger((shape.id << TAG_BITS) | TAG.node);
      writeInteger(node.start);
      writeInteger(node.end - node.start);
      for (const field of shape.children) write(fieldsOf(node)[field]);
      for (const field of shape.plain) write(fieldsOf(node)[field]);
    }
  }

  for (const def of outermostDefs(program)) {
    def.bodyAt = length;
    write(def.body);
    def.body = null;
  }
  const programAt = length;
  write(program);
  return { strings: [...stringIds.keys()], bytes: bytes.slice(0, length), programAt };
}

const NOTHING: readonly never[] = [];

export function decode({ strings, bytes }: EncodedCode, from: number): Node {
  let at = from;

  function readInteger(): number {
    let integer = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = bytes[at++] as number;
      integer |= (byte & 0x7f) << shift;
      if (!(byte & 0x80)) return integer;
    }
  }

  function read(): unknown {
    const head = readInteger();
    const payload = head >>> TAG_BITS;
    switch (head & ((1 << TAG_BITS) - 1)) {
      case TAG.node: {
        const shape = SHAPES[payload] as Shape;
        const start = readInteger();
        return shape.build(start, start + readInteger(), read);
      }
      case TAG.list: {
        if (payload === 0) return NOTHING;
        const list = new Array<unknown>(payload);
        for (let index = 0; index < payload; index++) list[index] = read();
        return list;
      }
      case TAG.string:
        return strings[payload];
      case TAG.number:
        return payload;
      case TAG.boolean:
        return payload === 1;
      default:
        return null;
    }
  }

  return read() as Node;
}

/** In the order in which the outline numbers them as units. */
export function outermostDefs(program: Node): Def[] {
  const defs: Def[] = [];
  const visit = (node: Node): void => {
    if (node.kind === "def") defs.push(node);
    else forEachChild(node, visit);
  };
  visit(program);
  return defs;
}
