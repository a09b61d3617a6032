import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { Place, RubyModule } from "../../graph/model/modules";
import { momentOf } from "../../graph/records/traces";
import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { USE, useKey } from "../../syntax/uses";
import { DEFINERS } from "../../syntax/vocabulary";
import type { Scope } from "../flow/flow";
import type { Inference } from "../inference";

/**
 * `property :members` in the class's body, or `fields.string :members` in the block of a macro there, where that defines by ways
 * that the replay does not follow.
 */
export function macroGiven({ graph, units, libraries }: Inference, module: RubyModule, name: string): Place | undefined {
  const { named } = module;
  const stems = [name.replace(/[?!=]$/, ""), ...libraries.flatMap((each) => each.attributesBehind?.(name) ?? [])];
  const mentioning = stems.flatMap((stem) => units.filesUsing(useKey(USE.mentioned, stem)));
  const isMacro = (node: Node | undefined): boolean =>
    node?.kind === "call" &&
    !node.receiver &&
    !DEFINERS.has(node.name) &&
    !libraries.some((each) => each.onlyDeclares?.(node)) &&
    momentOf(node)?.values.some((self) => self.kind === "module" && inherits(named, self)) === true;
  const isInBlockOfMacro = (scope: Scope | undefined): boolean =>
    scope?.node.kind === "block" && scope.call !== undefined && (isMacro(scope.call) || isInBlockOfMacro(scope.parent));
  for (const file of new Set([...graph.filesDefining(named), ...mentioning])) {
    const mayHoldIt = stems.some((stem) => file.facts.code.strings.includes(stem));
    for (const { node, scope } of mayHoldIt ? units.flowOf(file, null).sites : NONE) {
      // A `has_many` that the replay never came to may well run.
      if (node.kind !== "call" || (momentOf(node) && libraries.some((each) => each.onlyDeclares?.(node)))) continue;
      const given = node.args.flatMap((each) => (each.kind === "array" ? each.elements : each));
      const written = given.find((each) => [name, ...stems].includes(literalName(each) ?? ""));
      const isOfDsl =
        !(DEFINERS.has(node.name) && momentOf(node)) && (node.receiver?.kind ?? "local") === "local" && isInBlockOfMacro(scope);
      // What `delegate` or `enum` has made of the name is known.
      const hasMade = ({ methods }: RubyModule): boolean =>
        [...methods.values()].flat().some(({ definedAt }) => definedAt?.node === written);
      if (!written || !(isMacro(node) || isOfDsl)) continue;
      if (![named, graph.singletonOf(named)].some(({ chain }) => chain.some((link) => hasMade(link.module))))
        return { file, node };
    }
  }
  return undefined;
}
