import { append } from "../graph/model/lists";
import type { Facts } from "../syntax/facts";
import type { Call, Node } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import { forEachChild } from "../syntax/shapes";
import type { SourceFile } from "../syntax/source-file";
import { MODIFIERS, words } from "../syntax/vocabulary";

/** The ways in which a file could reach a method without calling it by its name. */
export interface Spellings {
  /** The symbols, strings and hash keys, by their text. */
  literals: Map<string, Node[]>;
  /** Calls that take a method's name, and are given a computed one; and those that list an object's methods. */
  computed: Call[];
}

const TAKE_A_NAME = words("send __send__ public_send try try! method public_method instance_method respond_to? method_defined?");
const LIST_METHODS = /^(?:(?:public|private|protected)_)?(?:instance_|singleton_|action_)?methods$/;
/** A name given to these is not called. */
const ONLY_NAME = new Set([...MODIFIERS, ...words("attr attr_reader attr_writer attr_accessor alias_method require")]);

const LISTS_OR_TAKES_A_NAME = new RegExp(`(?:methods|(?:^|\0)(?:${[...TAKE_A_NAME].join("|").replaceAll("?", "\\?")}))\0`);

/** It looks only at a file's table of strings, so that most files need not be decoded. */
export function mayComputeNames({ facts }: SourceFile): boolean {
  return LISTS_OR_TAKES_A_NAME.test(facts.code.strings);
}

const known = new WeakMap<SourceFile, { facts: Facts; spellings: Spellings }>();

/** Few questions need them, so they are no part of a file's facts. */
export function spellingsIn(file: SourceFile): Spellings {
  const remembered = known.get(file);
  if (remembered?.facts === file.facts) return remembered.spellings;
  const spellings: Spellings = { literals: new Map(), computed: [] };
  const visit = (node: Node): void => {
    const text = literalName(node);
    if (text !== undefined) return append(spellings.literals, text, node);
    if (node.kind === "alias") return;
    if (node.kind === "def") return [...node.parameters, file.bodyOf(node)].forEach(visit);
    if (node.kind !== "call") return forEachChild(node, visit);
    const [first] = node.args;
    if ((TAKE_A_NAME.has(node.name) && first && literalName(first) === undefined) || LIST_METHODS.test(node.name))
      spellings.computed.push(node);
    forEachChild(node, (child) => (child.kind === "literal" && ONLY_NAME.has(node.name) ? undefined : visit(child)));
  };
  visit(file.program);
  known.set(file, { facts: file.facts, spellings });
  return spellings;
}
