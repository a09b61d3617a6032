import type { Graph } from "../graph/graph";
import { inherits } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";
import { BUILT_IN } from "../graph/model/timeline";
import type { Value } from "../graph/model/values";
import { NIL, nameOf, option } from "../graph/model/values";
import type { Invocation } from "../graph/replay/frame";
import type { Host, Macro } from "../graph/replay/host";
import { words } from "../syntax/vocabulary";
import { moduleOrStandIn } from "./library";
import { routeHelpersOf } from "./rails/route-helpers";
import { holdsRoutes } from "./rails/routes";

export const EXAMPLE_GROUP = "RSpec::Core::ExampleGroup";

/** The folders from which rspec-rails tells a group's type. */
const TYPED_FOLDER =
  /(?:^|\/)spec\/(channel|controller|generator|helper|job|mailer|model|request|integration|api|routing|view|feature|system|mailbox)(?:e?s)?\//;
const WITH_ROUTE_HELPERS = words("controller feature helper mailer request routing system view");

/** What RSpec mixes into every group as it starts to run, and the words of its two syntaxes. */
const FRAMEWORKS = [
  ["RSpec::Mocks::ExampleMethods", "RSpec::Mocks::Syntax"],
  ["RSpec::Matchers", "RSpec::Expectations::Syntax"],
] as const;

/** By a group's type. Their gem has RSpec include them in a way that the replay cannot follow. */
const MATCHERS_OF_SHOULDA: Record<string, string[] | undefined> = {
  model: ["Independent", "ActiveModel", "ActiveRecord"],
  controller: ["Independent", "ActionController"],
  routing: ["Routing"],
};

interface Mixin {
  module: RubyModule;
  verb: string;
  /** Undefined where it goes into every group, and null where other metadata than the type decides. */
  type: string | undefined | null;
}

/** `RSpec.configure`, in the project and in its gems: the modules that groups get, and the other names of `describe` and `it`. */
export class RSpecConfiguration {
  private readonly state: { mixins: Mixin[]; config: Value };
  private readonly bases = new Map<string, RubyModule>();
  private firstGroup: Invocation | undefined;

  constructor(private readonly graph: Graph) {
    this.state = graph.stateOf("RSpec's configuration", { mixins: [] as Mixin[], config: { kind: "unknown" } as Value });
  }

  get macros(): Record<string, Macro> {
    const { config, mixins } = this.state;
    const isRSpec = (value: Value): boolean => value.kind === "module" && value.name === "RSpec";
    const keep: Macro = (host, { receiver, name, args: [module, ...filters] }) => {
      if (receiver !== config) return undefined;
      const [only] = filters;
      const isByType = filters.length === 1 && only?.kind === "table" && only.pairs?.length === 1;
      const type = filters.length === 0 ? undefined : ((isByType ? nameOf(option(filters, "type")) : undefined) ?? null);
      if (module?.kind === "module" && module.origin !== "unresolved" && !host.clock.runsAtAnyTime)
        mixins.push({ module, verb: name, type });
      return NIL;
    };
    const alias =
      (definer: string): Macro =>
      (host, call) => {
        const group = call.receiver === config ? host.module(EXAMPLE_GROUP) : undefined;
        return group && host.send(call, group, definer, call.args.slice(0, 1));
      };
    return {
      configure: (host, { receiver, block }) =>
        isRSpec(receiver) && block?.kind === "proc" ? host.call(block, [config]) : undefined,
      configuration: (_, { receiver, frame }) => (isRSpec(receiver) && !frame.method ? config : undefined),
      include: keep,
      extend: keep,
      alias_example_to: alias("define_example_method"),
      alias_example_group_to: alias("define_example_group_method"),
      disable_expect: () => NIL,
    };
  }

  /** The superclass of an outermost group. Groups of one type share one, which gets that type's modules. */
  baseFor(host: Host, call: Invocation): RubyModule {
    this.firstGroup ??= call;
    const root = moduleOrStandIn(host, EXAMPLE_GROUP);
    const folder = TYPED_FOLDER.exec(call.frame.file.path)?.[1]?.replace(/^(?:integration|api)$/, "request");
    const type = nameOf(option(call.args, "type")) ?? folder;
    if (type === undefined) return root;
    const base =
      this.bases.get(type) ??
      Object.assign(this.graph.newModule(`a ${type} spec`, true, root, "source", BUILT_IN), { isExampleGroup: true });
    this.bases.set(type, base);
    return base;
  }

  isOfType(group: RubyModule, type: string): boolean {
    const base = this.bases.get(type);
    return base !== undefined && inherits(group, base);
  }

  /** Support files are loaded in any order, so this waits for all. */
  apply(host: Host): void {
    const { firstGroup: from, bases, state } = this;
    if (!from) return;
    const root = moduleOrStandIn(host, EXAMPLE_GROUP);
    const mixIn = (group: RubyModule, { verb, module }: Mixin): void => void host.send(from, group, verb, [module]);
    for (const [name, syntax] of root.origin === "source" ? FRAMEWORKS : []) {
      const [module, switches] = [host.module(name), host.module(syntax)];
      if (switches) host.send(from, switches, "enable_expect", module ? [module] : []);
      // The old syntax is on unless the project turns it off.
      if (switches && name === "RSpec::Matchers")
        host.clock.within("condition", () => host.send(from, switches, "enable_should", [this.graph.core("BasicObject")]));
      if (module) host.tables.mixIn(root, module, "include", module.definedAt);
    }
    const hasRoutes = this.graph.loadPath.files.some(holdsRoutes);
    for (const [type, base] of bases) {
      for (const module of MATCHERS_OF_SHOULDA[type]?.flatMap((name) => host.module(`Shoulda::Matchers::${name}`) ?? []) ?? NONE)
        if (module.origin === "source") host.tables.mixIn(base, module, "include", module.definedAt);
      if (hasRoutes && WITH_ROUTE_HELPERS.has(type)) host.tables.mixIn(base, routeHelpersOf(host), "include", undefined);
      for (const mixin of state.mixins) if (mixin.type === type) mixIn(base, mixin);
    }
    for (const mixin of state.mixins) {
      // An inner group may have another type, and the project may derive metadata as it likes.
      const mayBeAnywhere = mixin.type === null || mixin.module.home?.origin === "project";
      if (mixin.type === undefined) mixIn(root, mixin);
      else if (mayBeAnywhere) host.clock.within("condition", () => mixIn(root, mixin));
    }
  }
}
