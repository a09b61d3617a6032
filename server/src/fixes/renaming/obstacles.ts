import { dispatch } from "../../dispatch/dispatch";
import type { Message } from "../../dispatch/messages";
import { messagesIn } from "../../dispatch/messages";
import { inherits, inheritsFrom } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import { codeOf, methodLabel, type RubyModule } from "../../graph/model/modules";
import { MAYBE_BUILT_IN } from "../../graph/model/timeline";
import { traceOf } from "../../graph/records/traces";
import type { Inference } from "../../inference/inference";
import { flowsNaming } from "../../inference/references";
import { contains, literalName } from "../../syntax/reading";
import { ALWAYS_PRIVATE, KEYWORDS, words } from "../../syntax/vocabulary";
import type { FixContext } from "../fix";
import { stemOf } from "./name-edits";

const PLAIN_NAME = /^[\p{Ll}\p{Lo}_][\p{L}\p{N}_]*[?!=]?$/u;
/** Their symbol is all that there is of the method's name. `attr_reader` and `has_many` name other things after it too. */
export const NAME_ONLY_THE_METHOD = words("define_method define_singleton_method alias_method scope");

/** Ruby calls these on whatever object it is given, and none of its own classes need have them. */
const CALLED_BY_RUBY = words(
  `to_s to_str to_a to_ary to_h to_hash to_proc to_int to_i to_f to_r to_c to_io to_path to_open to_regexp to_json coerce succ deconstruct
   deconstruct_keys method_missing marshal_dump marshal_load _dump _load encode_with init_with pretty_print exception`,
);

/** The parser takes these for something else than a call. */
const RESERVED = /^(?:__(?:FILE|LINE|ENCODING|END)__|_[1-9])$/;

/** Why a method of that name cannot have the new one, whatever its class. */
export function faultOfName(name: string, newName: string, written: string): string | undefined {
  if (!PLAIN_NAME.test(newName) || RESERVED.test(newName) || KEYWORDS.has(newName) || KEYWORDS.has(stemOf(newName)))
    return `\`${written}\` is not a valid name for a method`;
  if (newName.slice(stemOf(newName).length) !== name.slice(stemOf(name).length))
    return `\`${newName}\` must end as \`${name}\` does, since \`?\`, \`!\` and \`=\` are kept`;
  return undefined;
}

function isCalledByRuby({ graph }: Inference, owner: RubyModule, name: string): boolean {
  // Every method of Enumerable calls `each`.
  const isEnumerable = (): boolean => graph.familyOf(owner)?.some((each) => inheritsFrom(each, "Enumerable")) ?? true;
  return ALWAYS_PRIVATE.has(name) || CALLED_BY_RUBY.has(name) || (name === "each" && isEnumerable());
}

/** Why the method cannot be renamed, whatever the new name. */
export function obstacleToRenaming(context: FixContext, definitions: readonly MethodEntry[]): string | undefined {
  return familyOf(context.inference, definitions)
    .map((entry) => obstacleIn(context, entry))
    .find(Boolean);
}

/** The definitions that override those or that they override, and so on: a call on some object may run any of them. */
export function familyOf({ graph, targets }: Inference, definitions: readonly MethodEntry[]): MethodEntry[] {
  const family = new Set(definitions);
  for (const { owner, name, body } of family) {
    const relatives = targets.relativesOf(targets.canonical(owner.refined ?? owner, false)) ?? graph.owners.get(name) ?? NONE;
    const code = codeOf(body);
    const holders = new Set(relatives);
    const refinements = [...(graph.owners.get(name) ?? NONE)].filter(({ refined }) => refined && holders.has(refined));
    const namesakes = [...holders, ...refinements].flatMap(({ methods }) => methods.get(name) ?? []);
    for (const entry of [...namesakes, ...(code ? traceOf(code).entries : NONE)])
      if (entry.kind === "definition" && entry.name === name && entry.stamp !== MAYBE_BUILT_IN) family.add(entry);
  }
  return [...family];
}

function obstacleIn({ inference }: FixContext, entry: MethodEntry): string | undefined {
  const { name, owner, definedAt } = entry;
  const label = `\`${methodLabel(owner, name)}\``;
  if (!definedAt) return `${label} is Ruby's own method`;
  if (definedAt.file.origin !== "project") return `${label} is a gem's method`;
  if (!PLAIN_NAME.test(name) || isCalledByRuby(inference, owner, name)) return `Ruby itself calls ${label} by that name`;
  const conventional = inference.libraries.map((library) => library.obstacleToRenaming?.(inference, entry)).find(Boolean);
  if (conventional) return `${label} ${conventional}`;
  const { file, node } = definedAt;
  if (node.kind === "def" && node.name === name) return undefined;
  const { sites, keywordSites } = inference.units.flowAround(file, node);
  const maker = [...keywordSites, ...sites].findLast(
    (site) => site.node.kind !== "constant" && contains(site.node, node.start) && site.node.end >= node.end,
  )?.node;
  const isNamedThere =
    maker?.kind === "alias" ||
    (maker?.kind === "call" && NAME_ONLY_THE_METHOD.has(maker.name) && literalName(maker.args[0]) === name);
  return isNamedThere
    ? undefined
    : `${label} is made by ${maker?.kind === "call" ? `\`${maker.name}\`` : "a macro"}, which names other things after it too`;
}

/** What already goes by the new name on the method's objects, or would begin to call it. */
export function collisionOf(inference: Inference, { owner }: MethodEntry, newName: string): string | undefined {
  const { graph, targets } = inference;
  const relatives = targets.relativesOf(targets.canonical(owner, false)) ?? graph.owners.get(newName) ?? NONE;
  const holder = [...relatives, ...(owner.isClass ? NONE : graph.ancestorsOf(graph.object))].find(({ methods }) =>
    methods.has(newName),
  );
  if (holder) return `\`${newName}\` would collide with \`${methodLabel(holder, newName)}\``;
  if (isCalledByRuby(inference, owner, newName)) return `Ruby itself would call \`${newName}\``;
  // A `method_missing` takes that call today, or a `respond_to?` says no.
  const comesHere = (message: Message): boolean =>
    dispatch(inference, message, inference.context(), false).cases.some(
      ({ receiver, verdict }) => verdict.kind === "missing" && (inherits(receiver, owner) || inherits(owner, receiver)),
    );
  const flow = [...flowsNaming(inference, newName)].find((each) => messagesIn(inference, each, newName).some(comesHere));
  return flow && `${flow.file.path} already sends \`${newName}\` to such an object, and would reach this method`;
}
