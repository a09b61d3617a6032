import { isAtLeast } from "../graph/built-ins/built-ins";
import type { Graph } from "../graph/graph";
import { extended, NONE } from "../graph/model/lists";
import type { Forwarding, MethodEntry, Place, RubyModule } from "../graph/model/modules";
import { originalOf } from "../graph/model/modules";
import { elementsOf, yieldsOf } from "../inference/blocks";
import type { Sent } from "../inference/conventions";
import { doubtOf } from "../inference/doubts";
import type { Expression, Flow } from "../inference/flow/flow";
import { bodyAround, type Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { readsLocalOfTemplate } from "../inference/locals";
import { receiverElsewhere } from "../inference/references";
import { typeOfDelegate } from "../inference/results";
import { entriesOf } from "../inference/scopes";
import { receiverOf, selfOf } from "../inference/selves";
import {
  alternativeOf,
  basedOn,
  doubted,
  NOTHING,
  type Type,
  UNTRACED,
  union,
  unknownFor,
  withAlternatives,
} from "../inference/types";
import { instancesOf } from "../inference/values";
import type { Call, Node, Super } from "../syntax/nodes";
import { isSentToSelf, literalName } from "../syntax/reading";
import { hasHole, ITERATORS, words } from "../syntax/vocabulary";

/** How a method is reached, which decides what Ruby refuses. */
export type Route =
  | "receiver"
  /** With no receiver, or a literal `self`. */
  | "self"
  | "super"
  | "send"
  | "public_send"
  /** By a method that `delegate` or Forwardable generates. */
  | "delegated"
  /** `&:name` and its kin. */
  | "symbol"
  /** `method(:name)`, which calls nothing but needs the method to exist. */
  | "method"
  | "instance_method"
  | Sent["route"]
  /** `respond_to?(:name)`, which never raises. */
  | "question";

/** A method name on its way to a receiver. One call may carry two: `list.each(&:name)`. */
export interface Message {
  site: Site<Call | Super>;
  name: string;
  route: Route;
  /** The call, or the symbol that names the method. */
  written: Node;
  /** The generated method that sends it. */
  delegator?: MethodEntry;
  /** Of a message that a library sends. */
  sent?: Sent;
  /** The call that passes its name to the method that sends it. */
  namedBy?: Expression<Call | Super>;
  /** The modules that had the method before the change under review. A relation handed `Order.all.late` on to Order then. */
  formerOwners?: readonly RubyModule[];
}

const ROUTES = new Map<string, Route>([
  ["send", "send"],
  ["__send__", "send"],
  ["public_send", "public_send"],
  ["public_method", "public_send"],
  ["method", "method"],
  ["instance_method", "instance_method"],
  ["respond_to?", "question"],
]);

export function messagesOf(inference: Inference, site: Site<Call | Super>): readonly Message[] {
  const { node } = site;
  if (node.kind === "super") {
    const [entry] = entriesOf(bodyAround(site.scope));
    return entry && site.scope.flow.def ? [{ site, name: originalOf(entry).name, route: "super", written: node }] : [];
  }
  if (readsLocalOfTemplate(inference, site) === true) return NONE;
  // The writer of `||=` may never be called.
  const route = node.form === "skippable" ? undefined : isOnSelf(inference.graph, node) ? "self" : "receiver";
  let messages = withMessage(NONE, site, node, node.name, route);
  const first = node.args.length > 0 ? node.args[0] : undefined;
  if (first?.kind === "literal") messages = withMessage(messages, site, first, literalName(first), routeOf(inference, node));
  if (node.block?.kind === "literal" && node.block.type === "Symbol")
    messages = withMessage(messages, site, node.block, literalName(node.block), "symbol");
  if (!node.receiver && (!site.scope.flow.def || node.name.includes("delegat")))
    messages = withDelegations(inference.graph, messages, site, node);
  for (const library of inference.sendingLibraries.get(node.name) ?? NONE)
    for (const sent of library.sendsBy?.(site as Site<Call>, inference) ?? NONE)
      if (!hasHole(sent.name))
        messages = extended(messages, { site, name: sent.name, route: sent.route, written: sent.written, sent });
  const symbol = symbolCalledBy(node);
  return symbol ? withMessage(messages, site, symbol, literalName(symbol), "symbol") : messages;
}

function withDelegations(
  { delegations }: Graph,
  messages: readonly Message[],
  site: Message["site"],
  macro: Call,
): readonly Message[] {
  let all = messages;
  const addThoseOf = (written: Node): void => {
    for (const delegator of delegations.get(written) ?? NONE) {
      const forwards = forwardingOf(delegator);
      // A later `def` of the name takes the generated method's place.
      const isInForce = delegator.owner.methods.get(delegator.name)?.at(-1)?.body === delegator.body;
      if (forwards && forwards.onHidden !== "calls" && isInForce)
        all = extended(all, { site, name: forwards.name, route: "delegated", written, delegator });
    }
  };
  addThoseOf(macro);
  for (const argument of macro.args) {
    if (argument.kind === "array") argument.elements.forEach(addThoseOf);
    else addThoseOf(argument);
  }
  return all;
}

export function forwardingOf(entry: MethodEntry | undefined): Forwarding | undefined {
  return entry?.body.kind === "generated" ? entry.body.forwards : undefined;
}

/** Most calls do, and need no list of messages to be passed over. */
export function carriesOnlyItsName({ sendingLibraries }: Inference, { name, args, block }: Call): boolean {
  return (
    !sendingLibraries.has(name) &&
    (args.length === 0 || (args[0] as Node).kind !== "literal") &&
    block?.kind !== "literal" &&
    !CALL_A_SYMBOL.has(name) &&
    !name.includes("delegat")
  );
}

const CALL_A_SYMBOL = words("inject reduce call");

function withMessage(
  messages: readonly Message[],
  site: Message["site"],
  written: Node,
  name: string | undefined,
  route: Route | undefined,
): readonly Message[] {
  return route && name !== undefined && !hasHole(name) ? extended(messages, { site, name, route, written }) : messages;
}

/** In `inject(:name)` and in `:name.to_proc.call`. */
function symbolCalledBy({ name, receiver, args, block }: Call): Node | null | undefined {
  if (name === "inject" || name === "reduce") return block ? undefined : args.at(-1);
  return name === "call" && receiver?.kind === "call" && receiver.name === "to_proc" ? receiver.receiver : undefined;
}

function routeOf({ senders }: Inference, { name, args }: Call): Route | undefined {
  if (name === "respond_to?" && args.length > 1) return undefined;
  return ROUTES.get(name) ?? (senders.get(name) === "public" ? "public_send" : undefined);
}

/** Before Ruby 2.7, `self` may be written only in an assignment. */
function isOnSelf({ rubyVersion }: Graph, { receiver, form }: Call): boolean {
  if (receiver?.kind !== "self") return receiver === null;
  return isAtLeast(rubyVersion, "2.7") || form === "setter" || form === "index-setter" || form === "implied";
}

/** The objects that the message goes to. */
export function recipientOf(
  inference: Inference,
  { site: { node, scope }, route, written, delegator, namedBy, sent }: Message,
  context: Context,
): Type {
  if (sent) return sent.recipient(context);
  if (node.kind === "super") return selfOf(inference, scope, context);
  if (namedBy?.node.kind === "call") {
    const type = isSentToSelf(node)
      ? receiverElsewhere(inference, namedBy.node, namedBy.scope, context.depth)
      : receiverOf(inference, node, scope, context);
    const place = { file: namedBy.scope.flow.file, node: namedBy.node };
    return doubted(
      basedOn(type, "argument"),
      doubtOf("unknown-callers", "the name comes from this caller, and others may pass another", place),
    );
  }
  const forwards = forwardingOf(delegator);
  if (delegator && forwards)
    return typeOfDelegate(inference, forwards.to, inference.targets.canonical(delegator.owner, false), {
      node,
      name: forwards.name,
      scope,
      context,
    });
  if (route === "instance_method") return exactInstancesOf(receiverOf(inference, node, scope, context));
  if (route !== "symbol") return receiverOf(inference, node, scope, context);
  // Before Ruby 3.2, a symbol's block that Ruby code calls may reach a method that is not public.
  if (!isAtLeast(inference.graph.rubyVersion, "3.2") && !ITERATORS.has(node.name))
    return unknownFor(doubtOf("built-in-result", "before Ruby 3.2, this block may reach a method that is not public"));
  if (written === node.block) return union(yieldsOf(inference, node, scope, context).map(([first]) => first ?? UNTRACED));
  const [first] = node.args;
  if (first && first !== written) return inference.typeOf(first, scope, context);
  const collection = receiverOf(inference, node, scope, context);
  // With one element, `inject` calls nothing.
  return collection.alternatives.some(({ items }) => items && items.length < 2)
    ? NOTHING
    : elementsOf(inference, collection, context);
}

function exactInstancesOf(classes: Type): Type {
  const instances = instancesOf(classes);
  const isExact = classes.alternatives.every((each) => each.isExact);
  return withAlternatives(
    instances,
    instances.alternatives.map(({ module }) => alternativeOf(module, isExact)),
  );
}

/** The messages of a unit, in order. `try(:name)` is one here, though it is never refused. */
export function messagesIn(inference: Inference, { sites }: Flow, name?: string): Message[] {
  return sites.flatMap((site) => {
    const { node } = site;
    if (
      node.kind === "constant" ||
      (name !== undefined && node.kind === "call" && node.name !== name && carriesOnlyItsName(inference, node))
    )
      return [];
    const isTried = node.kind === "call" && inference.senders.get(node.name) === "lenient";
    const [first] = isTried ? node.args : NONE;
    const found = messagesOf(inference, site as Message["site"]);
    const all = first ? withMessage(found, site as Message["site"], first, literalName(first), "question") : found;
    return name === undefined ? all : all.filter((message) => message.name === name);
  });
}

/** They give their block one value at a time. */
const YIELD_ONE = words(
  "map collect each flat_map filter_map select reject find detect sort_by group_by any? all? none? sum uniq",
);

/** What the method is given. Null where that is not known. */
export function argumentsOf({ site: { node, scope }, route, written, sent, delegator }: Message): readonly Node[] | null {
  if (sent) return sent.args;
  // Those that are written there are the macro's.
  if (delegator) return null;
  if (node.kind === "super") {
    const method = bodyAround(scope).node;
    const own = method.kind === "def" ? method.parameters.filter(({ role }) => role !== "block") : undefined;
    return node.args ?? (own?.every(({ role }) => role === "positional") ? own : null);
  }
  if (written === node) return node.form === "implied" && node.name.endsWith("=") ? null : node.args;
  if (route === "symbol") return written === node.block && YIELD_ONE.has(node.name) ? NONE : null;
  const isSent = route === "send" || (route === "public_send" && node.name !== "public_method") || node.name === "try";
  return isSent ? node.args.slice(1) : null;
}

/** It may name a private method. */
export function isFromInside(route: Route): boolean {
  return (
    route === "self" ||
    route === "super" ||
    route === "send" ||
    route === "macro" ||
    route === "stub" ||
    route === "method" ||
    route === "instance_method"
  );
}

export function placeOfMessage({ site, written }: Message): Place {
  return { file: site.scope.flow.file, node: written };
}
