import type { Graph } from "../../graph/graph";
import type { Value } from "../../graph/model/values";
import { NIL, option, patternsOf, truthOf } from "../../graph/model/values";
import { type Invocation, placeOfName } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { generate, isProjectsOwn, type Library } from "../library";
import { includeNewModule, modelsOf } from "./models";

/** The two validations that give their class an accessor, unless it has one. */
export function validations(graph: Graph): Library {
  const define = (host: Host, call: Invocation, kind: "confirmation" | "acceptance"): Value | undefined => {
    const { receiver } = call;
    if (receiver.kind !== "module" || host.clock.runsAtAnyTime || isProjectsOwn(host, call, /^Active(?:Record|Model)\b/))
      return undefined;
    const accepted = kind === "acceptance" ? modelsOf(graph).get(receiver)?.accepted : undefined;
    for (const attribute of patternsOf(call.args)) {
      accepted?.set(attribute, placeOfName(call, attribute));
      const name = kind === "confirmation" ? `${attribute}_confirmation` : attribute;
      const lacking = accepted
        ? []
        : [name, `${name}=`].filter((each) => host.tables.lookUp(receiver, each).entries.length === 0);
      // An `attr_accessor` further down stands in front of either.
      const owner = kind === "acceptance" && lacking.length > 0 ? includeNewModule(host, call, receiver) : receiver;
      for (const each of lacking) generate(host, call, owner, each, attribute);
    }
    return NIL;
  };
  const validates: Macro = (host, call) => {
    for (const kind of ["confirmation", "acceptance"] as const) if (truthOf(option(call.args, kind))) define(host, call, kind);
    return undefined;
  };
  return {
    macros: {
      validates,
      "validates!": validates,
      validates_confirmation_of: (host, call) => define(host, call, "confirmation"),
      validates_acceptance_of: (host, call) => define(host, call, "acceptance"),
    },
  };
}
