import { MAX_NESTING, tooDeep } from "../limits";
import type { SyntaxNode } from "../tree";
import { words } from "../vocabulary";
import { expressionTranslators } from "./expressions";
import format from "./format.json";
import { literalTranslators } from "./literals";
import { patternTranslators } from "./patterns";
import { statementTranslators } from "./statements";
import { blank, make } from "./translation";

// Prism serializes its nodes in post-order: a type, an id, a location, flags, and the fields that `format.json` lists.
// Its own decoder takes as long as the parse, for it spells out every name and string. We need only their places.

/** What a Prism file holds before its nodes. */
interface Head {
  comments: SyntaxNode[];
  /** Those that no Ruby would accept. */
  errors: SyntaxNode[];
}

const [NO_NODE, BODY_MARK, BODY_MARK_BYTES] = [0, 255, 8];
const [MAGIC_BYTES, SOURCE_HASH_BYTES, DOUBLE_BYTES] = [9, 8, 8];
const SYNTAX_LEVEL = 0;

/** As the grammar's wrappers, these are no level of nesting to a reader. */
const WRAPPERS = words("StatementsNode BlockNode ElseNode ArgumentsNode KeywordHashNode WhenNode AssocNode");
const LEVELS = format.nodes.map(([name = ""]) => Number(!WRAPPERS.has(name)));

type Builder = (reader: RecordReader, location: SyntaxNode, flags: number) => SyntaxNode | null;

const TRANSLATORS: Record<string, unknown> = {
  ...expressionTranslators,
  ...statementTranslators,
  ...patternTranslators,
  ...literalTranslators,
};

const builders: (Builder | undefined)[] = format.nodes.map(() => undefined);

/** As for our own codec, code that names its fields is several times as fast as a loop over them. */
function builderFor([name = "", ...steps]: readonly string[]): Builder {
  const fields = steps.map((step) => step.split(" ") as [method: string, field?: string]);
  const reads = fields.map(([method, field]) =>
    field ? `const ${field} = reader.${method}(${method === "nodes" ? `${field}Size` : ""})` : `reader.${method}()`,
  );
  const named = (test: RegExp): string[] => fields.flatMap(([method, field]) => (field && test.test(method) ? field : []));
  const made = TRANSLATORS[name]
    ? `translate({ location, flags, ${named(/^node|ocation$/)} }, reader.text)`
    : `make("other", location, [${named(/^node/).reverse()}].flat())`;
  const code = `return (reader, location, flags) => { ${reads.join(";")}; return ${made} }`;
  return new Function("translate, make", code)(TRANSLATORS[name], make);
}

/** Reads one file that Prism has serialized, and translates each node as it comes. */
export class RecordReader {
  private at = MAGIC_BYTES;
  private readonly stack: (SyntaxNode | null)[] = [];
  /** Of each node on the stack. */
  private readonly heights: number[] = [];
  private top = 0;
  /** The offset in the text of each byte, where the two differ. */
  private readonly offsets: Int32Array | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    readonly text: string,
    byteCount: number,
  ) {
    this.offsets = byteCount === text.length ? undefined : offsetsOfBytes(text, byteCount);
  }

  head(): Head {
    const [comments, errors]: [SyntaxNode[], SyntaxNode[]] = [[], []];
    this.string();
    this.number();
    this.at += SOURCE_HASH_BYTES;
    this.numbers();
    for (let left = this.number(); left > 0; left--) {
      this.number();
      comments.push(make("comment", this.location()));
    }
    // The comments of each node, the magic comments, and `__END__`.
    for (let left = this.number(); left > 0; left--) [this.number(), this.numbers()];
    for (let left = 2 * this.number(); left > 0; left--) this.location();
    this.maybeLocation();
    for (const isError of [true, false]) {
      for (let left = this.number(); left > 0; left--) {
        const [type, , location, level] = [this.number(), this.string(), this.location(), this.byte()];
        if (isError && level === SYNTAX_LEVEL && !format.harmlessErrors.includes(type)) errors.push(location);
      }
    }
    this.byte();
    return { comments, errors };
  }

  /** Ask behind the head. */
  root(): SyntaxNode {
    const { bytes, stack, heights } = this;
    const end = this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24);
    this.number();
    while (this.at < end) {
      const type = bytes[this.at++] as number;
      if (type === BODY_MARK) {
        this.at += BODY_MARK_BYTES;
        continue;
      }
      const above = this.top;
      const node = type === NO_NODE ? null : this.record(type - 1);
      let height = 0;
      for (let at = this.top; at < above; at++) if ((heights[at] as number) > height) height = heights[at] as number;
      if (height > MAX_NESTING + 1) throw tooDeep();
      heights[this.top] = node ? height + (LEVELS[type - 1] as number) : 0;
      stack[this.top++] = node;
    }
    return stack[0] as SyntaxNode;
  }

  private record(index: number): SyntaxNode | null {
    this.number();
    builders[index] ??= builderFor(format.nodes[index] as string[]);
    return builders[index](this, this.location(), this.number());
  }

  node(): SyntaxNode | null {
    return this.stack[--this.top] as SyntaxNode | null;
  }

  nodes(count: number): SyntaxNode[] {
    const nodes = new Array<SyntaxNode>(count);
    for (let at = count - 1; at >= 0; at--) nodes[at] = this.stack[--this.top] as SyntaxNode;
    return nodes;
  }

  location(): SyntaxNode {
    const start = this.number();
    const end = start + this.number();
    const { offsets, text } = this;
    return offsets ? blank(offsets[start] ?? text.length, offsets[end] ?? text.length) : blank(start, end);
  }

  maybeLocation(): SyntaxNode | null {
    return this.byte() === 0 ? null : this.location();
  }

  byte(): number {
    return this.bytes[this.at++] as number;
  }

  number(): number {
    const { bytes } = this;
    let byte = bytes[this.at++] as number;
    let number = byte & 0x7f;
    for (let shift = 7; byte > 0x7f; shift += 7) {
      byte = bytes[this.at++] as number;
      number |= (byte & 0x7f) << shift;
    }
    return number;
  }

  // The rest are only passed over.

  numbers(): void {
    for (let left = this.number(); left > 0; left--) this.number();
  }

  string(): void {
    const length = this.number();
    this.at += length;
  }

  integer(): void {
    this.byte();
    this.numbers();
  }

  double(): void {
    this.at += DOUBLE_BYTES;
  }
}

function offsetsOfBytes(text: string, byteCount: number): Int32Array {
  const offsets = new Int32Array(byteCount);
  for (let unit = 0, byte = 0; unit < text.length; unit++) {
    const code = text.codePointAt(unit) as number;
    for (let left = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4; left > 0; left--) offsets[byte++] = unit;
    if (code >= 0x10000) unit++;
  }
  return offsets;
}
