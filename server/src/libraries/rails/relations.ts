import { isPublic } from "../../dispatch/answering";
import type { Graph } from "../../graph/graph";
import { mixIn } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
import type { Host } from "../../graph/replay/host";
import { moduleOrStandIn } from "../library";

export const RELATION = "ActiveRecord::Relation";
const COLLECTION_PROXY = "ActiveRecord::Associations::CollectionProxy";
/** Rails mixes it into a subclass that it makes for each model. Its `method_missing` hands calls on to the model's class. */
const DELEGATION = "ActiveRecord::Delegation::ClassSpecificRelation";

/** The classes of relations: Active Record's own where it is installed, and else one stand-in. Ask only once there is a model. */
export class Relations {
  private readonly classes: { plain?: RubyModule; association?: RubyModule; whereChain?: RubyModule | undefined };

  constructor(private readonly graph: Graph) {
    this.classes = graph.stateOf("relations", {});
  }

  /** What a query or a scope gives. */
  get plain(): RubyModule {
    return this.classes.plain as RubyModule;
  }

  /** What a `has_many` gives. */
  get association(): RubyModule {
    return this.classes.association as RubyModule;
  }

  /** What a bare `where` gives, where Active Record is installed. */
  get whereChain(): RubyModule | undefined {
    return this.classes.whereChain;
  }

  join(host: Host): void {
    if (this.classes.plain) return;
    const plain = moduleOrStandIn(host, RELATION);
    this.classes.plain = plain;
    this.classes.association = host.module(COLLECTION_PROXY) ?? plain;
    for (const each of [plain, this.association]) each.hasTypedElements = true;
    this.classes.whereChain = host.module("ActiveRecord::QueryMethods::WhereChain");
    if (this.classes.whereChain) this.classes.whereChain.hasTypedElements = true;
    const delegation = host.module(DELEGATION);
    // It comes with the class, whichever file has the first model.
    if (delegation) mixIn(plain, delegation, "include", plain.created, plain.definedAt);
    plain.changedAt = host.clock.now;
  }

  /** Whether that is the module which hands calls on, and no model's class would take this one. */
  passesOn({ name: module }: RubyModule, name: string, models: Iterable<RubyModule>): boolean {
    const { graph } = this;
    return module === DELEGATION && ![...models].some((model) => isPublic(graph, graph.singletonOf(model), name));
  }
}
