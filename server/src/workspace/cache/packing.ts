import { DefaultDeserializer, DefaultSerializer } from "node:v8";

/** A table this large is not copied into V8's format and out again: it stands behind that, where it can be used in place. */
const MIN_BYTES_APART = 64 * 1024;

const ALIGNMENT = 8;

const [INLINE, BYTES_APART, INTEGERS_APART] = [0, 1, 2];

/** Node's own hooks for typed arrays, which its typings leave out. */
interface HostObjects {
  _writeHostObject(view: ArrayBufferView): void;
  _readHostObject(): ArrayBufferView;
}

/** The parts of a value's bytes, to be written in a row: the length of V8's part, that part, and the large tables. */
export function pack(value: unknown): Uint8Array[] {
  const serializer = new DefaultSerializer() as DefaultSerializer & HostObjects;
  const writeInline = serializer._writeHostObject;
  const tables: Uint8Array[] = [];
  serializer._writeHostObject = (view) => {
    const kind = view instanceof Int32Array ? INTEGERS_APART : view instanceof Uint8Array ? BYTES_APART : INLINE;
    const isApart = kind !== INLINE && view.byteLength >= MIN_BYTES_APART;
    serializer.writeUint32(isApart ? kind : INLINE);
    if (!isApart) return writeInline.call(serializer, view);
    serializer.writeUint32(view.byteLength);
    tables.push(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  };
  serializer.writeHeader();
  serializer.writeValue(value);
  const body = serializer.releaseBuffer();
  const head = Buffer.alloc(ALIGNMENT);
  head.writeUInt32LE(body.length);
  return [head, ...[body, ...tables].flatMap((part) => [part, new Uint8Array(aligned(part.length) - part.length)])];
}

/** The bytes must begin at an aligned address, and then belong to the value. */
export function unpack(bytes: Buffer): unknown {
  const length = bytes.readUInt32LE();
  const deserializer = new DefaultDeserializer(bytes.subarray(ALIGNMENT, ALIGNMENT + length)) as DefaultDeserializer &
    HostObjects;
  const readInline = deserializer._readHostObject;
  let at = bytes.byteOffset + ALIGNMENT + aligned(length);
  deserializer._readHostObject = () => {
    const kind = deserializer.readUint32();
    if (kind === INLINE) return readInline.call(deserializer);
    const [start, byteLength] = [at, deserializer.readUint32()];
    at += aligned(byteLength);
    return kind === BYTES_APART
      ? new Uint8Array(bytes.buffer, start, byteLength)
      : new Int32Array(bytes.buffer, start, byteLength / Int32Array.BYTES_PER_ELEMENT);
  };
  deserializer.readHeader();
  return deserializer.readValue();
}

function aligned(length: number): number {
  return Math.ceil(length / ALIGNMENT) * ALIGNMENT;
}
