import type { Node, Parameter } from "./nodes";
import { literalName } from "./reading";

/** Which arguments a method takes. */
export interface Arity {
  least: number;
  most: number;
  takesKeywords: boolean;
  /** Undefined where it takes any, by `**options`. */
  keywords: readonly string[] | undefined;
  requiredKeywords: readonly string[];
}

export function arityOf({ parameters }: { parameters: readonly Parameter[] }): Arity {
  let [least, most, takesAnyKeyword] = [0, 0, false];
  const [keywords, requiredKeywords] = [[] as string[], [] as string[]];
  for (const { role, fallback, name } of parameters) {
    if (role === "positional" && !fallback) least++;
    if (role === "positional" || role === "rest") most += role === "rest" ? Infinity : 1;
    if (role === "keyword") keywords.push(name);
    if (role === "keyword" && !fallback) requiredKeywords.push(name);
    takesAnyKeyword ||= role === "keyword-rest";
  }
  const takesKeywords = takesAnyKeyword || keywords.length > 0;
  const arity = { least, most, takesKeywords, keywords: takesAnyKeyword ? undefined : keywords, requiredKeywords };
  if (takesKeywords) return arity;
  const byMost = POSITIONAL_ARITIES[least] ?? new Map<number, Arity>();
  POSITIONAL_ARITIES[least] = byMost.has(most) ? byMost : byMost.set(most, arity);
  return byMost.get(most) as Arity;
}

/** Nearly all methods share a dozen, which are then stored and compared once. */
const POSITIONAL_ARITIES: Map<number, Arity>[] = [];

/** Whether the number of arguments may fit. Null stands for arguments that are not known. */
export function fitsArity({ least, most, takesKeywords }: Arity, args: readonly Node[] | null): boolean {
  if (!args || args.some(({ kind }) => kind === "splat")) return true;
  const last = args.at(-1);
  // `**options` passes nothing where the hash is empty.
  const isKeywords = last?.kind === "hash" && (takesKeywords || last.entries.every(({ kind }) => kind === "splat"));
  return args.length >= least && args.length - Number(isKeywords) <= most;
}

export function fitsParameters(def: { parameters: readonly Parameter[] }, args: readonly Node[] | null): boolean {
  return fitsArity(arityOf(def), args);
}

/** What Ruby's ArgumentError would say. Undefined where the arguments fit, or may. Before Ruby 3.0, a hash `passesAsKeywords`. */
export function argumentErrorOf(arity: Arity, args: readonly Node[] | null, passesAsKeywords = false): string | undefined {
  if (!args || args.some(({ kind }) => kind === "splat")) return undefined;
  const { least, most, takesKeywords, keywords, requiredKeywords } = arity;
  const last = args.at(-1);
  // A hash in braces starts in front of its first entry.
  const given = last?.kind === "hash" && last.entries[0]?.start === last.start ? last.entries : undefined;
  const names = given?.map((entry) =>
    entry.kind === "pair" && entry.key.kind === "literal" && entry.key.type === "Symbol" ? literalName(entry.key) : undefined,
  );
  const mayBeEmpty = given?.every(({ kind }) => kind === "splat") === true;
  if (passesAsKeywords && takesKeywords && last)
    return fitsArity({ ...arity, most: most + 1 }, args) ? undefined : countError(arity, args.length);
  const count = args.length - Number(given !== undefined && takesKeywords);
  if (count < least || count - Number(mayBeEmpty && !takesKeywords) > most) return countError(arity, count);
  if (!takesKeywords) return undefined;
  const missing = names?.includes(undefined) ? [] : requiredKeywords.filter((name) => !names?.includes(name));
  if (missing.length > 0) return listed("missing", missing);
  const unknown = names?.filter((name): name is string => name !== undefined && keywords?.includes(name) === false) ?? [];
  return unknown.length > 0 ? listed("unknown", unknown) : undefined;
}

function countError({ least, most, requiredKeywords }: Arity, given: number): string {
  const expected = most === Infinity ? `${least}+` : most > least ? `${least}..${most}` : String(least);
  const also =
    requiredKeywords.length > 0
      ? `; required keyword${requiredKeywords.length > 1 ? "s" : ""}: ${requiredKeywords.join(", ")}`
      : "";
  return `wrong number of arguments (given ${given}, expected ${expected}${also})`;
}

function listed(what: string, names: readonly string[]): string {
  return `${what} keyword${names.length > 1 ? "s" : ""}: ${names.map((name) => `:${name}`).join(", ")}`;
}
