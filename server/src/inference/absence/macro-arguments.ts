import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { Place, RubyModule } from "../../graph/model/modules";
import { momentOf, traceOf } from "../../graph/records/traces";
import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { DEFINERS } from "../../syntax/vocabulary";
import type { Scope } from "../flow/flow";
import type { Inference } from "../inference";
import { spellingsIn } from "../spellings";

/**
 * `property :members` in the class's body, or `fields.string :members` in the block of a macro there, where that defines by ways
 * that the replay does not follow.
 */
export function macroGiven(inference: Inference, module: RubyModule, name: string): Place | undefined {
  const stems = [name.replace(/[?!=]$/, ""), ...inference.libraries.flatMap((each) => each.attributesBehind?.(name) ?? [])];
  return macroGivenOneOf(inference, module, name, stems);
}

/** `event :ready` may make `can_ready?`, and `monetize :price_cents` a `price`. */
export function macroGivenPartOf(inference: Inference, module: RubyModule, name: string): Place | undefined {
  const { named } = module;
  const sought = `_${name.replace(/[?!=]$/, "")}_`;
  const isPart = (word: string): boolean => sought.includes(`_${word}_`) || `_${word}_`.includes(sought);
  const homes = [...inference.graph.ancestorsOf(named)].flatMap(({ home }) =>
    home?.origin === "project" && !home.isTest ? home : [],
  );
  const stems = [...new Set(homes)].flatMap((file) => [...spellingsIn(file).literals.keys()].filter(isPart));
  return stems.length > 0 ? macroGivenOneOf(inference, module, name, stems, homes) : undefined;
}

function macroGivenOneOf(
  inference: Inference,
  { named }: RubyModule,
  name: string,
  stems: readonly string[],
  files?: readonly SourceFile[],
): Place | undefined {
  const { graph, units, libraries } = inference;
  const mentioning = files ?? stems.flatMap((stem) => units.filesUsing(useKey(USE.mentioned, stem)));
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
    // `def self.define_states!` holds macros too.
    const builders = files ? file.defs.filter((def) => def.target || traceOf(def).firstRun !== undefined) : NONE;
    for (const { node, scope } of mayHoldIt ? [null, ...builders].flatMap((def) => units.flowOf(file, def).sites) : NONE) {
      // A `has_many` that the replay never came to may well run.
      if (node.kind !== "call" || (momentOf(node) && libraries.some((each) => each.onlyDeclares?.(node)))) continue;
      const given = node.args.flatMap((each) => (files ? literalsIn(each) : each.kind === "array" ? each.elements : each));
      const written = given.find((each) => [name, ...stems].includes(literalName(each) ?? ""));
      const isOfDsl =
        !(DEFINERS.has(node.name) && momentOf(node)) && (node.receiver?.kind ?? "local") === "local" && isInBlockOfMacro(scope);
      // What `delegate` or `enum` has made of the name is known.
      const hasMade = ({ methods }: RubyModule): boolean =>
        [...methods.values()].flat().some(({ definedAt }) => definedAt?.node === written);
      const isOfBuilder = scope.flow.def !== null && scope.node.kind === "block" && !node.receiver;
      if (!written || !(isMacro(node) || isOfDsl || isOfBuilder)) continue;
      if (![named, graph.singletonOf(named)].some(({ chain }) => chain.some((link) => hasMade(link.module))))
        return { file, node };
    }
  }
  return undefined;
}

function literalsIn(node: Node): Node[] {
  if (node.kind === "hash")
    return node.entries.flatMap((each) => (each.kind === "pair" ? [each.key, each.value].flatMap(literalsIn) : []));
  return node.kind === "array" ? node.elements.flatMap(literalsIn) : [node];
}
