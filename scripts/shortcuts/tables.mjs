// Tree-sitter's LR tables, from its layout in memory to plain data and back.
import { Language, Parser } from "web-tree-sitter";

// Byte offsets into tree-sitter's `TSLanguage` on wasm32.
const LANGUAGE = {
  symbols: 4,
  tokens: 12,
  states: 20,
  largeStates: 24,
  table: 40,
  smallTable: 44,
  smallTableMap: 48,
  actions: 52,
  metadata: 72,
  aliasMap: 80,
  lexModes: 88,
};

export const [SHIFT, REDUCE] = [0, 1];

/** The lex state in which a rule that may stand anywhere, such as a heredoc's body, is complete. */
const END_OF_EXTRA = 0xffff;

const MAX_INDEX = 0xffff;

/** A comment is shifted too, but leaves the state as it is. */
export const movesOn = (action) => action?.type === SHIFT && !action.isExtra;

/** A state has `actions` by token, `gotos` by symbol, and a `lexMode`. */
export async function readGrammar(path) {
  const memory = new WebAssembly.Memory({ initial: 512, maximum: 32_768 });
  await Parser.init({ wasmMemory: memory });
  const address = (await Language.load(path))[0];
  const view = new DataView(memory.buffer);
  const member = (name) => view.getUint32(address + LANGUAGE[name], true);
  const half = (start, index) => view.getUint16(start + 2 * index, true);
  const [symbols, tokens] = [member("symbols"), member("tokens")];

  function rowOf(state) {
    const small = state - member("largeStates");
    if (small < 0) return Array.from({ length: symbols }, (_, symbol) => half(member("table"), state * symbols + symbol));
    const row = new Array(symbols).fill(0);
    let at = view.getUint32(member("smallTableMap") + 4 * small, true);
    const next = () => half(member("smallTable"), at++);
    for (let groups = next(); groups > 0; groups--) {
      const value = next();
      for (let count = next(); count > 0; count--) row[next()] = value;
    }
    return row;
  }

  /** Tree-sitter never takes the shift that it lists beside the reduction of a repetition. */
  function actionAt(index) {
    const entry = member("actions") + 8 * index;
    const offered = Array.from({ length: view.getUint8(entry) }, (_, nth) => entry + 8 + 8 * nth);
    const [at, rival] = offered.filter((each) => view.getUint8(each) !== SHIFT || !view.getUint8(each + 5));
    if (rival) throw new Error("the grammar has a conflict, and shortcuts could change how it is settled");
    const [type, isReusable] = [view.getUint8(at), view.getUint8(entry + 1)];
    if (type === SHIFT) return { type, isReusable, target: half(at, 1), isExtra: view.getUint8(at + 4) };
    return { type, isReusable, children: view.getUint8(at + 1), symbol: half(at, 1), production: half(at, 3) };
  }

  const known = [];
  const states = Array.from({ length: member("states") }, (_, state) => {
    const row = rowOf(state);
    for (const index of row.slice(0, tokens)) if (index !== 0) known[index] ??= actionAt(index);
    return {
      actions: row.slice(0, tokens).map((index) => known[index]),
      gotos: new Map(row.flatMap((target, symbol) => (symbol >= tokens && target !== 0 ? [[symbol, target]] : []))),
      lexMode: [half(member("lexModes"), 2 * state), half(member("lexModes"), 2 * state + 1)],
    };
  });
  const aliased = new Set();
  for (let at = 0; half(member("aliasMap"), at) !== 0; at += 2 + half(member("aliasMap"), at + 1))
    aliased.add(half(member("aliasMap"), at));
  const extras = new Set(
    states.flatMap(({ actions, lexMode }) => (lexMode[0] === END_OF_EXTRA ? (actions[0]?.symbol ?? []) : [])),
  );
  const isHidden = (symbol) => view.getUint8(member("metadata") + 3 * symbol) === 0;
  return { symbols, states, aliased, extras, isHidden };
}

/** Three counts, then the table, the actions and the lex modes, as `server/src/syntax/shortcuts.ts` reads them. */
export function pack({ symbols }, states) {
  const table = new Uint16Array(states.length * symbols);
  // Each entry is a header and one action, of four halves each. The first stands for none.
  const actions = [0, 0, 0, 0];
  const indexes = new Map();
  function indexOf({ type, isReusable, target, isExtra, children, symbol, production }) {
    const body = type === SHIFT ? [type, target, isExtra, 0] : [type | (children << 8), symbol, 0, production];
    const entry = [1 | (isReusable << 8), 0, 0, 0, ...body];
    if (!indexes.has(`${entry}`)) indexes.set(`${entry}`, (actions.push(...entry) - entry.length) / 4);
    return indexes.get(`${entry}`);
  }
  for (const [number, state] of states.entries()) {
    for (const [token, action] of state.actions.entries()) if (action) table[number * symbols + token] = indexOf(action);
    for (const [symbol, target] of state.gotos) table[number * symbols + symbol] = target;
  }
  if (Math.max(states.length, actions.length / 4) > MAX_INDEX) throw new Error("the tables outgrow tree-sitter's indexes");
  const parts = [table, Uint16Array.from(actions), Uint16Array.from(states.flatMap(({ lexMode }) => lexMode))];
  const counts = Uint32Array.of(states.length, table.byteLength, parts[1].byteLength);
  return Buffer.concat([counts, ...parts].map(({ buffer }) => Buffer.from(buffer)));
}
