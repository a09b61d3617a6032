import type { Language } from "web-tree-sitter";
import { interned } from "./names";
import { words } from "./vocabulary";

/** What the grammar says of its symbols and productions, copied out of wasm memory once. */
export interface GrammarTables {
  /** By symbol. Undefined for a hidden one, whose children stand in its place. */
  types: (string | undefined)[];
  isNamed: boolean[];
  /** A wrapper is no level of nesting to a reader. An open-ended literal starts with what could be an operator. */
  roles: ("wrapper" | "open-ended" | undefined)[];
  /** The most children that a production has. */
  width: number;
  /** Both by `production * width + child`. An alias of zero is none. */
  aliases: Uint16Array;
  fields: (string | null)[];
}

// Byte offsets into tree-sitter's `TSLanguage` on wasm32.
export const LANGUAGE = {
  symbols: 4,
  aliases: 8,
  states: 20,
  largeStates: 24,
  productions: 28,
  width: 36,
  table: 40,
  actions: 52,
  fieldSlices: 64,
  fields: 68,
  metadata: 72,
  aliasRows: 84,
  lexModes: 88,
  end: 164,
};

const WRAPPERS = words("body_statement block_body block do_block then else do argument_list when pair");
const OPEN_ENDED = words("regex heredoc_beginning string");

export function addressOf(language: Language): number {
  return (language as unknown as [number])[0];
}

export function readGrammarTables(language: Language, memory: WebAssembly.Memory): GrammarTables {
  const view = new DataView(memory.buffer);
  const address = addressOf(language);
  const member = (offset: number): number => view.getUint32(address + offset, true);
  const half = (at: number): number => view.getUint16(at, true);
  const symbols = Array.from({ length: member(LANGUAGE.symbols) + member(LANGUAGE.aliases) }, (_, symbol) => symbol);
  const metadata = member(LANGUAGE.metadata);
  const productions = member(LANGUAGE.productions);
  const width = half(address + LANGUAGE.width);

  const fields = new Array<string | null>(productions * width).fill(null);
  for (let production = 1; production < productions; production++) {
    const slice = member(LANGUAGE.fieldSlices) + 4 * production;
    const first = member(LANGUAGE.fields) + 4 * half(slice);
    for (let entry = first; entry < first + 4 * half(slice + 2); entry += 4) {
      const isInherited = view.getUint8(entry + 3) !== 0;
      if (!isInherited)
        fields[production * width + view.getUint8(entry + 2)] ??= interned(language.fields[half(entry)] as string);
    }
  }
  return {
    types: symbols.map((symbol) =>
      view.getUint8(metadata + 3 * symbol) ? interned(language.nodeTypeForId(symbol) ?? "") : undefined,
    ),
    roles: symbols.map((symbol) => {
      const type = language.nodeTypeForId(symbol) ?? "";
      return WRAPPERS.has(type) ? "wrapper" : OPEN_ENDED.has(type) ? "open-ended" : undefined;
    }),
    isNamed: symbols.map((symbol) => view.getUint8(metadata + 3 * symbol + 1) !== 0),
    width,
    aliases: Uint16Array.from(fields, (_, index) => half(member(LANGUAGE.aliasRows) + 2 * index)),
    fields,
  };
}
