import type { Graph } from "../../graph/graph";
import { inheritsFrom } from "../../graph/lookup/ancestry";
import { lookUp } from "../../graph/lookup/methods";
import type { Returned, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { doubtOf } from "../../inference/doubts";
import {
  type Alternative,
  alternativeOf,
  collectionOf,
  exactly,
  flatMap,
  kindOf,
  only,
  type Type,
  union,
  unknownFor,
} from "../../inference/types";
import type { Call } from "../../syntax/nodes";
import { words } from "../../syntax/vocabulary";

const RELATION = "ActiveRecord::Relation";
const FROM_RELATION = unknownFor(doubtOf("generated-method", "what this method of a relation gives is not known"));

const ONE_RECORD = words(
  `find find_by find_by! find_or_create_by find_or_create_by! find_or_initialize_by create_or_find_by create_or_find_by! find_sole_by
   sole first first! last last! take take! second third first_or_create first_or_create! first_or_initialize new build create create!`,
);
const ANOTHER_RELATION = words(
  `all where not order reorder limit offset joins left_joins left_outer_joins includes preload eager_load references group having
   distinct none or and merge unscope unscoped rewhere reverse_order lock readonly from in_order_of excluding without strict_loading
   extending reload load`,
);
const RECORDS = words("to_a to_ary records sort_by sort reject reverse uniq");

export function relationOf(graph: Graph, elements: RubyModule): Returned {
  return { module: graph.unresolvedModule(RELATION, true), elements };
}

/** Finders and relations. A relation is known by the class of its records. */
export function resultOfQuery({ name, args, block }: Call, receiver: Alternative | undefined, graph: Graph): Type | undefined {
  const attached = receiver?.module.attached;
  const isOnModel = attached?.kind === "module" && attached.origin === "source" && inheritsFrom(attached, "ActiveRecord::Base");
  const isRelation = receiver?.module.name === RELATION && receiver.elements !== undefined;
  if (receiver && !attached && (name === "reload" || name === "lock!") && inheritsFrom(receiver.module, "ActiveRecord::Base"))
    return only(receiver);
  const records = isOnModel ? kindOf(attached) : isRelation ? receiver.elements : undefined;
  if (!records) return undefined;
  const array = collectionOf(graph.core("Array"), records);
  const relation = only(alternativeOf(graph.unresolvedModule(RELATION, true), false, records));

  const [first] = args;
  if (ONE_RECORD.has(name) || (/^find_by_\w+!?$/.test(name) && name !== "find_by_sql")) {
    const isMany = /^(?:first|last|take)$/.test(name)
      ? first !== undefined
      : name === "find"
        ? args.length > 1 || first?.kind === "array" || first?.kind === "splat"
        : first?.kind === "array";
    if (isMany) return array;
    return /^(?:find_by|first|last|take|second|third)$/.test(name) ? union([records, exactly(graph.core("NilClass"))]) : records;
  }
  if (ANOTHER_RELATION.has(name) || (name === "select" && !block)) return block ? FROM_RELATION : relation;
  if (!isRelation) return undefined;
  if (RECORDS.has(name) || name === "select") return array;
  if (name === "detect" || name === "min_by" || name === "max_by" || name === "sample")
    return args.length === 0 ? records : array;
  // A relation passes the rest on to its model's scopes.
  return flatMap(records, ({ module }) => {
    const [entry] = lookUp(graph, graph.singletonOf(module), name, FINAL_VIEW).entries;
    return entry?.body.kind === "generated" && entry.body.returns?.()?.elements ? relation : FROM_RELATION;
  });
}
