import { isAtLeast } from "../../built-ins/built-ins";
import { descendsFrom, someAncestor } from "../../lookup/ancestry";
import { NATIVE, RubyModule } from "../../model/modules";
import { nameOf, patternOf, patternsOf, type RubyObject, UNKNOWN, type Value } from "../../model/values";
import { type Invocation, placeOf, placeOfName } from "../frame";
import type { Replay } from "../replay";
import { createModule, setConstant } from "../walk/modules";
import type { Intrinsics } from "./intrinsic";

/** Their instances are values of their own kind here, or are not worth following. */
const UNFOLLOWED = new Set(["Array", "Hash", "String", "Regexp"]);

export const creation: Intrinsics = {
  new(replay, call) {
    const { receiver, args, block } = call;
    if (receiver.kind !== "module" || !receiver.isClass || receiver.origin === "unresolved") return undefined;
    if (receiver.origin === "core") {
      if (receiver.name === "Class") return withBody(replay, call, replay.subclass(call, superclassGiven(replay, args[0])));
      if (receiver.name === "Struct") return makeRecord(replay, call, receiver, true);
      if (receiver.name === "Proc") return block;
      if (UNFOLLOWED.has(receiver.label)) return undefined;
    }
    // `class Options < Struct; end` has no members, so its `new` still makes classes.
    if (descendsFrom(receiver, "Struct") && !someAncestor(receiver, ({ members }) => members !== undefined))
      return makeRecord(replay, call, receiver, true);
    const created = descendsFrom(receiver, "Module") ? instantiateModule(replay, call, receiver) : allocate(call, receiver);
    if (receiver.name === "Module" && created.kind === "module") return withBody(replay, call, created);
    replay.send(call, created, "initialize", args, block);
    return created;
  },
  allocate: (_, call) =>
    call.receiver.kind === "module" && call.receiver.origin === "source" ? allocate(call, call.receiver) : undefined,
  define: (replay, call) =>
    call.receiver.kind === "module" && call.receiver.name === "Data" ? makeRecord(replay, call, call.receiver, false) : undefined,
  const_set(replay, call) {
    const [name, value = UNKNOWN] = call.args;
    if (call.receiver.kind === "module") setConstant(replay, call.receiver, patternOf(name), value, placeOf(call));
    return value;
  },
  remove_const(replay, { receiver, args }) {
    const name = nameOf(args[0]);
    if (receiver.kind !== "module" || name === undefined) return undefined;
    // Code that ran earlier saw the old value, so the history stays and the name is unsettled.
    if (!replay.clock.runsAtAnyTime) receiver.removedConstants = new Map(receiver.removedConstants).set(name, replay.clock.now);
    receiver.constantVisibilities?.delete(name);
    return UNKNOWN;
  },
};

function superclassGiven(replay: Replay, given: Value | undefined): RubyModule {
  if (!given) return replay.graph.object;
  return given.kind === "module" && given.isClass ? given : replay.graph.unresolvedModule("an unknown class", true);
}

function allocate({ node }: Invocation, receiver: RubyModule): RubyObject {
  return { kind: "object", class: receiver, singleton: undefined, allocation: node };
}

/** An instance of a subclass of Module is a module that has the subclass's methods. */
function instantiateModule(replay: Replay, call: Invocation, ofClass: RubyModule): RubyModule {
  const created = createModule(replay, undefined, placeOf(call));
  created.singleton = new RubyModule(undefined, true, ofClass, "source", created.created);
  created.singleton.attached = created;
  return created;
}

function withBody(replay: Replay, { block }: Invocation, module: RubyModule): RubyModule {
  if (block?.kind === "proc") replay.evaluateIn(module, block);
  else if (block) replay.tables.mixIn(module, undefined, "prepend", module.definedAt);
  return module;
}

function makeRecord(replay: Replay, call: Invocation, base: RubyModule, isStruct: boolean): RubyModule {
  const { tables, graph } = replay;
  const record = replay.subclass(call, base);
  const [first] = call.args;
  const isNamed = isStruct && first?.kind === "text" && !first.isSymbol && /^[A-Z]/.test(first.text);
  if (isNamed) setConstant(replay, base, first.text, record, placeOf(call));
  const tellsKeywords = isStruct && isAtLeast(graph.rubyVersion, "3.1");
  for (const name of ["new", "[]", "members", ...(tellsKeywords ? ["keyword_init?"] : [])])
    tables.define(graph.singletonOf(record), name, NATIVE, "public", placeOf(call));
  if (!isStruct) tables.erase(graph.singletonOf(record), "define", "undef", placeOf(call));
  record.members = patternsOf(call.args.slice(isNamed ? 1 : 0));
  for (const member of record.members) {
    const at = placeOfName(call, member);
    tables.define(record, member, { kind: "member", name: member }, "public", at);
    if (isStruct) tables.define(record, `${member}=`, { kind: "generated" }, "public", at);
  }
  return withBody(replay, call, record);
}
