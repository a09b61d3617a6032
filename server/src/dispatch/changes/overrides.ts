import { isAtLeast } from "../../graph/built-ins/built-ins";
import type { OtherParameters } from "../../graph/changes/change";
import { arityOfBody } from "../../graph/changes/method-state";
import { inherits } from "../../graph/lookup/ancestry";
import { lookUp } from "../../graph/lookup/methods";
import type { MethodEntry, Place, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import type { Inference } from "../../inference/inference";
import { argumentErrorOf } from "../../syntax/arity";
import { isSentToSelf } from "../../syntax/reading";
import { USE, useKey } from "../../syntax/uses";

/** An override that takes the arguments of old, where the method that it overrides is now called with others. */
export interface StaleOverride {
  override: MethodEntry;
  change: OtherParameters;
  /** A call that fits the changed method, and what Ruby says of it in the override. */
  call: Place;
  error: string;
}

/** Of a `def` of the project. The calls are those on `self` in the files of the changed method's class. */
export function staleOverrideOf(
  inference: Inference,
  override: MethodEntry,
  changes: readonly OtherParameters[],
): StaleOverride | undefined {
  const { graph, units } = inference;
  const { owner, name, body } = override;
  const own = arityOfBody(body);
  const overridden = (owner.isClass ? [owner] : owner.includers).flatMap(
    (each) => lookUp(graph, each, name, FINAL_VIEW, { after: owner }).entries,
  );
  const change = changes.find(({ entry }) => entry.body !== body && overridden.some((each) => each.body === entry.body));
  const [before, now] = [change?.before.arity, change && arityOfBody(change.entry.body)];
  if (!own || !change || !before || !now || name === "initialize") return undefined;
  const ancestors = [...graph.ancestorsOf(owner.isClass ? owner : (owner.includers[0] as RubyModule))].filter(
    (each) => !inherits(graph.object, each),
  );
  for (const file of new Set(ancestors.flatMap((each) => [...graph.filesDefining(each)]))) {
    for (const def of file.unitsUsing(useKey(USE.sentToSelf, name))) {
      for (const { node } of units.flowOf(file, def).sites) {
        if (node.kind !== "call" || node.name !== name || !isSentToSelf(node)) continue;
        const error = argumentErrorOf(own, node.args, !isAtLeast(graph.rubyVersion, "3.0"));
        if (error && !argumentErrorOf(now, node.args) && argumentErrorOf(before, node.args))
          return { override, change, call: { file, node }, error };
      }
    }
  }
  return undefined;
}
