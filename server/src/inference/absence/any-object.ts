import { CALLING_USES, mayHold } from "../../graph/bundle/name-filter";
import type { Graph } from "../../graph/graph";
import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import { traceOf } from "../../graph/records/traces";
import { mayHaveString } from "../../syntax/facts";
import { USE, useKey } from "../../syntax/uses";
import type { Doubt } from "../doubts";
import { doubtOf } from "../doubts";
import type { Inference } from "../inference";
import { spellingsIn } from "../spellings";
/**
 * May any object at all have that name? With no reason, nothing in the project, its gems or Ruby defines it or can make it, and
 * only a `method_missing` or code that is absent could answer. `from` is the place that asks. `byShape` counts `"#{name}_path"` on any class.
 */
export function whyAnyObjectMayHave(inference: Inference, name: string, from: Place, { byShape = true } = {}): Doubt | undefined {
  const { graph } = inference;
  const because = (message: string): Doubt => doubtOf("untraced-value", message);
  if (graph.owners.has(name) || graph.builtIns.hasPublicMethod(name)) return because(`other classes have a \`${name}\``);
  if (graph.isDefinedInUnloadedFile(name)) return because(`a file of a gem defines a \`${name}\``);
  if ((byShape && graph.gaps.mayGenerate(name)) || graph.gaps.naming(name).length > 0)
    return because(`a macro may make a \`${name}\``);
  const stray = strayDefinitionOf(inference, name);
  if (stray) return doubtOf("computed-target", `a \`${name}\` is defined here`, stray);
  const attributes = inference.libraries.flatMap((library) => library.attributesBehind?.(name) ?? NONE);
  if (attributes.some((each) => graph.owners.has(each))) return because(`\`${name}\` may be derived from an attribute`);
  return spellingOf(inference, name, from);
}

/**
 * `define_method(name)`, a Struct and a double get their names from somewhere: a symbol, a string or a key. And a gem that calls a
 * method which no Ruby defines has it in C.
 */
export function spellingOf(inference: Inference, name: string, from: Place, { inGems = true } = {}): Doubt | undefined {
  const { graph, units } = inference;
  const stem = name.replace(/[?!=]$/, "");
  if (inGems && [name, stem].some((each) => isUsedByGems(graph, each)))
    return doubtOf("generated-method", `a gem spells \`${stem}\``);
  const findTwo = (): Place[] => {
    units.readAll();
    const places: Place[] = [];
    for (const file of graph.loadPath.files) {
      if (places.length > 1) break;
      if (file.isTest && !from.file.isTest) continue;
      for (const each of new Set([name, stem]))
        for (const node of (mayHaveString(file.facts, each) && spellingsIn(file).literals.get(each)) || NONE)
          places.push({ file, node });
    }
    return places;
  };
  const place = inference
    .ask<readonly Place[]>(graph, `spelling of ${name} ${from.file.isTest}`, 0, NONE, findTwo, 0, true)
    .find(({ node }) => node !== from.node);
  if (place) return doubtOf("generated-method", `\`${stem}\` is spelled here, and may become a method`, place);
  const elsewhere = units.filesUsing(useKey(USE.selected, stem))[0]?.path ?? units.unreadFileNaming(stem);
  return elsewhere === undefined ? undefined : doubtOf("generated-method", `${elsewhere} spells \`${stem}\``);
}

/** A `def` in a block whose `self` is not known, and that so is in no class's table. */
export function strayDefinitionOf(inference: Inference, name: string): Place | undefined {
  const { graph, units } = inference;
  const gather = (): Map<string, Place> => {
    units.readAll();
    const own = graph.loadPath.files.filter(({ origin }) => origin === "project");
    return new Map(
      own.flatMap((file) =>
        file.defs.flatMap((node) => (traceOf(node).entries.length === 0 ? [[node.name, { file, node }]] : [])),
      ),
    );
  };
  return inference.ask(graph, "stray definitions", 0, undefined, gather, 0, true)?.get(name);
}

export function isUsedByGems({ layer }: Graph, name: string): boolean {
  return (
    layer !== undefined &&
    CALLING_USES.some((kind) => mayHold(layer.calledInLoaded, name, kind) || mayHold(layer.calledInUnloaded, name, kind))
  );
}
