import { descendsFrom } from "../../graph/lookup/ancestry";
import { doubtOf } from "../../inference/doubts";
import type { Inference, Question } from "../../inference/inference";
import {
  type Alternative,
  alternativeOf,
  collectionOf,
  exactly,
  flatMap,
  inPart,
  kindOf,
  only,
  type Type,
  union,
  unknownFor,
} from "../../inference/types";
import { instancesOf } from "../../inference/values";
import type { Call, Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { words } from "../../syntax/vocabulary";
import type { Relations } from "./relations";
import { RELATION } from "./relations";

const FROM_RELATION = unknownFor(doubtOf("generated-method", "what this method of a relation gives is not known"));

const ONE_RECORD = words(
  `find find_by find_by! find_or_create_by find_or_create_by! find_or_initialize_by create_or_find_by create_or_find_by! find_sole_by
   sole first first! last last! take take! second third first_or_create first_or_create! first_or_initialize new build create create!`,
);
const ANOTHER_RELATION = words(
  `all where not order reorder limit offset joins left_joins left_outer_joins includes preload eager_load references group having
   distinct none or and merge unscope unscoped rewhere reverse_order lock readonly from in_order_of excluding without strict_loading
   extending reload load reset reselect regroup invert_where only except create_with optimizer_hints annotate
   associated missing with`,
);
/** What a relation leaves to the array of its records. */
const AS_AN_ARRAY = words(
  `to_a to_ary select sort_by sort reject reverse uniq compact detect find min_by max_by sample shuffle map collect flat_map filter_map
   each each_with_index each_with_object group_by partition index_by [] + - & |`,
);
/** Of Kaminari and of will_paginate. A model may have its own. */
const PAGING = words("page per padding without_count paginate");
const RETURN_THE_PROXY = words("reload load reset");
const RETURN_THE_RECORD = words("reload lock! increment increment! decrement decrement! toggle destroy! delete");

/** Finders and relations. A relation is known by the class of its records. */
export function resultOfQuery(
  relations: Relations,
  call: Call,
  receiver: Alternative | undefined,
  inference: Inference,
  question: Question,
): Type | undefined {
  const { name, args, block } = call;
  const { graph } = inference;
  if (!receiver || receiver.module.origin === "core") return undefined;
  const { attached } = receiver.module;
  const isOnModel =
    attached?.kind === "module" &&
    attached.origin === "source" &&
    attached.name !== "ActiveRecord::Base" &&
    descendsFrom(attached, "ActiveRecord::Base");
  const isRelation = receiver.elements !== undefined && descendsFrom(receiver.module, RELATION);
  const isOnRecord = (): boolean => !attached && descendsFrom(receiver.module, "ActiveRecord::Base");
  if (RETURN_THE_RECORD.has(name) && isOnRecord()) return only(receiver);
  if (name === "becomes" && args[0] && isOnRecord())
    return instancesOf(inference.typeOf(args[0], question.scope, question.context));
  if (receiver.module === relations.whereChain) return only(alternativeOf(relations.plain, true, receiver.elements));
  const records = isOnModel ? kindOf(attached) : isRelation ? receiver.elements : undefined;
  if (!records) return undefined;
  const array = collectionOf(graph.core("Array"), records);
  // A relation keeps the extensions of its association.
  const isKept = isRelation && (receiver.module !== relations.association || RETURN_THE_PROXY.has(name));
  const relation = isKept ? only(receiver) : only(alternativeOf(relations.plain, true, records));

  const [first] = args;
  if ((ONE_RECORD.has(name) && !(name === "find" && block)) || (/^find_by_\w+!?$/.test(name) && name !== "find_by_sql")) {
    const isMany = /^(?:first|last|take)$/.test(name)
      ? first !== undefined
      : name === "find"
        ? args.length > 1 || first?.kind === "array" || first?.kind === "splat"
        : first?.kind === "array";
    if (isMany) return array;
    // `find` gives an array for an array.
    const key = name === "find" && first ? wordOf(first) : "id";
    if (!/id$/.test(key)) return key.endsWith("s") ? inPart(array) : inPart(records);
    return /^(?:find_by|first|last|take|second|third)$/.test(name) ? union([records, exactly(graph.core("NilClass"))]) : records;
  }
  const chain = name === "where" && args.length === 0 ? relations.whereChain : undefined;
  if (chain) return only(alternativeOf(chain, true, records));
  if (ANOTHER_RELATION.has(name) || (name === "select" && !block)) return block ? FROM_RELATION : relation;
  if (!isRelation) return PAGING.has(name) ? relation : undefined;
  if (name === "records") return array;
  if (AS_AN_ARRAY.has(name)) return inference.resultOn(array, question);
  // A relation passes the rest on to its model's scopes and class methods.
  return flatMap(records, ({ module }) => {
    const model = alternativeOf(graph.singletonOf(module), false);
    const [target] = inference.targets.of(model, name) ?? [];
    if (target?.entry.definedAt?.file.origin !== "project") return PAGING.has(name) ? relation : FROM_RELATION;
    const isScope = target.entry.body.kind === "generated" && target.entry.body.returns?.elements;
    return isScope ? relation : inference.resultOn(only(model), question);
  });
}

/** What an argument is called: `id` for `order.id`, for `params[:id]`, and for a literal. */
function wordOf(node: Node): string {
  if (node.kind === "literal" || node.kind === "interpolation") return "id";
  if (node.kind === "call" && /^(?:to_[is]|to_param|first|last)$/.test(node.name)) return "id";
  if (node.kind === "call")
    return (/^(?:\[\]|fetch|require|expect|dig)$/.test(node.name) ? literalName(node.args.at(-1)) : node.name) ?? "";
  return node.kind === "local" || node.kind === "variable" ? node.name : "";
}
