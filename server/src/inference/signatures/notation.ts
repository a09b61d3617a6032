import signatures from "./signatures.json";

/** A type as `scripts/generate-signatures.rb` writes it: a union of these. */
export type Written = readonly Term[];

export interface Term {
  /** A class, a variable, or empty for a tuple. */
  name: string;
  parts: readonly Written[];
}

export interface Overload {
  fewest: number;
  most: number;
  /** The block's parameters. Undefined for a call without one. */
  yields: readonly Written[] | undefined;
  returns: Written;
}

const MODULES = new Map(Object.entries(signatures.modules as Record<string, Record<string, string>>));
const parsed = new Map<string, readonly Overload[]>();

/** `owner` is a module's label. */
export function overloadsOf(owner: string, name: string): readonly Overload[] | undefined {
  const methods = MODULES.get(owner);
  const text = methods && Object.hasOwn(methods, name) ? methods[name] : undefined;
  if (text !== undefined && !parsed.has(text)) parsed.set(text, text.split(";").map(parseOverload));
  return text === undefined ? undefined : parsed.get(text);
}

function parseOverload(text: string): Overload {
  const [, fewest = "", most = "", yields, returns = ""] = /^(\d+)-(\S+)(?: \{(.*)\})? (.*)$/.exec(text) ?? [];
  return {
    fewest: Number(fewest),
    most: most === "*" ? Number.POSITIVE_INFINITY : Number(most),
    yields: yields === undefined ? undefined : parseList(tokensOf(yields)),
    returns: parseUnion(tokensOf(returns)),
  };
}

/** Last first, so that the parser can pop them. */
function tokensOf(text: string): string[] {
  return (text.match(/[\w:]+|./g) ?? []).toReversed();
}

function parseList(tokens: string[]): Written[] {
  const list: Written[] = [];
  while (tokens.length > 0) {
    list.push(parseUnion(tokens));
    if (tokens.pop() !== ",") break;
  }
  return list;
}

function parseUnion(tokens: string[]): Written {
  const terms: Term[] = [];
  do {
    const name = tokens.at(-1) === "[" ? "" : (tokens.pop() ?? "?");
    const hasParts = tokens.at(-1) === "[" || tokens.at(-1) === "<";
    terms.push({ name, parts: hasParts && tokens.pop() ? parseList(tokens) : [] });
  } while (tokens.at(-1) === "|" && tokens.pop());
  return terms;
}
