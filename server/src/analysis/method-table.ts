import type { Graph } from "../graph/graph";
import { linksOf } from "../graph/lookup/ancestry";
import { ConstantFinder } from "../graph/lookup/constants";
import { inForce } from "../graph/lookup/history";
import { definitionsOf, lookUp } from "../graph/lookup/methods";
import type { MethodEntry, Place, RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, MAYBE_BUILT_IN } from "../graph/model/timeline";

export const GROUPS = ["public", "protected", "private", "undefined", "unsettled"] as const;

export interface TableRow {
  name: string;
  /** `unsettled` where it depends on something that we can't tell. */
  visibility: (typeof GROUPS)[number];
  owner: RubyModule;
  definedAt: Place | undefined;
  entry: MethodEntry;
}

export function moduleNamed(graph: Graph, name: string): RubyModule | undefined {
  return new ConstantFinder(graph, undefined).path(graph.topLevel, name);
}

/** A module's methods once all is loaded, by name. */
export function methodTableOf(graph: Graph, module: RubyModule, isInherited: boolean): TableRow[] {
  const sources = isInherited ? linksOf(module).flatMap((link) => (link.stamp === MAYBE_BUILT_IN ? [] : link.module)) : [module];
  const names = [...new Set(sources.flatMap(({ methods }) => [...methods.keys()]))].sort();
  return names.flatMap((name) => {
    const found = isInherited
      ? lookUp(graph, module, name, FINAL_VIEW).entries
      : inForce(module.methods.get(name) ?? [], module, FINAL_VIEW, graph.order).changes;
    const entries = found.filter(({ kind, stamp }) => kind !== "removal" && stamp !== MAYBE_BUILT_IN);
    const [entry] = entries;
    if (!entry) return [];
    const states = new Set(
      entries.map(({ kind, visibility }) =>
        kind === "undef" ? "undefined" : visibility === "unknown" ? "unsettled" : visibility,
      ),
    );
    const definedAt = entry.definedAt ?? definitionsOf(graph, module, [entry], FINAL_VIEW)[0]?.definedAt;
    return [
      {
        name,
        visibility: states.size === 1 ? ([...states][0] as TableRow["visibility"]) : "unsettled",
        owner: entry.owner,
        definedAt,
        entry,
      },
    ];
  });
}
