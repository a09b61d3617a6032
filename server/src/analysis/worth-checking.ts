import type { Graph } from "../graph/graph";
import { NONE } from "../graph/model/lists";
import { KeySet, kindOfUse, nameOfUse, USE, type UseKey, type UseKind, useKey } from "../syntax/uses";
import type { ChangeReview } from "./change-review";

/** The uses of names that may lead to a finding. */
export class UsesWorthChecking {
  /** Those that are wherever they stand. */
  readonly always = new KeySet();
  /** A bundle hides many more names than a project uses, so each use is looked up when it first comes. */
  private readonly asked = new KeySet();
  private readonly hidden = new KeySet();

  constructor(
    private readonly graph: Graph,
    review: ChangeReview | undefined,
    private readonly allowsSelf: boolean,
  ) {
    this.mark([USE.sent, USE.sentToSelf, USE.mentioned], ["send", "__send__"]);
    this.mark([USE.sent, USE.sentToSelf], ["public_send"]);
    this.mark([USE.instantiated], [...namesOfClassesHiding(graph, "new"), ...graph.aliasNames]);
    this.mark([USE.scoped], graph.privateConstantNames);
    for (const change of [...(review?.changes.values() ?? NONE)].flat())
      for (const key of review?.usesOf(change, allowsSelf) ?? NONE) this.always.add(key);
  }

  /** Such a use is worth it within reach of a class that hides the name. */
  isOfHiddenName(key: UseKey): boolean {
    const kind = kindOfUse(key);
    if (kind > USE.mentioned || this.asked.has(key)) return this.hidden.has(key);
    this.asked.add(key);
    const names = kind === USE.sentToSelf && this.allowsSelf ? this.graph.erasedNames : this.graph.hiddenNames;
    if (names.has(nameOfUse(key))) this.hidden.add(key);
    return this.hidden.has(key);
  }

  private mark(kinds: readonly UseKind[], names: Iterable<string>): void {
    for (const name of names) for (const kind of kinds) this.always.add(useKey(kind, name));
  }
}

/** The last part of the name of each class on which that class method may be refused. */
function namesOfClassesHiding(graph: Graph, name: string): Set<string> {
  const singletons = (graph.modulesHiding.get(name) ?? []).flatMap((module) => graph.familyOf(module) ?? [module]);
  return new Set(singletons.flatMap(({ attached }) => attached?.label?.replace(/.*:/, "") ?? []));
}
