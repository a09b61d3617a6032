import type { Def, Node } from "./nodes";

/** How many arguments a method takes. */
export interface Arity {
  least: number;
  most: number;
  takesKeywords: boolean;
}

export function arityOf({ parameters }: Def): Arity {
  const arity = { least: 0, most: 0, takesKeywords: false };
  for (const { role, fallback } of parameters) {
    if (role === "positional" && !fallback) arity.least++;
    if (role === "positional" || role === "rest") arity.most += role === "rest" ? Infinity : 1;
    arity.takesKeywords ||= role === "keyword" || role === "keyword-rest";
  }
  return arity;
}

/** Null stands for arguments that are not known. */
export function fitsArity({ least, most, takesKeywords }: Arity, args: readonly Node[] | null): boolean {
  if (!args || args.some(({ kind }) => kind === "splat")) return true;
  const last = args.at(-1);
  // `**options` passes nothing where the hash is empty.
  const isKeywords = last?.kind === "hash" && (takesKeywords || last.entries.every(({ kind }) => kind === "splat"));
  return args.length >= least && args.length - Number(isKeywords) <= most;
}

export function fitsParameters(def: Def, args: readonly Node[] | null): boolean {
  return fitsArity(arityOf(def), args);
}
