import type { RubyModule } from "../../graph/model/modules";
import type { Inference } from "../../inference/inference";
import { unitsOwnedBy } from "../../inference/owned-units";
import { USE, useKey } from "../../syntax/uses";

/** Where more than one class in so many answers any name, an unknown object may well be of one. */
const CLASSES_PER_CATCH_ALL = 12;

/**
 * Whether nothing but a call with a receiver would use the hidden method. Nearly every name is private in some class
 * and public in some gem, so a match of names alone is chance. A private method that its own class never calls is
 * there for someone else, which turns the odds.
 */
export function isOnlyUseOf(inference: Inference, owner: RubyModule, name: string): boolean {
  const find = (): boolean => {
    const { targets, units } = inference;
    const entry = owner.methods.get(name)?.at(-1);
    const file = entry?.definedAt?.file;
    if (!entry || file?.origin !== "project" || file.isTest) return false;
    const relatives = targets.relativesOf(targets.canonical(owner, false));
    if (!relatives) return false;
    const kinds = [USE.sentToSelf, USE.mentioned, ...(entry.visibility === "protected" ? [USE.sent] : [])];
    const isUsedInside = kinds.some((kind) =>
      unitsOwnedBy(inference, relatives, useKey(kind, name)).some(({ def }) => def?.name !== name),
    );
    // A mixin's includers, a view and a DSL's blocks call with no receiver from anywhere.
    const isUsedElsewhere = units.using(useKey(USE.sentToSelf, name)).some(({ def }) => !owner.isClass && def?.name !== name);
    return !isUsedInside && !isUsedElsewhere;
  };
  return inference.ask(owner, `only use of ${name}`, 0, false, find, 0, true);
}

export function hasManyCatchAlls(inference: Inference): boolean {
  const { graph } = inference;
  const count = (): boolean => {
    const isOwn = (module: RubyModule): boolean => module.home?.origin === "project" && !module.home.isTest;
    const catchAlls = graph.owners.get("method_missing")?.filter(isOwn).length ?? 0;
    const declared = graph.loadPath.files.reduce(
      (sum, { origin, facts }) => sum + (origin === "project" ? facts.declarations.length : 0),
      0,
    );
    return catchAlls * CLASSES_PER_CATCH_ALL > declared;
  };
  return inference.ask(graph, "catch-alls", 0, false, count, 0, true);
}
