import type { Message } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import { lookUp } from "../graph/lookup/methods";
import { originalOf } from "../graph/model/modules";
import { yieldsOf } from "../inference/blocks";
import type { Call, Node } from "../syntax/nodes";
import { nameSpan } from "../syntax/reading";
import { pathTo } from "../syntax/shapes";
import type { SourceFile } from "../syntax/source-file";
import { type Edit, type FixContext, insert, replace, symbolOf } from "./fix";

/** Whether every class of the receiver has Ruby's own public method of that name. */
export function hasCoreMethod({ inference: { graph } }: FixContext, { cases, attempt }: Outcome, name: string): boolean {
  return cases.every(({ receiver }) => {
    const { entries, mayBeMissing } = lookUp(
      graph,
      receiver.isClass ? receiver : graph.object,
      name,
      attempt?.view ?? { file: undefined, from: 0, to: 0 },
    );
    const isShadowed = !receiver.isClass && receiver.methods.has(name);
    return (
      !mayBeMissing &&
      !isShadowed &&
      entries.every((entry) => entry.kind === "definition" && entry.visibility === "public" && !originalOf(entry).definedAt)
    );
  });
}

/** Edits that make a message go through `send` or its kin, with its arguments and its block. */
export function routeThrough(context: FixContext, message: Message, sender: string): Edit[] | undefined {
  const { node: call, scope } = message.site;
  if (call.kind !== "call") return undefined;
  const { file } = scope.flow;
  if (message.route === "symbol")
    return symbolToBlock(context, message, (args) => `${sender}(${[symbolOf(message.name), ...args].join(", ")})`);
  if (message.written !== call)
    return call.name.endsWith("send") || call.name === "__send__" ? [replace(file, nameSpan(call), sender)] : undefined;
  const text = context.textOf(file);
  const { receiver, nameStart, nameEnd, args } = call;
  const [value, symbol] = [args.at(-1), symbolOf(call.name)];
  if (!receiver) return undefined;
  const opening = (): Edit[] =>
    isPrimary(receiver, text) ? [] : [insert(file, receiver.start, "("), insert(file, receiver.end, ")")];

  switch (call.form) {
    case "named":
    case "shorthand": {
      const parenthesis = call.form === "named" ? nameEnd : nameEnd - 1;
      const name = call.form === "named" ? { start: nameStart, end: nameEnd } : { start: parenthesis, end: parenthesis };
      if (call.argsEnd === nameEnd) return [replace(file, name, `${sender}(${symbol})`)];
      if (text[parenthesis] !== "(") return [replace(file, name, `${sender} ${symbol},`)];
      const isEmpty = text.slice(parenthesis + 1, call.argsEnd - 1).trim() === "";
      const gap = isEmpty ? "" : /^\s/.test(text.slice(parenthesis + 1)) ? "," : ", ";
      return [replace(file, { start: name.start, end: parenthesis + 1 }, `${sender}(${symbol}${gap}`)];
    }
    case "unary":
      return [
        replace(file, { start: call.start, end: receiver.start }, ""),
        ...opening(),
        insert(file, receiver.end, `.${sender}(${symbol})`),
      ];
    case "binary":
      return (
        value && [
          ...opening(),
          replace(file, { start: receiver.end, end: value.start }, `.${sender}(${symbol}, `),
          insert(file, value.end, ")"),
        ]
      );
    case "index":
      return [
        replace(file, { start: nameStart, end: text.indexOf("[", nameStart) + 1 }, `.${sender}(${symbol}${value ? ", " : ""}`),
        replace(file, { start: nameEnd - 1, end: nameEnd }, ")"),
      ];
    case "setter":
    case "index-setter": {
      // `send` gives the setter's result, where an assignment gives the value.
      if (!value || isValueUsed(message, call)) return undefined;
      const [open, close] = bracketsFor(value, text);
      const indexes = text
        .slice(text.indexOf("[", nameStart) + 1, nameEnd - 1)
        .trim()
        .replace(/,$/, "");
      const head = call.form === "setter" ? `${sender}(${symbol}, ` : `.${sender}(${symbol}, ${indexes && `${indexes}, `}`;
      return [replace(file, { start: nameStart, end: value.start }, head + open), insert(file, value.end, `${close})`)];
    }
    default:
      return operatorAssignment(file, text, message, sender);
  }
}

/** `order.total += 1`, on a receiver that can be named twice. */
function operatorAssignment(file: SourceFile, text: string, { site }: Message, sender: string): Edit[] | undefined {
  const call = site.node as Call;
  const writer = site.scope.flow.sites.find(
    ({ node }) => node.kind === "call" && node.nameStart === call.nameStart && node.name.endsWith("="),
  )?.node;
  const [written, operator] = /^\s*([-+*/%|&^<>]{1,2})=\s*/.exec(text.slice(call.nameEnd, call.nameEnd + 200)) ?? [];
  const receiver = text.slice(writer?.start, call.nameStart);
  if (!writer || !written || !/^[@$]?\w+(?:::\w+)*\.$/.test(receiver) || isValueUsed({ site }, writer)) return undefined;
  const name = text.slice(call.nameStart, call.nameEnd);
  const [read, write] = [`${receiver}${sender}(:${name})`, `${receiver}${sender}(:${name}=, `];
  const [open, close] = /^[\w@$.:]+$/.test(text.slice(call.nameEnd + written.length, writer.end)) ? ["", ""] : ["(", ")"];
  const head = operator === "||" || operator === "&&" ? `${read} ${operator} ${write}` : `${write}${read} ${operator} `;
  return [
    replace(file, { start: writer.start, end: call.nameEnd + written.length }, head + open),
    insert(file, writer.end, `${close})`),
  ];
}

/** `list.each(&:name)` as `list.each { |item| item.name }`. `send` writes the call, given its arguments. */
export function symbolToBlock(
  { inference, textOf }: FixContext,
  { site: { node: call, scope }, written }: Message,
  send: (args: string[]) => string,
): Edit[] | undefined {
  if (call.kind !== "call" || call.form !== "named" || (written !== call.block && written !== call.args.at(-1))) return undefined;
  const { file } = scope.flow;
  const text = textOf(file);
  const folds = call.name === "inject" || call.name === "reduce";
  const takesOne =
    written === call.block && yieldsOf(inference, call, scope, inference.context()).every((turn) => turn.length === 1);
  if (!folds && !takesOne) return undefined;
  const block = folds ? ` { |memo, item| memo.${send(["item"])} }` : ` { |item| item.${send([])} }`;
  const others = call.args.filter((each) => each !== written);
  const [first] = others;
  if (!first) return [replace(file, { start: call.nameEnd, end: call.argsEnd }, block)];
  const tail = replace(file, { start: (others.at(-1) as Node).end, end: call.argsEnd }, `)${block}`);
  return text[call.nameEnd] === "(" ? [tail] : [replace(file, { start: call.nameEnd, end: first.start }, "("), tail];
}

function isValueUsed({ site: { scope } }: Pick<Message, "site">, node: Node): boolean {
  const root = scope.node.kind === "def" ? scope.flow.file.bodyOf(scope.node) : scope.node;
  const parents = pathTo(root, node).slice(0, -1).reverse();
  const user = parents.find(
    (each, index) => each.kind !== "logical" && (each.kind !== "sequence" || each.body.at(-1) !== (parents[index - 1] ?? node)),
  );
  return user !== undefined && ["assignment", "call", "array", "pair", "jump", "interpolation"].includes(user.kind);
}

/** A `.name` can follow it as it stands. */
function isPrimary(node: Node, text: string): boolean {
  if (node.kind === "call")
    return (
      node.form === "index" ||
      node.form === "shorthand" ||
      (node.form === "named" && (node.argsEnd === node.nameEnd || text[node.nameEnd] === "("))
    );
  if (node.kind === "sequence") return text[node.start] === "(";
  return node.kind === "interpolation"
    ? node.type !== "Range"
    : ["local", "variable", "constant", "self", "literal", "hash"].includes(node.kind) || text[node.start] === "[";
}

/** What the right side of an assignment needs around it to be one argument. */
function bracketsFor(value: Node, text: string): [string, string] {
  const [first] = value.kind === "array" ? value.elements : [];
  if (value.kind === "splat" || first?.start === value.start) return ["[", "]"];
  const isPlain =
    isPrimary(value, text) ||
    value.kind === "array" ||
    value.kind === "logical" ||
    (value.kind === "call" && (value.form === "binary" || value.form === "unary"));
  return isPlain ? ["", ""] : ["(", ")"];
}
