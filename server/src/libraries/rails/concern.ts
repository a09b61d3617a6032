import type { Graph } from "../../graph/graph";
import { inherits, inheritsFrom } from "../../graph/lookup/ancestry";
import { append } from "../../graph/model/lists";

import type { RubyModule } from "../../graph/model/modules";
import { FALSE, NIL, type Proc, symbol, TRUE, type Value } from "../../graph/model/values";
import { placeOf } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import type { Library } from "../library";

/** ActiveSupport::Concern, whose own code keeps its blocks in instance variables, where the replay does not look. */
export function concerns(graph: Graph): Library {
  const { dependencies, blocks } = graph.stateOf("concerns", {
    dependencies: new Map<RubyModule, RubyModule[]>(),
    blocks: { include: new Map<RubyModule, Proc[]>(), prepend: new Map<RubyModule, Proc[]>() },
  });
  const inProgress = new Set<RubyModule>();

  const keepBlock =
    (verb: keyof typeof blocks): Macro =>
    (_, { receiver, args, block }) => {
      if (!isConcern(receiver)) return undefined;
      if (args.length > 0 || block?.kind !== "proc") return undefined;
      append(blocks[verb], receiver, block);
      block.usage = "kept";
      return NIL;
    };

  const addFeatures =
    (verb: keyof typeof blocks): Macro =>
    (host, call) => {
      const { receiver: concern } = call;
      const [base] = call.args;
      if (!isConcern(concern) || base?.kind !== "module") return undefined;
      if (isConcern(base)) append(dependencies, base, concern);
      if (isConcern(base) || inherits(base, concern) || inProgress.has(concern)) return FALSE;
      inProgress.add(concern);
      try {
        for (const dependency of dependencies.get(concern) ?? []) host.send(call, base, verb, [dependency]);
      } finally {
        inProgress.delete(concern);
      }
      host.tables.mixIn(base, concern, verb, placeOf(call));
      const classMethods = classMethodsOf(host, concern);
      if (classMethods) host.tables.mixIn(host.graph.singletonOf(base), classMethods, verb, placeOf(call));
      for (const block of blocks[verb].get(concern) ?? []) host.evaluateIn(base, block);
      return TRUE;
    };

  return {
    macros: {
      included: keepBlock("include"),
      prepended: keepBlock("prepend"),
      append_features: addFeatures("include"),
      prepend_features: addFeatures("prepend"),
      class_methods(host, call) {
        const { receiver, block } = call;
        if (!isConcern(receiver) || block?.kind !== "proc") return undefined;
        const module =
          classMethodsOf(host, receiver) ??
          host.send(call, receiver, "const_set", [symbol("ClassMethods"), host.send(call, host.graph.core("Module"), "new", [])]);
        return host.evaluateIn(module, block);
      },
    },
    passesRefusalsOn: ({ name }) => name === "ActiveSupport::Concern",
  };
}

function isConcern(value: Value): value is RubyModule {
  return (
    value.kind === "module" &&
    value.singleton !== undefined &&
    !value.isClass &&
    inheritsFrom(value.singleton, "ActiveSupport::Concern")
  );
}

function classMethodsOf(host: Host, concern: RubyModule): RubyModule | undefined {
  const own = concern.constants?.get("ClassMethods")?.at(-1)?.value;
  return own?.kind === "module" ? own : concern.name === undefined ? undefined : host.module(`${concern.name}::ClassMethods`);
}
