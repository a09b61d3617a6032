import type { Block, Node } from "../../syntax/nodes";
import { HOLE_MARKS, hasHole, holeMark } from "../../syntax/vocabulary";
import type { Frame } from "../replay/frame";
import type { MethodEntry, RubyModule } from "./modules";
import type { Region } from "./timeline";

/** What the replay knows of an object. */
export type Value = RubyModule | RubyObject | Text | List | Table | Plain | Proc | MethodObject | Unknown;

export interface RubyObject {
  kind: "object";
  class: RubyModule;
  singleton: RubyModule | undefined;
  /** The call of `new` that made it. */
  allocation: Node | undefined;
  label?: string;
  /** It stands for any instance of the class or of a subclass. */
  isAnyInstance?: boolean;
}

/** A symbol or a string. Hole marks stand for the parts that we don't know. */
export interface Text {
  kind: "text";
  isSymbol: boolean;
  text: string;
}

export interface List {
  kind: "list";
  /** Undefined once something that we don't follow may have changed it. */
  items: Value[] | undefined;
  madeIn: Region | undefined;
}

export interface Table {
  kind: "table";
  pairs: [key: Value, value: Value][] | undefined;
}

export interface Plain {
  kind: "plain";
  value: null | boolean | number | RegExp;
}

export interface Proc {
  kind: "proc";
  block: Block;
  frame: Frame;
  /** A block is `kept` as a method's body or by a library's macro. One whose usage is unknown may run at any time. */
  usage: "run" | "kept" | undefined;
  /** It is an initializer, which is run though no call of it is seen. */
  runsAtBoot?: boolean;
  /** A `break` in it was reached, so that later turns of its loop may not run. */
  mayBreak: boolean;
}

export interface MethodObject {
  kind: "method";
  entry: MethodEntry;
  receiver: Value | undefined;
}

export interface Unknown {
  kind: "unknown";
  /** It comes from `ObjectSpace`, so that a change to it is a change to all. */
  isEveryModule?: boolean;
  /** It is a class whose instances are instances of this. */
  within?: RubyModule | undefined;
}

export const UNKNOWN: Unknown = { kind: "unknown" };
export const EVERY_MODULE: Unknown = { kind: "unknown", isEveryModule: true };
export const NIL: Plain = { kind: "plain", value: null };
export const TRUE: Plain = { kind: "plain", value: true };
export const FALSE: Plain = { kind: "plain", value: false };
export const ANY_NAME = holeMark(0);

export function symbol(text: string): Text {
  return { kind: "text", isSymbol: true, text };
}

export function string(text: string): Text {
  return { kind: "text", isSymbol: false, text };
}

export function list(items: Value[] | undefined, madeIn?: Region): List {
  return { kind: "list", items, madeIn };
}

export function boolean(truth: boolean | undefined): Value {
  return truth === undefined ? UNKNOWN : truth ? TRUE : FALSE;
}

export function truthOf(value: Value): boolean | undefined {
  if (value.kind === "unknown" || (value.kind === "module" && value.origin === "unresolved")) return undefined;
  return value.kind !== "plain" || (value.value !== null && value.value !== false);
}

/** The name that a value spells, with holes where we can't tell. */
export function patternOf(value: Value | undefined): string {
  return value?.kind === "text" ? value.text : ANY_NAME;
}

export function nameOf(value: Value | undefined): string | undefined {
  return value?.kind === "text" && !hasHole(value.text) ? value.text : undefined;
}

/** The names among a macro's arguments, where arrays stand for their items. */
export function patternsOf(values: readonly Value[]): string[] {
  const patterns: string[] = [];
  for (const value of values) {
    if (value.kind === "list") patterns.push(...(value.items ? patternsOf(value.items) : [ANY_NAME]));
    else if (value.kind === "text" || value.kind === "unknown") patterns.push(patternOf(value));
  }
  return patterns;
}

export function matchesPattern(pattern: string, name: string): boolean {
  if (pattern === ANY_NAME) return true;
  const last = pattern.length - 1;
  if (differsAt(pattern, 0, name, 0) || differsAt(pattern, last, name, name.length - 1)) return false;
  const parts = pattern.replace(HOLE_MARKS, ANY_NAME).split(ANY_NAME);
  let at = 0;
  for (const part of parts) {
    at = name.indexOf(part, at);
    if (at === -1) return false;
    at += part.length;
  }
  return name.startsWith(parts[0] ?? "") && name.endsWith(parts.at(-1) ?? "");
}

function differsAt(pattern: string, at: number, name: string, atInName: number): boolean {
  return at >= 0 && pattern[at] !== name[atInName] && !hasHole(pattern.charAt(at));
}

/** The value of `key:` among the arguments: nil where it is surely absent. */
export function option(args: readonly Value[], key: string): Value {
  const options = args.at(-1);
  if (options?.kind !== "table") return NIL;
  return options.pairs ? (options.pairs.find(([each]) => nameOf(each) === key)?.[1] ?? NIL) : UNKNOWN;
}

export function areEqual(left: Value, right: Value): boolean | undefined {
  if (truthOf(left) === undefined || truthOf(right) === undefined) return undefined;
  if (left.kind === "text" && right.kind === "text") {
    if (hasHole(left.text) || hasHole(right.text)) return undefined;
    return left.isSymbol === right.isSymbol && left.text === right.text;
  }
  if (left.kind === "plain" && right.kind === "plain")
    return left.value instanceof RegExp ? undefined : left.value === right.value;
  return isComparable(left) && isComparable(right) ? left === right : undefined;
}

function isComparable({ kind }: Value): boolean {
  return kind === "module" || kind === "text" || kind === "plain";
}

/** Forgets the contents of a value that code we don't follow may change. */
export function forgetContents(value: Value): void {
  if (value.kind === "list") value.items = undefined;
  else if (value.kind === "table") value.pairs = undefined;
  else if (value.kind === "text" && !value.isSymbol) value.text = ANY_NAME;
}

/** Whether any is true, where some may be unknown. */
export function someOf(truths: readonly (boolean | undefined)[]): boolean | undefined {
  return truths.includes(true) || (truths.includes(undefined) ? undefined : false);
}
