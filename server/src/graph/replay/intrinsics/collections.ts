import { MUTATORS } from "../../../syntax/vocabulary";
import {
  areEqual,
  boolean,
  forgetContents,
  type List,
  list,
  NIL,
  nameOf,
  someOf,
  type Table,
  truthOf,
  UNKNOWN,
  type Value,
} from "../../model/values";
import type { Invocation } from "../frame";
import { MAX_LIST_LENGTH } from "../limits";
import type { Replay } from "../replay";
import { callBlock } from "../walk/bodies";
import { accepts } from "../walk/kinds";

export function callOnList(replay: Replay, receiver: List, call: Invocation): Value | undefined {
  const value = receiver.items && computeOnList(replay, receiver, receiver.items, call);
  if (!value && MUTATORS.test(call.name)) forgetContents(receiver);
  return value;
}

function computeOnList(replay: Replay, receiver: List, items: Value[], call: Invocation): Value | undefined {
  const { name, args, block } = call;
  const [first] = args;
  const made = (values: Value[] | undefined): List =>
    list(values && values.length <= MAX_LIST_LENGTH ? values : undefined, replay.clock.region);
  const others = first?.kind === "list" ? first.items : undefined;
  const results = (turns = items.map((item) => [item])): Value[] | undefined => iterate(replay, call, turns);
  const isSure = receiver.madeIn === replay.clock.region && !call.hasUnknownArity;
  switch (name) {
    case "each":
      return block ? results() && receiver : receiver;
    case "reverse_each":
      return results(items.toReversed().map((item) => [item])) && receiver;
    case "each_with_index": {
      const turns = items.map((item, index): Value[] => [item, { kind: "plain", value: index }]);
      return block ? results(turns) && receiver : made(turns.map((turn) => list(turn)));
    }
    case "each_with_object":
      return first && results(items.map((item) => [item, first])) && first;
    case "map":
    case "collect":
      return block && made(results());
    case "flat_map":
      return block && made(flatten(results()));
    case "select":
    case "filter":
    case "reject":
      return block && made(filter(items, results()?.map(truthOf), name !== "reject"));
    case "index_by":
    case "index_with":
    case "to_h": {
      const values = block ? results() : name === "to_h" ? items : items.map(() => first ?? UNKNOWN);
      const pairs = values?.map((value, at) =>
        name === "to_h" ? pairIn(value) : name === "index_by" ? [value, items[at]] : [items[at], value],
      );
      return pairs && { kind: "table", pairs: pairs as [Value, Value][] };
    }
    case "zip":
      return block || args.length !== 1 ? undefined : made(items.map((item, at) => list([item, others?.[at] ?? UNKNOWN])));
    case "grep":
    case "grep_v":
      return first && !block
        ? made(
            filter(
              items,
              items.map((item) => accepts(replay, first, item)),
              name === "grep",
            ),
          )
        : undefined;
    case "-":
    case "&":
      return (
        others &&
        made(
          filter(
            items,
            items.map((item) => isAmong(item, others)),
            name === "&",
          ),
        )
      );
    case "+":
    case "|":
      return others && made([...items, ...others]);
    case "include?":
      return first && boolean(isAmong(first, items));
    case "flatten":
      return made(flatten(items));
    case "flatten!":
      receiver.items = flatten(items);
      return UNKNOWN;
    case "compact":
      return made(items.filter((item) => item !== NIL));
    case "reverse":
      return made(items.toReversed());
    case "dup":
    case "to_a":
    case "to_set":
    case "uniq":
    case "sort":
      return block
        ? undefined
        : made(items.filter((item, index) => name === "dup" || name === "to_a" || !isAmong(item, items.slice(0, index))));
    case "first":
    case "last":
      return first ? undefined : (items.at(name === "first" ? 0 : -1) ?? NIL);
    case "[]":
      return args.length === 1 && first?.kind === "plain" && typeof first.value === "number"
        ? (items.at(first.value) ?? NIL)
        : undefined;
    case "size":
    case "length":
      return { kind: "plain", value: items.length };
    case "empty?":
      return boolean(items.length === 0);
    case "<<":
    case "push":
    case "concat":
      receiver.items =
        isSure && (name !== "concat" || others)
          ? made([...items, ...(name === "concat" ? (others ?? []) : args)]).items
          : undefined;
      return receiver;
    case "pop":
    case "shift":
      return isSure && !first ? ((name === "pop" ? items.pop() : items.shift()) ?? NIL) : undefined;
    case "extract_options!":
      if (!isSure || items.at(-1)?.kind === "unknown") return void forgetContents(receiver);
      return items.at(-1)?.kind === "table" ? items.pop() : { kind: "table", pairs: [] };
    default:
      return undefined;
  }
}

export function callOnNumber(replay: Replay, count: number, call: Invocation): Value | undefined {
  if (call.name !== "times" || count > MAX_LIST_LENGTH || call.block?.kind !== "proc" || !call.block.block.defines)
    return undefined;
  return (
    iterate(
      replay,
      call,
      Array.from({ length: count }, (_, value) => [{ kind: "plain", value }]),
    ) && call.receiver
  );
}

export function callOnTable(replay: Replay, receiver: Table, call: Invocation): Value | undefined {
  const value = receiver.pairs && computeOnTable(replay, receiver, receiver.pairs, call);
  if (!value && MUTATORS.test(call.name)) forgetContents(receiver);
  return value;
}

function computeOnTable(replay: Replay, receiver: Table, pairs: [Value, Value][], call: Invocation): Value | undefined {
  const [first, second] = call.args;
  const { region } = replay.clock;
  const keys = (): Value[] => pairs.map((pair) => pair[0]);
  const values = (): Value[] => pairs.map((pair) => pair[1]);
  const has = (): boolean | undefined => first && isAmong(first, keys());
  const found = (): Value | undefined => first && pairs.findLast((pair) => areEqual(pair[0], first))?.[1];
  const over = (items: Value[]): Value[] | undefined =>
    iterate(
      replay,
      call,
      items.map((item) => [item]),
    );
  switch (call.name) {
    case "each":
    case "each_pair":
      return over(pairs.map((pair) => list([...pair]))) && receiver;
    case "map":
      return call.block && list(over(pairs.map((pair) => list([...pair]))), region);
    case "each_key":
      return over(keys()) && receiver;
    case "each_value":
      return over(values()) && receiver;
    case "keys":
      return list(keys(), region);
    case "values":
      return list(values(), region);
    case "[]":
      return has() === false ? NIL : found();
    case "fetch":
      return has() === false ? second : found();
    case "key?":
    case "has_key?":
    case "include?":
      return boolean(has());
    case "merge":
      return first?.kind === "table" && first.pairs && !call.block && pairs.length < MAX_LIST_LENGTH
        ? {
            kind: "table",
            pairs: [...pairs.filter(([key]) => !first.pairs?.some(([other]) => areEqual(key, other))), ...first.pairs],
          }
        : undefined;
    case "transform_values":
      return over(values()) && { kind: "table", pairs: keys().map((key) => [key, UNKNOWN]) };
    case "invert":
      return { kind: "table", pairs: pairs.map(([key, value]) => [value, key]) };
    case "symbolize_keys":
    case "stringify_keys": {
      const isSymbol = call.name === "symbolize_keys";
      return { kind: "table", pairs: pairs.map(([key, value]) => [key.kind === "text" ? { ...key, isSymbol } : key, value]) };
    }
    case "dup":
      return { kind: "table", pairs: [...pairs] };
    default:
      return undefined;
  }
}

/** Runs the call's block once for each turn. Returns undefined where it cannot, and leaves the block to run at any time. */
function iterate(replay: Replay, call: Invocation, turns: Value[][]): Value[] | undefined {
  const { block } = call;
  const sent = nameOf(block);
  if (sent !== undefined) return turns.map(([item = UNKNOWN]) => replay.send(call, item, sent, []));
  if (block?.kind !== "proc") return undefined;
  const { clock, run } = replay;
  const { region } = clock;
  const { unsureJumps } = block.frame.returnsFrom;
  const results: Value[] = [];
  block.usage = "run";
  const isDone = replay.withFuel(() => {
    for (const args of turns) {
      const mayHaveLeft = block.mayBreak || block.frame.returnsFrom.unsureJumps > unsureJumps;
      if (mayHaveLeft && clock.region === region) clock.enter("condition");
      if (run.stack.length === 0 || run.stack.some(({ defines }) => defines)) replay.earnFuel();
      results.push(callBlock(replay, block, args));
      if (run.jump) break;
    }
    return NIL;
  });
  clock.leaveTo(region);
  if (!isDone) block.usage = undefined;
  return isDone && (block.mayBreak ? results.map(() => UNKNOWN) : results);
}

function pairIn(value: Value): [Value, Value] {
  const [key = UNKNOWN, held = UNKNOWN] = (value.kind === "list" && value.items) || [];
  return [key, held];
}

function isAmong(value: Value, items: readonly Value[]): boolean | undefined {
  return someOf(items.map((item) => areEqual(value, item)));
}

/** An item that may or may not be kept becomes unknown. */
function filter(items: readonly Value[], truths: (boolean | undefined)[] | undefined, keeps: boolean): Value[] | undefined {
  return (
    truths && items.flatMap((item, index) => (truths[index] === undefined ? [UNKNOWN] : truths[index] === keeps ? [item] : []))
  );
}

function flatten(items: readonly Value[] | undefined, depth = 0): Value[] | undefined {
  if (!items || depth > 8) return undefined;
  const flat: Value[] = [];
  for (const item of items) {
    const inner = item.kind === "list" ? flatten(item.items, depth + 1) : [item];
    if (!inner || flat.length > MAX_LIST_LENGTH) return undefined;
    flat.push(...inner);
  }
  return flat;
}
