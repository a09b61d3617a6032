import { inherits, linksOf, someAncestor } from "../../lookup/ancestry";
import { definitionsOf } from "../../lookup/methods";
import { isCallable, type MethodEntry, type RubyModule, type Visibility } from "../../model/modules";
import {
  ANY_NAME,
  areEqual,
  boolean,
  EVERY_MODULE,
  FALSE,
  list,
  NIL,
  nameOf,
  string,
  symbol,
  truthOf,
  UNKNOWN,
} from "../../model/values";
import { UNKNOWN_MACROS } from "../../records/table-reads";
import type { Invocation } from "../frame";
import type { Replay } from "../replay";
import { callBlock } from "../walk/bodies";
import { maybe } from "../walk/control";
import { singletonTargetOf, valueOfTarget } from "../walk/definitions";
import { accepts, classOf, isKindOf } from "../walk/kinds";
import type { Intrinsic, Intrinsics } from "./intrinsic";

type Side = "instances" | "receiver";

function moduleAsked(replay: Replay, { receiver }: Invocation, side: Side): RubyModule | undefined {
  if (side === "instances") return receiver.kind === "module" ? receiver : undefined;
  return receiver.kind === "object" && receiver.isAnyInstance ? undefined : classOf(replay, receiver);
}

/** Something that we did not follow may have given it methods. */
function isIncomplete(replay: Replay, module: RubyModule): boolean {
  const isOpen = (each: RubyModule): boolean =>
    each.gaps.length + each.macroGaps.length > 0 || replay.graph.gaps.unreadPartOf(each) !== undefined;
  replay.tables.reads?.note(module, UNKNOWN_MACROS);
  return someAncestor(module, isOpen);
}

const hasOneOf = (visibilities: readonly Visibility[], entry: MethodEntry): boolean | undefined =>
  entry.visibility === "unknown" ? undefined : isCallable(entry) && visibilities.includes(entry.visibility);

const listing =
  (side: Side, ...visibilities: Visibility[]): Intrinsic =>
  (replay, call) => {
    const module = moduleAsked(replay, call, side);
    const isInherited = call.name === "singleton_methods" ? false : truthOf(call.args[0] ?? string(""));
    if (!module || isInherited === undefined) return undefined;
    const sources = isInherited ? linksOf(module).map((link) => link.module) : [module];
    const names = [...new Set(sources.flatMap((each) => [...replay.tables.listOwn(each).keys()]))].filter((name) => {
      const entries = isInherited ? replay.tables.lookUp(module, name).entries : replay.tables.ownEntries(module, name);
      return entries.some((entry) => hasOneOf(visibilities, entry) !== false);
    });
    const hasMore = sources.some((each) => each.origin === "unresolved" || each.gaps.some(({ effect }) => effect === "defines"));
    return list([...names, ...(hasMore ? [ANY_NAME] : [])].map(symbol), replay.clock.region);
  };

const test =
  (side: Side, ...visibilities: Visibility[]): Intrinsic =>
  (replay, call) => {
    const module = moduleAsked(replay, call, side);
    const name = nameOf(call.args[0]);
    const flag = call.args[1] && truthOf(call.args[1]);
    if (!module || name === undefined || (call.args[1] && flag === undefined)) return undefined;
    const wanted: Visibility[] = side === "receiver" && flag ? ["public", "protected", "private"] : visibilities;
    const { entries, mayBeMissing } = replay.tables.lookUp(module, name);
    if (side === "instances" && flag === false)
      return entries.every(({ owner }) => owner !== module) && !isIncomplete(replay, module) ? FALSE : undefined;
    const truths = new Set(entries.map((entry) => hasOneOf(wanted, entry)));
    // Another gem or another version of Ruby may define what we don't see on a class that is not the project's.
    const isOwn = module.named.origin === "source";
    if (mayBeMissing) truths.add(isOwn && !isIncomplete(replay, module) ? false : undefined);
    if (side === "receiver" && replay.tables.lookUp(module, "respond_to_missing?").entries[0]?.definedAt && truths.has(false))
      return undefined;
    return truths.size === 1 ? boolean([...truths][0]) : undefined;
  };

const methodObject =
  (side: Side): Intrinsic =>
  (replay, call) => {
    const module = moduleAsked(replay, call, side);
    const name = nameOf(call.args[0]);
    if (!module || name === undefined) return undefined;
    const [entry] = definitionsOf(replay.graph, module, replay.tables.lookUp(module, name).entries, replay.clock.view);
    return entry && { kind: "method", entry, receiver: side === "receiver" ? call.receiver : undefined };
  };

const kindTest: Intrinsic = (replay, { receiver, args: [module] }) =>
  module?.kind === "module" ? boolean(isKindOf(replay, receiver, module)) : undefined;

const equality: Intrinsic = (_, { receiver, name, args: [other = UNKNOWN] }) => {
  const truth = areEqual(receiver, other);
  return boolean(truth === undefined ? undefined : truth !== (name === "!="));
};

const itself: Intrinsic = (_, { receiver }) => receiver;

const moduleName: Intrinsic = (_, { receiver }) =>
  receiver.kind === "module" && receiver.name !== undefined ? string(receiver.name) : undefined;

const descends: Intrinsic = (_, { receiver, name, args: [other] }) => {
  if (receiver.kind !== "module" || other?.kind !== "module" || !inherits(receiver, other)) return undefined;
  return boolean(name === "<=" || receiver !== other);
};

export const reflection: Intrinsics = {
  instance_methods: listing("instances", "public", "protected"),
  public_instance_methods: listing("instances", "public"),
  protected_instance_methods: listing("instances", "protected"),
  private_instance_methods: listing("instances", "private"),
  methods: listing("receiver", "public", "protected"),
  singleton_methods: listing("receiver", "public", "protected"),
  public_methods: listing("receiver", "public"),
  protected_methods: listing("receiver", "protected"),
  private_methods: listing("receiver", "private"),
  "method_defined?": test("instances", "public", "protected"),
  "public_method_defined?": test("instances", "public"),
  "protected_method_defined?": test("instances", "protected"),
  "private_method_defined?": test("instances", "private"),
  "respond_to?": test("receiver", "public"),
  instance_method: methodObject("instances"),
  public_instance_method: methodObject("instances"),
  method: methodObject("receiver"),
  "is_a?": kindTest,
  "kind_of?": kindTest,
  "==": equality,
  "!=": equality,
  "equal?": equality,
  "eql?": equality,
  "===": (replay, { receiver, args: [subject = UNKNOWN] }) => boolean(accepts(replay, receiver, subject)),
  "match?": (replay, { receiver, args: [subject = UNKNOWN] }) =>
    receiver.kind === "plain" ? boolean(accepts(replay, receiver, subject)) : undefined,
  "=~": (replay, { receiver, args: [subject = UNKNOWN] }) =>
    receiver.kind === "plain" ? boolean(accepts(replay, receiver, subject)) : undefined,
  "<": descends,
  "<=": descends,
  "!"(_, { receiver }) {
    const truth = truthOf(receiver);
    return boolean(truth === undefined ? undefined : !truth);
  },
  "nil?": (_, { receiver }) => boolean(truthOf(receiver) === undefined ? undefined : receiver === NIL),
  "block_given?": (_, { frame }) => (frame.method ? boolean(truthOf(frame.method.block ?? NIL)) : undefined),
  itself,
  freeze: itself,
  name: moduleName,
  to_s: moduleName,
  singleton_class: (replay, { receiver }) => valueOfTarget(singletonTargetOf(replay, receiver)),
  superclass: (_, { receiver }) =>
    receiver.kind === "module" && receiver.origin !== "unresolved" ? receiver.superclass : undefined,
  class(replay, { receiver }) {
    if (receiver.kind === "module")
      return receiver.origin === "unresolved" ? undefined : replay.graph.core(receiver.isClass ? "Class" : "Module");
    if (receiver.kind !== "object") return undefined;
    return receiver.class.isClass ? receiver.class : { kind: "unknown", within: receiver.class };
  },
  members: (replay, { receiver }) =>
    receiver.kind === "module" && receiver.members ? list(receiver.members.map(symbol), replay.clock.region) : undefined,
  const_get(replay, { receiver, args, frame }) {
    const path = nameOf(args[0]);
    if (receiver.kind !== "module" || path === undefined) return undefined;
    const nesting = { module: receiver, parent: replay.graph.topLevel };
    return path.includes("::")
      ? replay.constants(frame).path(nesting, path)
      : replay.constants(frame).lexical(nesting, path)?.value;
  },
  constants(replay, { receiver }) {
    if (receiver.kind !== "module" || receiver.origin !== "source") return undefined;
    return list([...(receiver.constants?.keys() ?? []), ANY_NAME].map(symbol), replay.clock.region);
  },
  each_object(replay, { receiver, block }) {
    if (receiver.kind !== "module" || receiver.name !== "ObjectSpace") return undefined;
    return block?.kind === "proc" ? maybe(replay, () => callBlock(replay, block, [EVERY_MODULE])) : EVERY_MODULE;
  },
  Array(replay, { args: [value] }) {
    if (value?.kind === "text" || value === NIL) return list(value === NIL ? [] : [value], replay.clock.region);
    return value?.kind === "list" ? value : undefined;
  },
};
