import type { Graph } from "../../graph/graph";
import { inherits } from "../../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../../graph/lookup/methods";
import { append, NONE } from "../../graph/model/lists";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { codeOf, originalOf, type RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { traceOf } from "../../graph/records/traces";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Flow, Scope } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { flowsNaming } from "../../inference/references";
import { selfOf } from "../../inference/selves";
import { isOpen } from "../../inference/types";
import { arityOf } from "../../syntax/arity";
import { cap } from "../../syntax/caps";
import type { Node } from "../../syntax/nodes";
import { nameSpan } from "../../syntax/reading";
import { byPath } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { dispatch } from "../dispatch";
import type { Message, Route } from "../messages";
import { forwardingOf, isFromInside, messagesIn } from "../messages";
import { symbolsInMacros } from "./macros";
import { placesNamingAsData } from "./named-as-data";
import type { Reach, Sought } from "./reach";
import { REACHES, reachOf } from "./reach";
import { spelledSomewhere, unseenCallersOf } from "./unseen";

export interface MethodCaller extends Place {
  certainty: Exclude<Reach, "unlikely">;
  /** A `macro` is given the method's name as a symbol. A `route` leads to an action. */
  way: Route;
  scope: Scope | undefined;
}

export interface Callers {
  /** In the order of their paths and places. */
  callers: readonly MethodCaller[];
  /** The calls of that name whose receiver looks like another class's. */
  passedOver?: readonly MethodCaller[];
  /** Why there may be others. With none, the list is complete. */
  doubts: readonly Doubt[];
}

/**
 * Every place in the project that may run a method's body, under its own name or an alias's. With `wantsOnlyComplete`, the
 * search ends as soon as there is a doubt.
 */
export function callersOf(inference: Inference, definition: MethodEntry, wantsOnlyComplete = false): Callers {
  const entries = entriesSharing(definition);
  const doubts = entries.flatMap((entry) => unseenCallersOf(inference, entry));
  if (entries.length >= MAX_OWNERS_OF_BODY)
    doubts.push(doubtOf("limit", "the method has more names and owners than are followed"));
  if (!entries.every(({ owner }) => inference.graph.familyOf(owner)))
    doubts.push(doubtOf("limit", "the class has more descendants than are followed"));
  if (wantsOnlyComplete && doubts.length > 0) return { callers: NONE, doubts };
  const { callers, passedOver, understood } = findCallers(inference, entries);
  for (const name of new Set(entries.map((entry) => entry.name))) doubts.push(...spelledSomewhere(inference, name, understood));
  const message = `a call of \`${definition.name}\` on an unknown object looks like one of another method, and is left out`;
  if (passedOver[0]) doubts.push(doubtOf("unknown-callers", message, passedOver[0]));
  return { callers, passedOver, doubts };
}

interface Search {
  callers: MethodCaller[];
  passedOver: MethodCaller[];
  /** The places that spell the name, and whose meaning is known. */
  understood: Set<Node>;
}

function findCallers(inference: Inference, entries: readonly MethodEntry[]): Search {
  const callers = new Map<Node, MethodCaller>();
  const passedOver: MethodCaller[] = [];
  const understood = new Set<Node>();
  const add = (place: Place, certainty: Reach | undefined, way: MethodCaller["way"], scope?: Scope): void => {
    understood.add(place.node);
    const known = callers.get(place.node);
    if (certainty === "unlikely") passedOver.push({ ...place, certainty: "possible", way, scope });
    else if (certainty && (!known || REACHES.indexOf(certainty) < REACHES.indexOf(known.certainty)))
      callers.set(place.node, { ...place, certainty, way, scope });
  };
  for (const entry of entries) {
    for (const [name, sought] of soughtFor(inference.graph, entry)) {
      for (const flow of flowsThatMayCall(inference, name, sought.module)) {
        const { file } = flow;
        const context = inference.context();
        for (const message of messagesIn(inference, flow, name)) {
          const reach = reachOf(inference, dispatch(inference, message, context, false), sought);
          // `routesTo` tells of routes, below.
          if (message.route !== "route") add({ file, node: message.written }, reach, message.route, message.site.scope);
        }
        for (const { node, scope, reach } of flow.def ? NONE : symbolsInMacros(inference, flow, entry))
          if (!understood.has(node)) add({ file, node }, reach, "macro", scope);
      }
      for (const { node, scope, reach } of placesNamingAsData(inference, entry, sought))
        add({ file: scope.flow.file, node }, reach, "public_send", scope);
    }
    for (const library of inference.libraries)
      for (const place of library.routesTo?.(inference, entry) ?? NONE) add(place, "proven", "route");
  }
  return { callers: [...callers.values()].sort(byPlace), passedOver, understood };
}

/** The methods that send a name only to `self`, by their class, and all other code that has it. */
interface Senders {
  inside: Map<RubyModule, Flow[]>;
  others: Flow[];
}

/** Of a thousand sibling classes that each call their own `perform`, one is looked at. */
function flowsThatMayCall(inference: Inference, name: string, module: RubyModule): Iterable<Flow> {
  const { graph, targets } = inference;
  const relatives = targets.relativesOf(targets.canonical(module, false));
  const running = inference.libraries.flatMap((library) => library.callsRunning?.(name) ?? NONE);
  const unnamed = running.flatMap((each) => [...flowsNaming(inference, each)]);
  if (unnamed.length > 0) return new Set([...flowsNaming(inference, name), ...unnamed]);
  if (name === "new" || !relatives) return flowsNaming(inference, name, name === "new" ? classNamesOf(graph, module) : NONE);
  const senders = inference.ask(graph, useKey(USE.sentToSelf, name), 0, undefined, () => sendersOf(inference, name), 0, true);
  return new Set([...(senders?.others ?? NONE), ...[...relatives].flatMap((each) => senders?.inside.get(each) ?? [])]);
}

function sendersOf(inference: Inference, name: string): Senders {
  const senders: Senders = { inside: new Map(), others: [] };
  for (const flow of flowsNaming(inference, name)) {
    const entries = flow.def ? traceOf(flow.def).entries : NONE;
    // A class that has the method itself answers the call, and hands it on to no other.
    const staysInside = (message: Message): boolean =>
      message.route === "self" &&
      entries.every(
        ({ owner }) => owner.isClass && inference.targets.of(inference.targets.canonical(owner, true), name)?.length,
      ) &&
      selfOf(inference, message.site.scope, inference.context(0)).alternatives.every(({ module }) =>
        entries.some(({ owner }) => owner === module),
      ) &&
      !isOpen(selfOf(inference, message.site.scope, inference.context()));
    if (entries.length > 0 && messagesIn(inference, flow, name).every(staysInside))
      for (const { owner } of entries) append(senders.inside, owner, flow);
    else senders.others.push(flow);
  }
  return senders;
}

export function byPlace(left: Place, right: Place): number {
  return left.file === right.file ? nameSpan(left.node).start - nameSpan(right.node).start : byPath(left.file, right.file);
}

/** A `def` in a macro, or under `module_function`, is a method of several modules. */
const MAX_OWNERS_OF_BODY = cap(40);

/** The method and its aliases, one entry for each name and owner. */
export function entriesSharing(definition: MethodEntry): MethodEntry[] {
  const code = codeOf(definition.body);
  const all = code ? traceOf(code).entries : [...definition.owner.methods.values()].flat();
  const entries: MethodEntry[] = [];
  for (const entry of [definition, ...all]) {
    const isNew = !entries.some(({ owner, name }) => owner === entry.owner && name === entry.name);
    if (isNew && isSameMethod(entry, definition) && entries.length < MAX_OWNERS_OF_BODY) entries.push(entry);
  }
  return entries;
}

function isSameMethod(entry: MethodEntry, other: MethodEntry): boolean {
  const [left, right] = [originalOf(entry), originalOf(other)];
  const code = codeOf(left.body);
  if (left.name !== right.name || left.kind !== "definition") return false;
  return code ? code === codeOf(right.body) : left.body === right.body && left.owner === right.owner;
}

function soughtFor(graph: Graph, entry: MethodEntry): [name: string, sought: Sought][] {
  const { name, owner, body } = entry;
  const arity = body.kind === "def" ? arityOf(body.def) : undefined;
  const isFoundIn = (module: RubyModule): boolean => isRunBy(module, lookUp(graph, module, name, FINAL_VIEW).entries);
  const isRunBy = (receiver: RubyModule, entries: readonly MethodEntry[]): boolean =>
    definitionsOf(graph, receiver, entries, FINAL_VIEW).some((each) => {
      const forwards = forwardingOf(each);
      // A view's `current_user`, which `helper_method` hands to the controller.
      const to = forwards?.onHidden === "calls" && forwards.name === name ? forwards.to : undefined;
      return isSameMethod(each, entry) || (typeof to === "object" && (inherits(to, owner) || inherits(owner, to)));
    });
  const direct: [string, Sought] = [name, { module: owner, arity, isRunBy }];
  if (name !== "initialize") return [direct];
  const makesOne = ({ attached }: RubyModule): boolean => attached?.kind === "module" && isFoundIn(attached);
  return [direct, ["new", { module: graph.singletonOf(owner), arity, isRunBy: makesOne }]];
}

/** The last part of the name of each class whose `new` may lead to a method of that singleton class. */
export function classNamesOf(graph: Graph, singleton: RubyModule): string[] {
  const { named } = singleton;
  const family = (graph.familyOf(named) ?? [named]).map((each) => each.attached?.label ?? each.label);
  return [...new Set([...family.map((label) => label.replace(/.*:/, "")), ...graph.aliasNames])];
}

/** The call would be refused, were the method private. */
export function isFromOutside({ way }: Pick<MethodCaller, "way">): boolean {
  return !isFromInside(way);
}

/** Every check asks this, so a word that more units use is simply taken to have such a caller. */
const MAX_UNITS_ASKED = cap(150);

/** Whether hiding the method may break a call, proven or not. */
export function mayBeCalledFromOutside(inference: Inference, entry: MethodEntry): boolean {
  const { graph, units } = inference;
  const [[name, sought]] = soughtFor(graph, entry) as [[string, Sought]];
  const mayReach = (message: Message): boolean =>
    isFromOutside({ way: message.route }) &&
    reachOf(inference, dispatch(inference, message, inference.context(0), false), sought) !== undefined;
  const users = [USE.sent, USE.mentioned].flatMap((kind) => units.using(useKey(kind, name)).slice(0, MAX_UNITS_ASKED + 1));
  return (
    users.length > MAX_UNITS_ASKED ||
    users.some(({ file, def }) => messagesIn(inference, units.flowOf(file, def), name).some(mayReach))
  );
}
