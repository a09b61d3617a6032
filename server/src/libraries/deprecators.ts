import { addDeprecation } from "../graph/deprecations";
import { NONE } from "../graph/model/lists";
import type { Value } from "../graph/model/values";
import { NIL, nameOf, patternsOf, symbol } from "../graph/model/values";
import type { Invocation } from "../graph/replay/frame";
import { placeOfName } from "../graph/replay/frame";
import type { Host } from "../graph/replay/host";
import type { Library } from "./library";
import { isProjectsOwn } from "./library";

/** Active Support's and RubyGems' `deprecate`, and `deprecate_constant`. Each only takes note, and leaves the call to its own code. */
export function deprecators(): Library {
  const note = (
    { graph, clock }: Host,
    call: Invocation,
    owner: Value | undefined,
    name: string | undefined,
    advice: string,
  ): void => {
    if (owner?.kind === "module" && name !== undefined && !clock.isConditional && !clock.runsAtAnyTime)
      addDeprecation(graph, { owner, name, advice, place: placeOfName(call, name), time: clock.now });
  };
  const adviceFor = ({ frame }: Invocation, name: string | undefined, given: Value): string =>
    given.kind === "text" && given.isSymbol
      ? given.text === "none"
        ? ""
        : `use \`${given.text}\``
      : (frame.file.facts.deprecations?.advice.find(([each]) => each === name)?.[1] ??
        (nameOf(given) ? `use \`${nameOf(given)}\`` : ""));
  const ofMethods = (host: Host, call: Invocation, owner: Value | undefined, args: readonly Value[]): undefined => {
    const [first, replacement = NIL] = args;
    // `deprecate :old, :new, 2026, 1` is RubyGems'.
    if (call.name === "rubygems_deprecate" || args[2]?.kind === "plain")
      return void note(host, call, owner, nameOf(first), adviceFor(call, undefined, replacement));
    const isOfRails =
      owner?.kind === "module" &&
      !isProjectsOwn(host, call, /^$/) &&
      host.tables.lookUp(host.graph.singletonOf(owner), "deprecate").entries.every((each) => each.owner.name === "Module");
    for (const given of isOfRails ? args : NONE) {
      const pairs =
        given.kind === "table" ? (given.pairs ?? NONE) : patternsOf([given]).map((name) => [symbol(name), NIL] as const);
      for (const [key, value] of pairs)
        if (nameOf(key) !== "deprecator") note(host, call, owner, nameOf(key), adviceFor(call, nameOf(key), value));
    }
    return undefined;
  };
  return {
    macros: {
      deprecate: (host, call) => ofMethods(host, call, call.receiver, call.args),
      rubygems_deprecate: (host, call) => ofMethods(host, call, call.receiver, call.args),
      deprecate_methods: (host, call) =>
        call.frame.method ? undefined : ofMethods(host, call, call.args[0], call.args.slice(1)),
      deprecate_constant(host, call) {
        const [first, second] = call.args;
        // Active Support's takes the old name and the new, as strings.
        const isRenaming = first?.kind === "text" && !first.isSymbol && second?.kind === "text" && !second.isSymbol;
        for (const given of isRenaming ? [first] : call.args)
          note(host, call, call.receiver, nameOf(given), isRenaming ? adviceFor(call, "message", second) : "");
        return undefined;
      },
    },
  };
}
