import type { Graph } from "../../graph/graph";
import { descendsFrom } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { Place, RubyModule } from "../../graph/model/modules";
import type { Invocation } from "../../graph/replay/frame";
import { placeOf } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";

/** What the replay has learnt of a model. */
export interface Model {
  module: RubyModule;
  at: Place;
  /** Where Rails puts the generated methods: behind all that the model defines or includes. */
  attributeMethods: RubyModule;
  associationMethods: RubyModule;
  /** What `attribute` and `alias_attribute` declare. */
  declared: Map<string, Place>;
  /** They get an accessor unless they are columns. */
  accepted: Map<string, Place>;
  /** Undefined leaves them to the superclass. */
  ignoredColumns: string[] | undefined;
}

export function modelsOf(graph: Graph): Map<RubyModule, Model> {
  return graph.stateOf("models", new Map<RubyModule, Model>());
}

export function isModel(module: RubyModule): boolean {
  return module.isClass && descendsFrom(module, "ActiveRecord::Base");
}

/** The model and its superclasses, nearest first. */
export function lineageOf(graph: Graph, module: RubyModule): Model[] {
  const model = modelsOf(graph).get(module);
  return model && module.superclass ? [model, ...lineageOf(graph, module.superclass)] : [];
}

/** A module with no name for the methods of one macro. */
export function includeNewModule(host: Host, call: Invocation, owner: RubyModule): RubyModule {
  const module = host.graph.newModule(undefined, false, undefined, "source", host.clock.stamp());
  Object.assign(module, { definedAt: placeOf(call), madeBy: call.name });
  host.tables.mixIn(owner, module, "include", placeOf(call));
  return module;
}

export function ignoredColumnsOf(graph: Graph, module: RubyModule): readonly string[] {
  return lineageOf(graph, module).find(({ ignoredColumns }) => ignoredColumns)?.ignoredColumns ?? NONE;
}
