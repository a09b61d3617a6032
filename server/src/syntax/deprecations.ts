import { outermostDefs } from "./codec";
import { preambleOf } from "./hints";
import type { Call, Def, Node } from "./nodes";
import { literalName, statementsOf } from "./reading";
import { forEachChild, forEachDescendant } from "./shapes";
import { words } from "./vocabulary";
/** A `def` that says of itself that it is deprecated, known by its digest, with the advice that it gives. */
export type DeprecatedDef = [digest: number, advice: string];

const MAX_ADVICE_LENGTH = 300;
const DEPRECATION = /deprecat/i;

/** Those with a `@deprecated` tag, and those that warn of themselves on every call. */
export function deprecatedDefsIn(program: Node, text: string): DeprecatedDef[] {
  return (DEPRECATION.test(text) ? outermostDefs(program) : []).flatMap((def): DeprecatedDef[] => {
    const tag = /@deprecated\b(.*(?:\n\s*# {3}.*)*)/.exec(preambleOf(def, text))?.[1];
    const warning = def.body && warningIn(def, def.body, text);
    const advice = warning ? adviceIn(text, warning) : tag?.replace(/\n\s*#/g, " ");
    return advice === undefined ? [] : [[def.digest, tidied(advice)]];
  });
}

/** It comes before anything that may leave the method, and is not the method's whole purpose, as in a deprecator's own `warn`. */
function warningIn(def: Def, body: Node, text: string): Call | undefined {
  const statements = statementsOf(body.kind === "begin" ? body.body : body);
  if (DEPRECATION.test(def.name) || /warn|^method_missing$/.test(def.name)) return undefined;
  for (const statement of statements) {
    if (statement.kind === "call" && warns(statement, text)) return isAboutArgument(def, statement) ? undefined : statement;
    let mayLeave = false;
    forEachDescendant(statement, (node) => {
      mayLeave ||= node.kind === "jump" && node.keyword === "return";
    });
    if (mayLeave) return undefined;
  }
  return undefined;
}

function warns(call: Call, text: string): boolean {
  const { name, receiver, args } = call;
  if (/^(?:deprecate|deprecated|deprecation_warning|warn_deprecat\w+|deprecated_method)$/.test(name)) return args.length > 0;
  if (name !== "warn") return false;
  const isOfDeprecator = receiver !== null && DEPRECATION.test(text.slice(receiver.start, receiver.end));
  return isOfDeprecator || DEPRECATION.test(textOf(text, call));
}

/** `def note(message) = deprecator.warn(message)` warns of what its caller says. */
function isAboutArgument({ parameters }: Def, { args: [first] }: Call): boolean {
  let isSo = false;
  if (first)
    forEachDescendant(first, (node) => {
      isSo ||=
        node.kind === "local" &&
        parameters.some(({ name }) => name === node.name) &&
        (first.kind !== "interpolation" || first.parts[0]?.start === node.start);
    });
  return isSo;
}

/** With the body of a heredoc, which lies behind the call. */
function textOf(text: string, call: Call): string {
  const written = text.slice(call.start, call.end);
  const tag = /<<[-~]?["']?(\w+)/.exec(written)?.[1];
  const body =
    tag && new RegExp(`\\n([\\s\\S]*?)^\\s*${tag}$`, "m").exec(text.slice(call.start, call.start + 10 * MAX_ADVICE_LENGTH))?.[1];
  return body ? `"${body.replaceAll('"', "'")}"` : written;
}

function adviceIn(text: string, call: Call): string {
  const written = textOf(text, call);
  return [...written.matchAll(/"((?:#\{[^}]*\}|\\.|[^"\\])*)"|'([^']*)'/g)].map((match) => match[1] ?? match[2]).join(" ");
}

function tidied(advice: string): string {
  const plain = advice
    .replace(/#\{[^}]*\}/g, "…")
    .replace(/\\n|\s+/g, " ")
    .replace(/\\(.)/g, "$1")
    .replace(/ +/g, " ")
    .trim();
  return plain.length > MAX_ADVICE_LENGTH ? `${plain.slice(0, MAX_ADVICE_LENGTH)}…` : plain;
}

/** The macros that deprecate what they name. Their advice is prose, which the facts do not otherwise keep. */
export const DEPRECATORS = words("deprecate deprecate_methods rubygems_deprecate deprecate_constant");

/** By the name that it is given for. */
export function adviceOfMacrosIn(program: Node, text: string): [name: string, advice: string][] {
  const found: [string, string][] = [];
  const visit = (node: Node): void => {
    if (node.kind === "def") return;
    const options = node.kind === "call" && DEPRECATORS.has(node.name) ? node.args.at(-1) : undefined;
    for (const entry of options?.kind === "hash" ? options.entries : [])
      if (entry.kind === "pair" && /String/.test("type" in entry.value ? entry.value.type : ""))
        found.push([literalName(entry.key) ?? "", tidied(text.slice(entry.value.start + 1, entry.value.end - 1))]);
    forEachChild(node, visit);
  };
  if (DEPRECATION.test(text)) visit(program);
  return found;
}
