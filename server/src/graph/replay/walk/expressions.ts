import type { Assignment, Block, Constant, HashLiteral, Interpolation, Literal, Node } from "../../../syntax/nodes";
import { constantPath, regexpOf } from "../../../syntax/reading";
import { hasHole } from "../../../syntax/vocabulary";
import { ANY_NAME, FALSE, list, NIL, type Proc, string, symbol, type Table, TRUE, UNKNOWN, type Value } from "../../model/values";
import type { Frame } from "../frame";
import { MAX_LIST_LENGTH, MAX_TEXT_LENGTH } from "../limits";
import type { Replay } from "../replay";
import { evaluateYield } from "./bodies";
import { evaluateCall, evaluateSuper } from "./calls";
import {
  evaluateBegin,
  evaluateConditional,
  evaluateDefined,
  evaluateJump,
  evaluateLogical,
  evaluateLoop,
  evaluateMatch,
  evaluateSequence,
} from "./control";
import { evaluateAlias, evaluateDef, evaluateUndef } from "./definitions";
import { evaluateModule, evaluateSingleton, setConstant } from "./modules";
import { evaluateList, filled, forgetIfEmpty, textOf } from "./operands";

export function evaluateNode(replay: Replay, node: Node, frame: Frame): Value {
  switch (node.kind) {
    case "call":
      return evaluateCall(replay, node, frame);
    case "def":
      return evaluateDef(replay, node, frame);
    case "literal":
      return literalValue(node, frame);
    case "sequence":
      return evaluateSequence(replay, node.body, frame);
    case "constant":
      return evaluateConstant(replay, node, frame);
    case "local":
      return frame.locals.read(node.name);
    case "self":
      return frame.self;
    case "module":
      return evaluateModule(replay, node, frame);
    case "singleton":
      return evaluateSingleton(replay, node, frame);
    case "assignment":
      return evaluateAssignment(replay, node, frame);
    case "array": {
      if (isLongTable(node.elements)) return list(undefined);
      const { values, isOpen } = evaluateList(replay, node.elements, frame);
      return list(isOpen || values.length > MAX_LIST_LENGTH ? undefined : values, replay.clock.region);
    }
    case "hash":
      return evaluateHash(replay, node, frame);
    case "interpolation":
      return evaluateInterpolation(replay, node, frame);
    case "element": {
      const whole = replay.evaluate(node.of, frame);
      return whole.kind === "list" && whole.items && node.index !== null ? (whole.items[node.index] ?? NIL) : UNKNOWN;
    }
    case "block":
      return makeProc(replay, node, frame);
    case "conditional":
      return evaluateConditional(replay, node, frame);
    case "logical":
      return evaluateLogical(replay, node, frame);
    case "match":
      return evaluateMatch(replay, node, frame);
    case "loop":
      return evaluateLoop(replay, node, frame);
    case "begin":
      return evaluateBegin(replay, node, frame);
    case "jump":
      return evaluateJump(replay, node, frame);
    case "defined":
      return evaluateDefined(replay, node, frame);
    case "alias":
      return evaluateAlias(replay, node, frame);
    case "undef":
      return evaluateUndef(replay, node, frame);
    case "super":
      return evaluateSuper(replay, node, frame);
    case "yield":
      return evaluateYield(replay, node, frame);
    case "opaque":
      evaluateSequence(replay, node.parts, frame);
      return UNKNOWN;
    case "splat":
      replay.evaluate(node.value, frame);
      return UNKNOWN;
    default:
      return UNKNOWN;
  }
}

function evaluateInterpolation(replay: Replay, { parts, type }: Interpolation, frame: Frame): Value {
  let text = "";
  for (const part of parts) text += textOf(replay.evaluate(part, frame));
  if (type !== "String" && type !== "Symbol") return UNKNOWN;
  return { kind: "text", isSymbol: type === "Symbol", text: text.length > MAX_TEXT_LENGTH ? ANY_NAME : text };
}

export function makeProc(replay: Replay, block: Block, frame: Frame): Proc {
  const proc: Proc = { kind: "proc", block, frame, usage: undefined, mayBreak: false };
  replay.procs.push(proc);
  replay.record(block, frame);
  return proc;
}

function literalValue({ type, text }: Literal, frame: Frame): Value {
  switch (type) {
    case "Symbol":
      return symbol(filled(text ?? ANY_NAME, frame));
    case "String":
      return string(filled(text ?? ANY_NAME, frame));
    case "NilClass":
      return NIL;
    case "TrueClass":
      return TRUE;
    case "FalseClass":
      return FALSE;
    case "Integer":
      return text !== null && /^-?(?:0|[1-9]\d{0,8})$/.test(text) ? { kind: "plain", value: Number(text) } : UNKNOWN;
    case "Regexp": {
      const value = regexpOf(text);
      return value ? { kind: "plain", value } : UNKNOWN;
    }
    default:
      return UNKNOWN;
  }
}

/** Data, such as a table of HTML entities, rather than a list of names. */
function isLongTable(items: readonly Node[]): boolean {
  return items.length > MAX_LIST_LENGTH && items.every(isData);
}

function isData(node: Node): boolean {
  if (node.kind === "pair") return isData(node.key) && isData(node.value);
  return node.kind === "literal" || (node.kind === "array" && node.elements.every(isData));
}

function evaluateHash(replay: Replay, { entries }: HashLiteral, frame: Frame): Table {
  if (isLongTable(entries)) return { kind: "table", pairs: undefined };
  const pairs: [Value, Value][] = [];
  let isOpen = entries.length > MAX_LIST_LENGTH;
  for (const entry of entries) {
    const key = entry.kind === "pair" ? replay.evaluate(entry.key, frame) : undefined;
    const value = replay.evaluate(entry.value, frame);
    if (key) pairs.push([key, value]);
    else if (value.kind === "table" && value.pairs) pairs.push(...value.pairs);
    else isOpen = true;
  }
  return { kind: "table", pairs: isOpen ? undefined : pairs };
}

function evaluateConstant(replay: Replay, node: Constant, frame: Frame): Value {
  const name = filled(node.name, frame);
  const scope = node.rooted ? replay.graph.object : node.scope && replay.evaluate(node.scope, frame);
  if (scope) replay.record(node, frame, scope);
  if (hasHole(name) || (scope && scope.kind !== "module")) return UNKNOWN;
  const constants = replay.constants(frame);
  const found = scope ? constants.scoped(scope, name) : constants.lexical(frame.nesting, name);
  if (found) return found.value;
  const path = scope?.origin === "unresolved" ? `${scope.name}::${name}` : constantPath(node)?.replace(/^::/, "");
  return path === undefined ? UNKNOWN : replay.graph.unresolvedModule(path, true);
}

function evaluateAssignment(replay: Replay, node: Assignment, frame: Frame): Value {
  const { target } = node;
  const value = replay.evaluate(node.value, frame);
  if (target.kind === "local") {
    frame.locals.write(target.name, value, replay.clock.region);
    return value;
  }
  forgetIfEmpty(value);
  if (target.kind === "constant") {
    const owner = target.rooted
      ? replay.graph.object
      : target.scope
        ? replay.evaluate(target.scope, frame)
        : frame.nesting.module;
    if (owner?.kind === "module") setConstant(replay, owner, filled(target.name, frame), value, { file: frame.file, node });
  }
  return value;
}
