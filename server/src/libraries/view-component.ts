import { inheritsFrom } from "../graph/lookup/ancestry";
import { NIL, option, patternOf } from "../graph/model/values";
import type { Macro } from "../graph/replay/host";
import { generate, isProjectsOwn, type Library } from "./library";
import type { Inflections } from "./rails/inflections";

/** The slots of a component: `renders_one :title` and `renders_many :rows`. */
export function viewComponent(inflections: Inflections): Library {
  const slot: Macro = (host, call) => {
    const { receiver, args } = call;
    if (
      receiver.kind !== "module" ||
      !inheritsFrom(receiver, "ViewComponent::Base") ||
      isProjectsOwn(host, call, /^ViewComponent\b/)
    )
      return undefined;
    // A slot of several types names its writers in more ways than one.
    if (option(args, "types") !== NIL) return undefined;
    const name = patternOf(args[0]);
    const one = call.name === "renders_many" ? inflections.singularize(name) : name;
    for (const each of new Set([name, `${name}?`, `with_${name}`, `with_${one}`, `with_${one}_content`]))
      generate(host, call, receiver, each, name);
    return NIL;
  };
  return { macros: { renders_one: slot, renders_many: slot } };
}
