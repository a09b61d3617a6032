import type { Arity } from "../../syntax/arity";
import { arityOf } from "../../syntax/arity";
import type { Def } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import type { Uses } from "../../syntax/uses";
import { USE, useKey } from "../../syntax/uses";
import { append } from "../model/lists";
import type { MethodBody, MethodEntry } from "../model/modules";

/** What a name means in one module, as plain data. */
export interface MethodState {
  /** The narrowest that it may have. */
  access: Access;
  arity: Arity | undefined;
  /** The length of its text behind its name, by which it is known again under another. */
  size: number;
  /** It calls `super` or reads an attribute, so that a method which we don't see may stand behind it. */
  mayOverride: boolean;
  /** It is there only if an unknown macro made it, or if some code ran. */
  isDoubtful: boolean;
}

/** That of a gem's `def`, whose file is not decoded for it. */
export const UNKNOWN_SIZE = -1;

/** Widest first. */
export const ACCESSES = ["public", "protected", "private", "undef"] as const;
export type Access = (typeof ACCESSES)[number];

export function isNarrower(access: Access, other: Access): boolean {
  return ACCESSES.indexOf(access) > ACCESSES.indexOf(other);
}

export function accessOf({ kind, visibility }: MethodEntry): Access {
  return kind === "undef" || kind === "removal" ? "undef" : visibility === "unknown" ? "private" : visibility;
}

const [READER, WRITER] = [0, 1].map((count): Arity => ({ ...arityOf({ parameters: [] }), least: count, most: count }));

/** Undefined where the parameters are not known. */
export function arityOfBody(body: MethodBody): Arity | undefined {
  switch (body.kind) {
    case "def":
      return body.holes.length > 0 ? undefined : (body.arity ?? arityOf(body.def));
    case "reader":
    case "member":
      return READER;
    case "writer":
      return WRITER;
    case "generated":
      return body.arity;
    default:
      return undefined;
  }
}

const ATTRIBUTE_READERS = ["read_attribute", "write_attribute", "_read_attribute", "[]", "[]=", "attributes"];

/** Of the entries that may be in force. `namesake` is the state in another module of the same name. */
export function stateOf(entries: readonly MethodEntry[], namesake: MethodState | undefined): MethodState {
  const accesses = [...entries.map(accessOf), namesake?.access];
  const [{ body, name }] = entries as [MethodEntry];
  return {
    access: ACCESSES.findLast((each) => accesses.includes(each)) as Access,
    arity: entries.length === 1 && !namesake ? arityOfBody(body) : undefined,
    size: body.kind !== "def" ? 0 : body.file.origin === "gem" ? UNKNOWN_SIZE : body.def.end - body.def.nameEnd,
    mayOverride: body.kind === "def" && body.file.origin === "project" && reachesBehind(body.file, body.def, name),
    isDoubtful: entries.every(
      ({ stamp, kind }) => kind === "override" || (stamp.region !== undefined && stamp.region.cause !== "rescue"),
    ),
  };
}

/** Most of a bundle's methods are in one of a few states, since their sizes are not known. */
export class SharedStates {
  private readonly byArity = new Map<Arity | undefined, MethodState[]>();

  shared(state: MethodState): MethodState {
    const { access, arity, size, mayOverride, isDoubtful } = state;
    if (size > 0 || mayOverride) return state;
    const known = this.byArity
      .get(arity)
      ?.find((each) => each.access === access && each.size === size && each.isDoubtful === isDoubtful);
    if (!known) append(this.byArity, arity, state);
    return known ?? state;
  }
}

/** Under a file's uses, since an edit gives it others. */
const READERS_BY_FILE = new WeakMap<Uses, ReadonlySet<Def | null>>();

function readersOfAttributesIn(file: SourceFile): ReadonlySet<Def | null> {
  const readers =
    READERS_BY_FILE.get(file.uses) ?? new Set(ATTRIBUTE_READERS.flatMap((name) => file.unitsUsing(useKey(USE.sentToSelf, name))));
  READERS_BY_FILE.set(file.uses, readers);
  return readers;
}

function reachesBehind(file: SourceFile, def: Def, name: string): boolean {
  const stem = name.replace(/[?=]$/, "");
  let reaches = false;
  if (readersOfAttributesIn(file).has(def) || file.unitsUsing(useKey(USE.sentToSelf, name)).includes(def))
    forEachDescendant(file.bodyOf(def), (node) => {
      reaches ||=
        node.kind === "super" ||
        (node.kind !== "call" && literalName(node) === stem) ||
        (node.kind === "call" && node.name === "__method__");
    });
  return reaches;
}

export function haveSameParameters({ arity: left }: MethodState, { arity: right }: MethodState): boolean {
  if (!left || !right || left === right) return left === right;
  const areSame = (names: readonly string[] | undefined, others: typeof names): boolean =>
    names?.length === others?.length && (names ?? []).every((name, at) => name === others?.[at]);
  return (
    left.least === right.least &&
    left.most === right.most &&
    left.takesKeywords === right.takesKeywords &&
    areSame(left.keywords, right.keywords) &&
    areSame(left.requiredKeywords, right.requiredKeywords)
  );
}
