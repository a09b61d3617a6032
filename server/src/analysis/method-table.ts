import type { Graph } from "../graph/graph";
import { ConstantFinder } from "../graph/lookup/constants";
import { inForce } from "../graph/lookup/history";
import { definitionsOf, lookUp } from "../graph/lookup/methods";
import type { Link, MethodEntry, Place, RubyModule } from "../graph/model/modules";
import type { View } from "../graph/model/timeline";
import { FINAL_VIEW, MAYBE_BUILT_IN } from "../graph/model/timeline";
import { nestingOf } from "../inference/scopes";
import { contains } from "../syntax/reading";
import type { Analysis } from "./analysis";
import { isOptionalLink, walkOf } from "./inspection";

export const GROUPS = ["public", "protected", "private", "undefined", "unsettled"] as const;

export interface TableRow {
  name: string;
  /** `unsettled` where it depends on something that we can't tell. */
  visibility: (typeof GROUPS)[number];
  owner: RubyModule;
  definedAt: Place | undefined;
  entry: MethodEntry;
}

export interface NamedModule {
  label: string;
  /** The module, or its singleton class. */
  module: RubyModule;
}

export function moduleNamed({ inference: { graph } }: Analysis, name: string, isSingleton: boolean): NamedModule | undefined {
  // The namespace of `class Admin::User` may be one that only an autoloader makes.
  const named =
    new ConstantFinder(graph, undefined).path(graph.topLevel, name) ??
    modulesCalledLike(graph, name).find(({ label }) => label === name);
  return named && { label: named.label, module: isSingleton ? graph.singletonOf(named) : named };
}

export function similarModuleName({ inference: { graph } }: Analysis, name: string): string | undefined {
  return modulesCalledLike(graph, name)[0]?.label;
}

function modulesCalledLike(graph: Graph, name: string): readonly RubyModule[] {
  return graph.modulesCalled(name.replace(/.*:|_/g, "").toLowerCase());
}

/** The class that `name` means at that offset, or with no name the class around it; and its singleton class. */
export function modulesAt(analysis: Analysis, path: string, offset: number, name: string): RubyModule[] {
  const { graph, units } = analysis.inference;
  const file = analysis.file(path);
  const scope = file && units.flowOf(file, null).scopes.findLast(({ node }) => node.kind === "module" && contains(node, offset));
  const nesting = nestingOf(graph, scope);
  const module = name === "" ? scope && nesting.module : new ConstantFinder(graph, file).path(nesting, name);
  return module ? [module, graph.singletonOf(module)] : [];
}

/** A script's `include FileUtils` is none of the class's business. */
function viewFrom({ home }: RubyModule): View {
  return { ...FINAL_VIEW, file: home?.origin === "project" ? home : undefined };
}

/** In the order in which Ruby looks, the module itself among them. */
export function ancestorsShown(graph: Graph, module: RubyModule): Link[] {
  const links = new Map<RubyModule, Link>();
  lookUp(graph, module, "", viewFrom(module), {
    onStep(link, holder) {
      const known = links.get(link.module);
      // Ruby includes a module once, where the first ancestor to have it does.
      if (link.stamp === MAYBE_BUILT_IN || isOptionalLink(graph, link, holder) || (known && !known.stamp.region)) return;
      links.delete(link.module);
      links.set(link.module, link);
    },
  });
  return [...links.values()];
}

/** Whether a gem defines it depends on its configuration. */
function isConditionalInGem({ stamp, owner, definedAt }: MethodEntry): boolean {
  return (
    definedAt?.file.origin === "gem" &&
    stamp.region?.cause === "condition" &&
    [owner, ...owner.includers].some(({ origin }) => origin === "core")
  );
}

/** A module's methods once all is loaded, by name. */
export function methodTableOf({ inference: { graph } }: Analysis, module: RubyModule, isInherited: boolean): TableRow[] {
  const sources = isInherited ? ancestorsShown(graph, module).map((link) => link.module) : [module];
  const names = [...new Set(sources.flatMap(({ methods }) => [...methods.keys()]))].sort();
  return names.flatMap((name) => {
    const found = isInherited
      ? walkOf(graph, module, name, viewFrom(module)).entries
      : inForce(module.methods.get(name) ?? [], module, FINAL_VIEW, graph.order).changes;
    const entries = found.filter(({ kind, stamp }) => kind !== "removal" && stamp !== MAYBE_BUILT_IN);
    const entry = entries.find((each) => !isConditionalInGem(each)) ?? entries[0];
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
        visibility:
          states.size === 1 && !entries.every(isConditionalInGem) ? ([...states][0] as TableRow["visibility"]) : "unsettled",
        owner: entry.owner,
        definedAt,
        entry,
      },
    ];
  });
}
