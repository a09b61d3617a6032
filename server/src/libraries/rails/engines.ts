import type { Graph } from "../../graph/graph";
import type { RubyModule } from "../../graph/model/modules";
import { patternOf } from "../../graph/model/values";
import type { Macro } from "../../graph/replay/host";
import type { Node } from "../../syntax/nodes";
import { constantPath } from "../../syntax/reading";
import type { Inflections } from "./inflections";

/** An engine's name is that of its routes' proxy, and the start of its tables' names. */
export class Engines {
  /** Of the engines, and of the namespaces that they isolate. */
  private readonly names: Map<RubyModule, string>;
  /** By the label of the engine. */
  private readonly namespaces: Map<string, RubyModule>;

  constructor(
    graph: Graph,
    private readonly inflections: Inflections,
  ) {
    this.names = graph.stateOf("engines", new Map<RubyModule, string>());
    this.namespaces = graph.stateOf("namespaces of engines", new Map<string, RubyModule>());
  }

  readonly macros: Record<string, Macro> = {
    isolate_namespace: (_, { receiver, args: [namespace] }) => {
      if (receiver.kind !== "module" || namespace?.kind !== "module") return undefined;
      for (const each of [receiver, namespace]) this.names.set(each, this.defaultNameOf(namespace.label));
      this.namespaces.set(receiver.label, namespace);
      return undefined;
    },
    engine_name: (_, { receiver, args: [name], frame }) => {
      if (receiver.kind === "module" && name && !frame.method) this.names.set(receiver, patternOf(name));
      return undefined;
    },
  };

  givenNameOf(module: RubyModule): string | undefined {
    return this.names.get(module);
  }

  /** Where its controllers stand. One that was not read is taken to isolate the namespace around it. */
  namespaceOf(engine: string): string {
    return this.namespaces.get(engine)?.label ?? engine.replace(/::.*/, "");
  }

  defaultNameOf(constant: string): string {
    return this.inflections.underscore(constant.replace(/^::/, "")).replaceAll("/", "_");
  }
}

/** `Blog::Engine` in `Blog::Engine.routes`. */
export function engineBehind(routes: Node | null): string | undefined {
  const path = routes?.kind === "call" && routes.name === "routes" ? constantPath(routes.receiver) : undefined;
  return path?.endsWith("Engine") ? path.replace(/^::/, "") : undefined;
}
