import { unresolvedAncestorsOf } from "../../graph/gaps/reach";
import { NONE } from "../../graph/model/lists";
import { isCallable, type RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { matchesPattern } from "../../graph/model/values";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import { comesFromOutside } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { unitsOwnedBy } from "../../inference/owned-units";
import { USE, useKey } from "../../syntax/uses";
import { answers, isPublic, membersAnswering } from "../answering";
import type { Message } from "../messages";
import type { Outcome } from "../outcome";
import { isInProjectsSight } from "../sight";
import { otherCallsOnLocal } from "./surroundings";
import { MAX_OWNERS, sumOf, takesArgumentsOf, weigh } from "./weighing";

/** Maintained code holds one such fault in 600,000 lines, so the class that hides the method must be the likelier by far. */
const ODDS = { againstPublicMethods: 50, againstUnreadCode: 18 };
const FACTOR_OF_ONLY_USE = 10;

export interface Guessed {
  classes: readonly RubyModule[];
  evidence: string;
}

/** In standing code, for a receiver that inference knows nothing of: the class that hides the method, if the clues point at it. */
export function guessReceiver(inference: Inference, outcome: Outcome): Guessed | undefined {
  const { graph } = inference;
  const { name } = outcome.message;
  const hiders = mayBeGuessed(inference, outcome)
    ? (graph.owners.get(name) ?? NONE).filter(
        (owner) =>
          owner.methods.get(name)?.some((entry) => isCallable(entry) && takesArgumentsOf(entry, outcome.message)) &&
          !isPublic(graph, owner, name) &&
          isInProjectsSight(inference, owner),
      )
    : NONE;
  const mayPublish = ({ gaps }: RubyModule): boolean =>
    gaps.some(({ effect, names }) => effect === "publishes" && matchesPattern(names, name));
  if (
    hiders.length === 0 ||
    hiders.some(({ includers, subclasses }) => includers.some(mayPublish) || subclasses.some(mayPublish))
  )
    return undefined;

  const { suspects, rivals, unread, around } = weigh(
    inference,
    outcome,
    hiders.map((module) => ({ module, isMeantBy: () => false })),
  );
  const needed = Math.max(ODDS.againstPublicMethods * sumOf(rivals), ODDS.againstUnreadCode * unread);
  // A class that wraps an object has private helpers named after that object's methods.
  const onlyWraps = (module: RubyModule): boolean =>
    around.otherCalls.length > 0 && !around.otherCalls.some((each) => isPublic(graph, module, each));
  const best = suspects.find(
    ({ suspect, weight }) =>
      (weight >= needed && !onlyWraps(suspect.module)) ||
      (weight * FACTOR_OF_ONLY_USE >= needed && isOnlyUseOf(inference, suspect.module, name)),
  );
  if (!best || graph.isDefinedInUnloadedFile(name) || graph.gaps.naming(name).length > 0 || graph.gaps.mayGenerate(name))
    return undefined;
  if (mayBeOfOpenClass(inference, name, around.otherCalls)) return undefined;
  const alone = hiders.length === 1 ? `no other class has a \`${name}\`` : `no class has a public \`${name}\``;
  const members = membersAnswering(graph, best.suspect.module, otherCallsOnLocal(graph, outcome.message));
  return {
    classes: members.length > 0 ? members : [best.suspect.module],
    evidence: rivals.length === 0 ? alone : (best.evidence ?? "the other classes that have it fit less well"),
  };
}

/** A class that has the other methods may have this one too, from a superclass that was not read. */
function mayBeOfOpenClass({ graph }: Inference, name: string, others: readonly string[]): boolean {
  const isOpen = (module: RubyModule): boolean =>
    module.home?.origin === "project" &&
    !answers(graph, module, name) &&
    unresolvedAncestorsOf(graph, module, FINAL_VIEW).some(([{ isClass }]) => isClass);
  return (graph.owners.get(others[0] ?? "") ?? NONE).some((owner) => membersAnswering(graph, owner, others).some(isOpen));
}

function mayBeGuessed(inference: Inference, { message: { name }, doubts, cases }: Outcome): boolean {
  const { graph } = inference;
  if (
    (graph.owners.get(name)?.length ?? 0) > MAX_OWNERS ||
    graph.hiddenNames.get(name) !== "in source" ||
    answers(graph, graph.object, name)
  )
    return false;
  // A match of names says nothing of an object whose class we have not read, or that may have the method unseen.
  const unseen = cases.flatMap(({ receiver, basis }) =>
    basis !== "namesake" && receiver.origin === "source" ? (mayHaveUnseen(inference, receiver, name) ?? []) : [],
  );
  return ![...doubts, ...unseen].some(comesFromOutside);
}

/**
 * Whether nothing but a call with a receiver would use the hidden method. Nearly every name is private in some class
 * and public in some gem, so a match of names alone is chance. A private method that its own class never calls is
 * there for someone else, which turns the odds.
 */
function isOnlyUseOf(inference: Inference, owner: RubyModule, name: string): boolean {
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

/** Whether some class that hides the method has the other methods that the same local is sent. */
export function mayReachHiddenMethod({ graph }: Inference, message: Message): boolean {
  const { name } = message;
  const others = otherCallsOnLocal(graph, message);
  if (others.length === 0 || graph.hiddenNames.get(name) !== "in source") return true;
  const known = others.filter((other) => graph.owners.has(other));
  return (graph.modulesHiding.get(name) ?? []).some(
    (module) => membersAnswering(graph, module, known).length > 0 || module.methods.has("method_missing"),
  );
}
