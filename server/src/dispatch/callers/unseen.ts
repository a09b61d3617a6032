import { mayHold } from "../../graph/bundle/name-filter";
import type { Graph } from "../../graph/graph";
import { inherits, someAncestor } from "../../graph/lookup/ancestry";
import { lookUp } from "../../graph/lookup/methods";
import { append, NONE } from "../../graph/model/lists";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { methodLabel, type RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { receiverOf } from "../../inference/selves";
import { mayComputeNames, spellingsIn } from "../../inference/spellings";
import type { Alternative, Type } from "../../inference/types";
import { isOpen } from "../../inference/types";
import { outsideCallerOf } from "../../inference/unseen-callers";
import { instancesOf } from "../../inference/values";
import { mayHaveString } from "../../syntax/facts";
import type { Node } from "../../syntax/nodes";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { KeySet, USE, useKey } from "../../syntax/uses";
import { namesFrom } from "./computed-names";

/** Why a method may have callers that no search for its name finds. */
export function unseenCallersOf(inference: Inference, entry: MethodEntry): Doubt[] {
  const { graph, units, libraries } = inference;
  const { name, owner } = entry;
  const unread = units.unreadFileNaming(name);
  const found = [
    ...(graph.familyOf(owner) ?? [owner]).map((member) => outsideCallerOf(inference, { ...entry, owner: member })),
    overriddenBy(graph, entry),
    calledByStandardLibrary(graph, entry),
    collectedByHook(graph, entry),
    publishedByGem(inference, entry),
    namedInGem(inference, entry),
    ...libraries.map((library) => library.hiddenCallerOf?.(inference, entry)),
    unread === undefined ? undefined : because(`${unread} has the word \`${name}\` in code that is not read`),

    computedSomewhere(inference, entry),
    graph.gaps.unknownIncluders.get(owner),
  ].filter((doubt) => doubt !== undefined);
  return [...new Map(found.map((doubt) => [doubt.message, doubt])).values()];
}

function because(message: string, place?: Place): Doubt {
  return doubtOf("unknown-callers", message, place);
}

/** Callbacks of the standard library that are methods of none of its own classes. */
const CALLED_BACK =
  /^(?:do_[A-Z]+|_dump|_load|json_create|yaml_\w+|tag_(?:start|end)|(?:start|end)_(?:document|element|mapping|sequence|stream)|on_\w+|service|exception)$/;

/** `Logger.new(sink)` calls `write` and `close`, and Observable `update`: what stands in for one of Ruby's objects has its methods. */
function calledByStandardLibrary({ builtIns }: Graph, { name, visibility }: MethodEntry): Doubt | undefined {
  return visibility === "public" && (builtIns.hasPublicMethod(name) || CALLED_BACK.test(name))
    ? because(`the standard library may call \`${name}\` on an object that it is given`)
    : undefined;
}

/** A `method_added` is told each name, and may keep it to call it, as a command-line DSL does. */
function collectedByHook(graph: Graph, { owner }: MethodEntry): Doubt | undefined {
  const name = owner.attached ? "singleton_method_added" : "method_added";
  const isOwn = ({ definedAt, owner: holder }: MethodEntry): boolean =>
    definedAt?.file.origin === "project" && !holder.label.startsWith("T::");
  const hook = lookUp(graph, graph.singletonOf(owner.attached ?? owner), name, FINAL_VIEW).entries.find(isOwn);
  return hook && because(`\`${name}\` is told its name, by which it may be called`, hook.definedAt);
}

/** Whatever calls a method of a gem, or of an ancestor that was not found, calls its overrides too. */
function overriddenBy(graph: Graph, { name, owner, body }: MethodEntry): Doubt | undefined {
  const behind = (graph.familyOf(owner) ?? [owner]).flatMap(
    (member) => lookUp(graph, member, name, FINAL_VIEW, { after: owner }).entries,
  );
  const foreign = behind.find((each) => each.body.kind === "generated" || each.definedAt?.file.origin !== "project");
  if (foreign) return because(`it overrides \`${methodLabel(foreign.owner, name)}\`, whose callers are not all read`);
  let hasSuper = false;
  if (body.kind === "def" && behind.length === 0)
    forEachDescendant(body.file.bodyOf(body.def), ({ kind }) => {
      hasSuper ||= kind === "super";
    });
  return hasSuper ? because("it calls `super`, so it overrides a method that was not found") : undefined;
}

function publishedByGem(inference: Inference, { visibility, definedAt, owner }: MethodEntry): Doubt | undefined {
  const { graph } = inference;
  const path = definedAt?.file.path ?? "";
  if (definedAt?.file.origin !== "project") return because(`${owner.label} is not the project's own, and other code may call it`);
  const findGemspecs = (): SourceFile[] => graph.loadPath.files.filter((file) => file.path.endsWith(".gemspec"));
  const gemspec = inference.ask(graph, "gemspecs", 0, [], findGemspecs, 0, true).find((file) => {
    const folder = file.path.slice(0, file.path.lastIndexOf("/") + 1);
    return path.startsWith(`${folder}lib/`) || path.startsWith(`${folder}app/`);
  });
  return gemspec && visibility !== "private" ? because(`it is part of the interface of the gem ${gemspec.path}`) : undefined;
}

/** A gem may call any public method of an object that it is handed, and any method of its own classes' descendants. */
function namedInGem(inference: Inference, { name, owner, visibility }: MethodEntry): Doubt | undefined {
  const { graph } = inference;
  const findKeys = (): KeySet => {
    const keys = new KeySet();
    for (const file of graph.loadPath.files) if (file.origin === "gem") keys.addUsesOf(file.uses);
    return keys;
  };
  const keys = inference.ask(graph, "uses in gems", 0, undefined, findKeys, 0, true);
  const isOfGem = (member: RubyModule): boolean =>
    someAncestor(member, (each) => each.home?.origin === "gem" && !inherits(graph.core("Class"), each));
  const kinds = [
    ...(visibility === "public" ? [USE.sent, USE.mentioned] : []),
    ...((graph.familyOf(owner) ?? [owner]).some(isOfGem) ? [USE.sentToSelf, USE.mentioned] : []),
  ];
  const filters = graph.layer ? [graph.layer.calledInLoaded, graph.layer.calledInUnloaded] : NONE;
  return kinds.some((kind) => keys?.has(useKey(kind, name)) || filters.some((filter) => mayHold(filter, name, kind)))
    ? because(`a gem calls a method named \`${name}\``)
    : undefined;
}

function projectFiles(inference: Inference): SourceFile[] {
  const { graph, units } = inference;
  units.readAll();
  return inference.ask(
    graph,
    "own files",
    0,
    [],
    () => graph.loadPath.files.filter(({ origin }) => origin === "project"),
    0,
    true,
  );
}

/** `understood` are the literals whose meaning the search for calls has found. */
export function spelledSomewhere(inference: Inference, name: string, understood: ReadonlySet<Node>): Doubt[] {
  // `update(title: …)` calls `title=`.
  const texts = /\w=$/.test(name) ? [name, name.slice(0, -1)] : [name];
  const place = texts.flatMap((text) => placesSpelling(inference, text)).find(({ node }) => !understood.has(node));
  return place ? [because(`\`${name}\` is written as a symbol or a string, by which it may be called`, place)] : [];
}

/** One question about callers asks for a few texts, and a rule about them for thousands. */
const MAX_SINGLE_SEARCHES = 16;

function placesSpelling(inference: Inference, text: string): Place[] {
  const files = projectFiles(inference);
  const begin = (): { searches: number; all?: Map<string, Place[]> } => ({ searches: 0 });
  const literals = inference.ask(inference.graph, "literals", 0, begin(), begin, 0, true);
  if (++literals.searches > MAX_SINGLE_SEARCHES) literals.all ??= literalsIn(inference, files);
  const spellers = (): SourceFile[] => files.filter(({ facts }) => mayHaveString(facts, text));
  return (literals.all ?? literalsIn(inference, spellers())).get(text) ?? [];
}

function literalsIn(inference: Inference, files: readonly SourceFile[]): Map<string, Place[]> {
  const places = new Map<string, Place[]>();
  for (const file of files) {
    if (inference.libraries.some((library) => library.holdsRoutes?.(file))) continue;
    for (const [text, nodes] of spellingsIn(file).literals) for (const node of nodes) append(places, text, { file, node });
  }
  return places;
}

interface ComputedCall {
  place: Place;
  /** Undefined where nothing of the name is written. */
  names: RegExp | undefined;
  /** Few are ever asked for. */
  receiver(): Type;
}

/** A name that may be anything counts only on the method's own family: on an unknown object it would leave no list complete. */
function computedSomewhere(inference: Inference, { name, owner }: MethodEntry): Doubt | undefined {
  const { graph, targets } = inference;
  const all = inference.ask(graph, "computed calls", 0, [], () => computedCallsIn(inference), 0, true);
  const relatives = targets.relativesOf(targets.canonical(owner, false));
  const isOfFamily = ({ module }: Alternative): boolean =>
    relatives?.has(module) !== false && (module === owner || !inherits(graph.core("Class"), module));
  const call = all.find(({ names, receiver }) =>
    names?.test(name) === false ? false : receiver().alternatives.some(isOfFamily) || (names !== undefined && isOpen(receiver())),
  );
  return call && because(`a call with a computed name may reach \`${name}\``, call.place);
}

function computedCallsIn(inference: Inference): ComputedCall[] {
  return projectFiles(inference)
    .filter(mayComputeNames)
    .flatMap((file) =>
      spellingsIn(file).computed.flatMap((node) => {
        const scope = inference.units.flowAround(file, node).sites.find((site) => site.node === node)?.scope;
        if (!scope) return [];
        let type: Type | undefined;
        const receiver = (): Type => {
          type ??= receiverOf(inference, node, scope, inference.context());
          return /instance_|action_|_defined/.test(node.name) ? instancesOf(type) : type;
        };
        const names = node.name.endsWith("methods") ? undefined : namesFrom(inference, { node: node.args[0] as Node, scope });
        return [{ place: { file, node }, names, receiver }];
      }),
    );
}
