import type { Removal } from "../../graph/changes/change";
import type { Comparison } from "../../graph/changes/comparison";
import { type RubyModule, UNKNOWN_MODULE } from "../../graph/model/modules";
import { macroGiven } from "../../inference/absence/macro-arguments";
import type { Asker } from "../../inference/absence/unseen-methods";
import { whyItMayHave } from "../../inference/absence/unseen-methods";
import type { Cause, Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Expression } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { argumentsOf } from "../messages";
import type { Outcome } from "../outcome";

/**
 * What may have taken a removed method's place. The old definition did answer the call, so a doubt that the base had too, and that
 * says nothing of this name, cancels out: if you delete `def total`, an unknown macro that was always there is no excuse.
 */
export function successorsOf(
  inference: Inference,
  comparison: Comparison,
  receiver: RubyModule,
  removal: Removal,
  { message, attempt }: Outcome,
): Doubt[] {
  const asker = {
    viewpoint: attempt?.viewpoint(),
    site: message.site,
    call: { route: message.sent?.route, args: argumentsOf(message) },
  };
  return successorsFor(inference, comparison, receiver, removal, asker);
}

/** The same for `alias_method :users, :members`, where `property :members` may have replaced the `def`. */
export function successorsOfTarget(
  inference: Inference,
  comparison: Comparison,
  module: RubyModule,
  removal: Removal,
  site: Expression,
): Doubt[] {
  return successorsFor(inference, comparison, module, removal, { site, isLoadTimeStep: true });
}

function successorsFor(
  inference: Inference,
  comparison: Comparison,
  receiver: RubyModule,
  removal: Removal,
  asker: Asker,
): Doubt[] {
  const { name, before, renamedTo } = removal;
  const unseen = [...whyItMayHave(inference, receiver, name, asker)];
  const stands = ({ cause, message, place }: Doubt): Doubt => ({ cause, message, place });
  const answers = (doubt: Doubt): Doubt => ({ ...doubt, effect: "publishes" });
  // Nobody renames a method that only wrapped another, whose name is the point of it.
  const answersUnlessRenamed = renamedTo && !asker.call?.route ? stands : answers;
  const newlyObscure = comparison.newlyObscure(receiver);

  // A concern's macro is given the name there, and defines it in each class.
  const macro = removal.module === receiver ? undefined : macroGiven(inference, removal.module, name);
  if (macro) return [answers(doubtOf("unknown-macro", `a macro is given \`${name}\`, and may define it`, macro))];
  const doubts = unseen.flatMap((doubt): Doubt | [] => {
    const { about, cause, effect } = doubt;
    if (about !== "the name")
      return MAY_HAVE_BEEN_OVERRIDDEN.has(cause) && (about === "the class" || cause === "method-missing") ? stands(doubt) : [];
    // A factory's stub on one object was there all along, and is for tests.
    if (
      "isOnOneObject" in doubt &&
      doubt.isOnOneObject &&
      doubt.place?.file.origin === "gem" &&
      !asker.site?.scope.flow.file.isTest
    )
      return [];
    if ("stamp" in doubt) return cause === "unread-file" ? doubt : stands(doubt);
    return effect === "publishes" ? doubt : answersUnlessRenamed(doubt);
  });
  // `def title = super.strip`, or a reader that tidies a column, leaves a method behind.
  if (before.mayOverride && unseen.length > 0)
    doubts.push(answersUnlessRenamed(doubtOf("generated-method", "the old method may have overridden another")));
  for (const { label, definedAt, origin, name: own } of newlyObscure) {
    // The method has most likely moved to the gem that a new ancestor comes from.
    if (origin === "unresolved" && own !== UNKNOWN_MODULE && !renamedTo)
      doubts.push(answers(doubtOf("unresolved-ancestor", `${label} may have it now`)));
    else doubts.push(doubtOf("unknown-macro", `this change gives ${label} code that was not followed`, definedAt));
  }
  const absent = comparison.newlyAbsent(removal);
  if (absent) doubts.push(stands(absent));
  return doubts;
}

/** The old method may have stood in front of one of these all along. */
const MAY_HAVE_BEEN_OVERRIDDEN = new Set<Cause>([
  "unresolved-ancestor",
  "unresolved-constant",
  "method-missing",
  "native-extension",
  "missing-gem",
  "computed-require",
]);
