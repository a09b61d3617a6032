import { hasHole } from "../../../syntax/vocabulary";
import {
  ANY_NAME,
  boolean,
  forgetContents,
  list,
  nameOf,
  patternOf,
  string,
  symbol,
  type Text,
  type Value,
} from "../../model/values";
import type { Invocation } from "../frame";
import { MAX_TEXT_LENGTH } from "../limits";
import type { Replay } from "../replay";
import { accepts } from "../walk/kinds";

export function callOnText(replay: Replay, receiver: Text, { name, args, block }: Invocation): Value | undefined {
  const { text } = receiver;
  if (name === "to_s" || name === "to_str" || name === "name" || name === "+@") return string(text);
  if (name === "to_sym" || name === "intern") return symbol(text);
  if (name === "dup") return { ...receiver };
  if (name === "+") return string(text.length < MAX_TEXT_LENGTH ? text + patternOf(args[0]) : ANY_NAME);
  if (/!$|^(?:<<|concat|prepend|insert|replace)$/.test(name) && name !== "!") {
    forgetContents(receiver);
    return receiver;
  }
  if (hasHole(text) || block) return undefined;
  const alike = (changed: string): Text => ({ ...receiver, text: changed });
  const [first, second] = args;
  const names = args.map(nameOf);
  const known = names.includes(undefined) ? undefined : (names as string[]);
  switch (name) {
    case "inspect":
      return string(receiver.isSymbol ? `:${text}` : `"${text}"`);
    case "upcase":
      return alike(text.toUpperCase());
    case "downcase":
      return alike(text.toLowerCase());
    case "capitalize":
      return alike(text.charAt(0).toUpperCase() + text.slice(1).toLowerCase());
    case "start_with?":
      return known && boolean(known.some((part) => text.startsWith(part)));
    case "end_with?":
      return known && boolean(known.some((part) => text.endsWith(part)));
    case "include?":
      return known && boolean(text.includes(known[0] ?? ""));
    case "delete_prefix":
      return known?.[0] ? string(text.startsWith(known[0]) ? text.slice(known[0].length) : text) : undefined;
    case "delete_suffix":
    case "chomp":
      return known?.[0] ? string(text.endsWith(known[0]) ? text.slice(0, -known[0].length) : text) : undefined;
    case "split":
      return known && list((known[0] ? text.split(known[0]) : text.trim().split(/\s+/)).map(string), replay.clock.region);
    case "=~":
    case "match?":
    case "match":
    case "!~": {
      const truth = first?.kind === "plain" ? accepts(replay, first, receiver) : undefined;
      return boolean(truth === undefined ? undefined : truth !== (name === "!~"));
    }
    case "sub":
    case "gsub": {
      const sought =
        first?.kind === "plain" && first.value instanceof RegExp
          ? new RegExp(first.value, name === "gsub" ? "g" : "")
          : nameOf(first);
      const replacement = nameOf(second);
      if (sought === undefined || replacement === undefined) return undefined;
      const replaced = name === "gsub" ? text.replaceAll(sought, () => replacement) : text.replace(sought, () => replacement);
      return string(replaced.length < MAX_TEXT_LENGTH ? replaced : ANY_NAME);
    }
    default:
      return undefined;
  }
}
