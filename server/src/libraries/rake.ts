import type { Graph } from "../graph/graph";
import type { Invocation } from "../graph/replay/frame";
import type { Library } from "./library";

/** A task's block keeps the `self` of its file. A `namespace` runs its block at once, so a `def` there is a method of Object. */
export function rake(graph: Graph): Library {
  const isOfRake = ({ receiver, frame }: Invocation): boolean =>
    receiver === graph.main && frame.file.origin === "project" && /\.rake$|(?:^|\/)Rakefile$/.test(frame.file.path);
  return {
    macros: {
      namespace: (host, call) => (isOfRake(call) && call.block?.kind === "proc" ? host.call(call.block) : undefined),
      task(_, call) {
        if (!isOfRake(call) || call.block?.kind !== "proc") return undefined;
        graph.tracer.open(call.block.block).keptSelf = { module: graph.singletonOf(graph.main), isExact: true };
        return undefined;
      },
    },
  };
}
