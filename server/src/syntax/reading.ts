import type { Call, Node, Span } from "./nodes";

/** The name that a symbol or a plain string spells. */
export function literalName(node: Node | null | undefined): string | undefined {
  if (node?.kind !== "literal" || (node.type !== "Symbol" && node.type !== "String")) return undefined;
  return node.text ?? undefined;
}

/** `A::B` for a path made of constants alone, with a leading `::` where it is rooted. */
export function constantPath(node: Node | null | undefined): string | undefined {
  if (node?.kind !== "constant") return undefined;
  if (!node.scope) return node.rooted ? `::${node.name}` : node.name;
  const scope = constantPath(node.scope);
  return scope && `${scope}::${node.name}`;
}

/** The value of `key:` among a call's arguments. */
export function keywordArgument(args: readonly Node[], key: string): Node | undefined {
  const options = args.at(-1);
  if (options?.kind !== "hash") return undefined;
  for (const entry of options.entries) if (entry.kind === "pair" && literalName(entry.key) === key) return entry.value;
  return undefined;
}

/** Only the keyword counts: `self.secret` is allowed, while `(self).secret` and `me = self; me.secret` raise. */
export function isSentToSelf(call: Call): boolean {
  return call.receiver === null || call.receiver.kind === "self";
}

/** The instance variable that `@items`, a reader `items` or `(@items ||= [])` most likely reaches. */
export function variableBehind(node: Node | null): string | undefined {
  if (node?.kind === "variable") return node.name;
  if (node?.kind === "sequence" && node.body.length === 1) return variableBehind(node.body[0] as Node);
  if (node?.kind === "logical") return variableBehind(node.left);
  return node?.kind === "call" && node.form === "named" && node.args.length === 0 && isSentToSelf(node)
    ? `@${node.name}`
    : undefined;
}

export function withoutParentheses(node: Node): Node {
  return node.kind === "sequence" && node.body.length === 1 ? withoutParentheses(node.body[0] as Node) : node;
}

export function nameSpan(node: Node): Span {
  if (node.kind === "call" || node.kind === "def") return { start: node.nameStart, end: node.nameEnd };
  if (node.kind === "constant") return { start: node.end - node.name.length, end: node.end };
  if (node.kind === "super") return { start: node.start, end: node.start + "super".length };
  // The name alone, without the colon of `:name` or the quotes of `"name"` and `:"name"`.
  const length = literalName(node)?.length ?? 0;
  const punctuation = length === 0 ? 0 : node.end - node.start - length;
  const end = punctuation === 2 || punctuation === 3 ? node.end - 1 : node.end;
  return punctuation >= 1 && punctuation <= 3 ? { start: end - length, end } : { start: node.start, end: node.end };
}

export function contains(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}

/** Only for the syntax that Ruby and JavaScript share, and with no repeated group, which could take exponential time. */
export function regexpOf(source: string | null): RegExp | undefined {
  if (source === null || /\\[^AzZwWdDsSb\W]|\[:|\(\?[^:!=]|&&|\)[*+{]|[*+?}]\+/.test(source)) return undefined;
  if ((source.match(/[*+]/g)?.length ?? 0) > 3) return undefined;
  try {
    return new RegExp(source.replace(/\\(.)/g, (all, letter) => (letter === "A" ? "^" : /z/i.test(letter) ? "$" : all)));
  } catch {
    return undefined;
  }
}

/** The local or the instance variable that a receiver reads. */
export function holderOf(node: Node | null): string | undefined {
  return node?.kind === "local" ? node.name : variableBehind(node);
}

export function statementsOf(body: Node): readonly Node[] {
  return body.kind === "sequence" ? body.body : [body];
}

/** Of spans in order, the last that starts at the offset or before it. */
export function lastStartingBy<Each extends Span>(spans: readonly Each[], offset: number): Each | undefined {
  let low = 0;
  for (let high = spans.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((spans[middle] as Each).start <= offset) low = middle + 1;
    else high = middle;
  }
  return low > 0 ? spans[low - 1] : undefined;
}
