import { ByteReader, type ByteWriter, type StringTable } from "./bytes";
import type { Block, Def, Node, Parameter } from "./nodes";
import { byKind, type FieldType, forEachChild, SHAPES } from "./shapes";

// A node is its kind's number, its start as a distance from its parent's, its length, and its fields in order.
// Where a value can be null, zero stands for that and all others are one more. A block's body stands behind its size.

/** Writes a program, and returns where it stands. The bodies of its outermost methods go apart, to be decoded on demand. */
export function encode(program: Node, bytes: ByteWriter): number {
  const writer = new NodeWriter(bytes);
  for (const def of outermostDefs(program)) {
    def.bodyAt = bytes.length;
    writer.node(def.body, 0);
    def.body = null;
  }
  const programAt = bytes.length;
  writer.node(program, 0);
  return programAt;
}

/** With the node come the methods in it whose bodies stand apart, as `outermostDefs` would find them. */
export function decode(bytes: Uint8Array, strings: StringTable, at: number): { node: Node; defs: Def[] } {
  const reader = new NodeReader(bytes, strings, at);
  return { node: reader.node(0) as Node, defs: reader.defs };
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

const writeNode = byKind<(node: Node, writer: NodeWriter, base: number) => void>(
  "node, writer, base",
  ({ kind, fields }, index) =>
    [
      `writer.head(${index + 1}, node.start - base, node.end - node.start)`,
      ...(kind === "block" ? ["writer.block(node)"] : fields.map(([name, type]) => `writer.${type}(node.${name}, node.start)`)),
    ].join(";"),
);

class NodeWriter implements Record<FieldType, unknown> {
  constructor(private readonly bytes: ByteWriter) {}

  head(kind: number, distance: number, length: number): void {
    this.bytes.integer(kind);
    this.bytes.signed(distance);
    this.bytes.signed(length);
  }

  node(node: Node | null, base: number): void {
    if (node) writeNode(node, this, base);
    else this.bytes.integer(0);
  }

  nodes(nodes: readonly Node[] | null, base: number): void {
    this.bytes.integer(nodes ? nodes.length + 1 : 0);
    if (nodes) for (let at = 0; at < nodes.length; at++) writeNode(nodes[at] as Node, this, base);
  }

  block({ start, parameters, defines, body }: Block): void {
    this.nodes(parameters, start);
    this.boolean(defines);
    const sizeAt = this.bytes.openSection();
    this.node(body, start);
    this.bytes.closeSection(sizeAt);
  }

  string(text: string): void {
    this.bytes.string(text);
  }

  maybeString(text: string | null): void {
    this.boolean(text !== null);
    if (text !== null) this.bytes.string(text);
  }

  stringList(texts: readonly string[]): void {
    this.bytes.integer(texts.length);
    for (const text of texts) this.bytes.string(text);
  }

  offset(offset: number, base: number): void {
    this.bytes.signed(offset - base);
  }

  maybeNumber(number: number | null): void {
    this.bytes.integer(number === null ? 0 : number + 1);
  }

  boolean(truth: boolean): void {
    this.bytes.integer(truth ? 1 : 0);
  }
}

type Builder = (reader: NodeReader, start: number, end: number) => Node;

/** One object literal for each kind: V8 builds and stores those far more cheaply than objects filled in a loop. */
const BUILDERS = SHAPES.map(({ kind, fields, slots }): Builder => {
  if (kind === "block") return (reader, start, end) => new StoredBlock(reader, start, end);
  const values = [
    ...fields.map(([name, type]) => `${name}: reader.${type}(start)`),
    ...slots.map((name) => `${name}: undefined`),
  ];
  return new Function("reader, start, end", `return { kind: "${kind}", start, end, ${values.join(", ")} };`) as Builder;
});

/** Its body is decoded when it is first read. Most load-time code stands in examples, which the replay never runs. */
class StoredBlock implements Block {
  readonly kind = "block";
  parameters: Parameter[];
  defines: boolean;
  moment: unknown;
  trace: unknown;
  flow: unknown;
  private decoded: Node | undefined;
  private readonly bodyAt: number;
  /** An edit may move the block before its body. */
  private readonly base: number;

  constructor(
    private readonly reader: NodeReader,
    public start: number,
    public end: number,
  ) {
    this.parameters = reader.nodes(start) as Parameter[];
    this.defines = reader.boolean();
    const size = reader.sectionSize();
    this.bodyAt = reader.at;
    this.base = start;
    // It may hold a `def`, which the reader must list.
    if (this.defines) this.decoded = reader.node(start) as Node;
    else reader.at += size;
  }

  get body(): Node {
    if (this.decoded) return this.decoded;
    this.reader.at = this.bodyAt;
    this.decoded = this.reader.node(this.base) as Node;
    return this.decoded;
  }

  set body(body: Node) {
    this.decoded = body;
  }
}

const NOTHING: readonly never[] = [];

const DEF = SHAPES.findIndex(({ kind }) => kind === "def") + 1;

class NodeReader extends ByteReader implements Record<FieldType, unknown> {
  readonly defs: Def[] = [];
  node(base: number): Node | null {
    const kind = this.integer();
    if (kind === 0) return null;
    const start = base + this.signed();
    const node = (BUILDERS[kind - 1] as Builder)(this, start, start + this.signed());
    if (kind === DEF && (node as Def).bodyAt !== 0) this.defs.push(node as Def);
    return node;
  }

  nodes(base: number): readonly Node[] | null {
    const count = this.integer() - 1;
    if (count <= 0) return count === 0 ? NOTHING : null;
    const nodes = new Array<Node>(count);
    for (let at = 0; at < count; at++) nodes[at] = this.node(base) as Node;
    return nodes;
  }

  maybeString(): string | null {
    return this.boolean() ? this.string() : null;
  }

  stringList(): readonly string[] {
    const length = this.integer();
    return length === 0 ? NOTHING : Array.from({ length }, () => this.string());
  }

  offset(base: number): number {
    return base + this.signed();
  }

  maybeNumber(): number | null {
    const number = this.integer();
    return number === 0 ? null : number - 1;
  }

  boolean(): boolean {
    return this.integer() === 1;
  }
}
