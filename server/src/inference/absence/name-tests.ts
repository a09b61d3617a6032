import { someOf } from "../../graph/model/values";
import type { Call, Node } from "../../syntax/nodes";
import { regexpOf, withoutParentheses } from "../../syntax/reading";

/** Works out the tests that a `method_missing` makes of the name that it is given. */

interface Word {
  text: string;
  isSymbol: boolean;
}

export type Known = Word | RegExp | boolean | Known[];

export function constantOf(written: Node, locals: ReadonlyMap<string, Known>): Known | undefined {
  const node = withoutParentheses(written);
  const of = (each: Node): Known | undefined => constantOf(each, locals);
  switch (node.kind) {
    case "local":
      return locals.get(node.name);
    case "assignment":
      return of(node.value);
    case "literal":
      if (node.type === "Regexp") return regexpOf(node.text);
      return (node.type === "Symbol" || node.type === "String") && node.text !== null
        ? { text: node.text, isSymbol: node.type === "Symbol" }
        : undefined;
    case "array": {
      const items = node.elements.map(of);
      return items.includes(undefined) ? undefined : (items as Known[]);
    }
    case "logical": {
      const [left, right] = [of(node.left), of(node.right)];
      if (left === undefined) return node.operator === "and" && right === false ? false : undefined;
      return (left === false) === (node.operator === "and") ? left : right;
    }
    case "match":
      return someOf(node.patterns.map((pattern) => accepts(of(pattern), of(node.subject))));
    case "call":
      return node.receiver ? resultOf(node, of(node.receiver), node.args.map(of)) : undefined;
    default:
      return undefined;
  }
}

function resultOf({ name }: Call, receiver: Known | undefined, args: (Known | undefined)[]): Known | undefined {
  const [first] = args;
  if (receiver === undefined) return undefined;
  if (name === "!") return receiver === false;
  if (Array.isArray(receiver)) return name === "include?" ? someOf(receiver.map((item) => accepts(item, first))) : undefined;
  if (
    name === "=~" ||
    name === "match?" ||
    name === "match" ||
    name === "!~" ||
    name === "===" ||
    name === "==" ||
    name === "!="
  ) {
    const truth = first instanceof RegExp ? accepts(first, receiver) : accepts(receiver, first);
    return truth === undefined ? undefined : truth !== name.startsWith("!");
  }
  if (!isWord(receiver)) return undefined;
  if (name === "to_s" || name === "name" || name === "id2name" || name === "to_sym")
    return { text: receiver.text, isSymbol: name === "to_sym" };
  const method =
    name === "start_with?" ? "startsWith" : name === "end_with?" ? "endsWith" : name === "include?" ? "includes" : undefined;
  return method && someOf(args.map((part) => (isWord(part) ? receiver.text[method](part.text) : undefined)));
}

function accepts(pattern: Known | undefined, subject: Known | undefined): boolean | undefined {
  if (!isWord(subject)) return undefined;
  if (pattern instanceof RegExp) return pattern.test(subject.text);
  return isWord(pattern) ? pattern.text === subject.text && pattern.isSymbol === subject.isSymbol : undefined;
}

function isWord(known: Known | undefined): known is Word {
  return typeof known === "object" && "text" in known;
}
