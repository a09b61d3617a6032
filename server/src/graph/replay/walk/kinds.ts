import { inherits, someAncestor } from "../../lookup/ancestry";
import type { RubyModule } from "../../model/modules";
import type { Value } from "../../model/values";
import { areEqual, NIL } from "../../model/values";
import type { Replay } from "../replay";

/** The class in which the search for a value's methods starts, where the graph may have a say. */
export function classOf(replay: Replay, value: Value): RubyModule | undefined {
  if (value.kind === "module") return replay.graph.singletonOf(value);
  return value.kind === "object" ? (value.singleton ?? value.class) : undefined;
}

const CLASS_OF_KIND: Partial<Record<Value["kind"], string>> = { list: "Array", table: "Hash", proc: "Proc" };

export function isKindOf(replay: Replay, value: Value, module: RubyModule): boolean | undefined {
  const name =
    value.kind === "text" ? (value.isSymbol ? "Symbol" : "String") : value === NIL ? "NilClass" : CLASS_OF_KIND[value.kind];
  const start = name === undefined ? classOf(replay, value) : replay.graph.core(name);
  if (!start || module.origin === "unresolved" || start.origin === "unresolved") return undefined;
  if (inherits(start, module)) return true;
  return (value.kind === "object" && value.isAnyInstance) || someAncestor(start, ({ origin }) => origin === "unresolved")
    ? undefined
    : false;
}

/** `pattern === subject`. */
export function accepts(replay: Replay, pattern: Value, subject: Value): boolean | undefined {
  if (pattern.kind === "module") return isKindOf(replay, subject, pattern);
  if (pattern.kind !== "plain" || !(pattern.value instanceof RegExp)) return areEqual(pattern, subject);
  return subject.kind === "text" && areEqual(subject, subject) ? pattern.value.test(subject.text) : undefined;
}
