import type { Removal } from "../../graph/changes/change";
import type { Comparison } from "../../graph/changes/comparison";
import { gapsAffecting, unresolvedAncestorsOf } from "../../graph/gaps/reach";
import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { Place, RubyModule } from "../../graph/model/modules";
import { UNKNOWN_MODULE } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { ANY_NAME } from "../../graph/model/values";
import { momentOf } from "../../graph/records/traces";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Scope } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { USE, useKey } from "../../syntax/uses";
import { DEFINERS } from "../../syntax/vocabulary";
import { certaintyAfterChange, certaintyOfBreakage } from "../certainty";
import { handlingAt } from "../expectation";
import { argumentsOf, isFromInside } from "../messages";
import { interceptionOf } from "../method-missing";
import type { Outcome } from "../outcome";
import { lenderOf } from "../temporary-handlers";
import type { Attempt } from "../verdict";
import { verdictOn } from "../verdict";
import { stubsOf } from "./hidden";
import { suspicionOfRemoved } from "./suspects";

/** Undefined unless the call may reach a method that the change has taken away. */
export function afterRemoval(
  inference: Inference,
  comparison: Comparison,
  outcome: Outcome,
  removals: readonly Removal[],
  isInNewCode: boolean,
): Outcome | undefined {
  const { message, attempt, cases, isClosed } = outcome;
  const { name, route, site } = message;
  if (!attempt || route === "question" || route === "super")
    return route === "super" ? afterRemovalBehind(inference, comparison, outcome, removals) : undefined;
  const reachable = removals.filter(({ before }) => isFromInside(route) || before.access !== "private");
  const isGoneFrom = (receiver: RubyModule): boolean =>
    verdictOn(inference, receiver, { ...attempt, view: { ...FINAL_VIEW, file: attempt.view.file } }).kind === "missing" &&
    comparison.answerBefore(receiver, name) !== undefined;
  const hasLostCallers = !inference.units.isUsed(useKey(USE.sent, name), (comparison.base.callingFiles.get(name) ?? 0) - 1);
  const isUnanswered = isClosed && cases.every(({ verdict }) => verdict.kind === "missing");
  for (const change of reachable) {
    const isCertain = isUnanswered && cases.some(({ receiver }) => inherits(receiver, change.module));
    // In a gem, only what is proven is reported.
    if (!isCertain && site.scope.flow.file.origin === "gem") continue;
    const suspicion = suspicionOfRemoved(inference, outcome, change, { isInNewCode, hasLostCallers });
    if (!suspicion || !(change.isOfLostMixin || isGoneFrom(suspicion.receiver))) continue;
    // A stub and a route are looked at only on a class that is known.
    if (message.sent && !suspicion.isKnown) continue;
    const receivers = isCertain ? cases.map(({ receiver }) => receiver) : [suspicion.receiver];
    const doubts = [
      ...receivers.flatMap((receiver) =>
        isGoneFrom(receiver)
          ? successorsOf(inference, comparison, receiver, change, outcome)
          : (inference.targets.unseenMethodsOf(receiver) ?? []),
      ),
      ...stubsOf(inference, message),
      ...(route === "stub" ? [doubtOf("stub", "the test may pass all the same")] : []),
    ];
    // A gem's class that is now made in a way that we can't follow only seems to have lost its methods.
    if (
      !isCertain &&
      change.module.home?.origin === "gem" &&
      (doubts.length > 0 || inference.targets.unseenMethodsOf(change.module))
    )
      continue;
    const handling = handlingAt(inference, site, name, true);
    const certainty = (isCertain ? certaintyOfBreakage : certaintyAfterChange)({ doubts, handling });
    if (certainty === "none") continue;
    const evidence = isCertain ? doubts[0]?.message : suspicion.evidence;
    return {
      ...outcome,
      doubts,
      change,
      breakage: { kind: "removed", receiver: suspicion.receiver, certainty, evidence, handling },
    };
  }
  return undefined;
}

/** A `super` that has nothing behind it any more. */
function afterRemovalBehind(
  inference: Inference,
  comparison: Comparison,
  outcome: Outcome,
  removals: readonly Removal[],
): Outcome | undefined {
  const { message, cases, attempt, isClosed } = outcome;
  const receiver = cases[0]?.receiver;
  if (!receiver || !attempt || !isClosed || cases.some(({ verdict }) => verdict.kind !== "missing")) return undefined;
  const change = removals.find(({ module }) => inherits(receiver, module) && module !== attempt.options.after);
  if (!change) return undefined;
  const doubts = successorsOf(inference, comparison, receiver, change, outcome);
  const handling = handlingAt(inference, message.site, message.name, true);
  const certainty = certaintyOfBreakage({ doubts, handling });
  return certainty === "none"
    ? undefined
    : { ...outcome, doubts, change, breakage: { kind: "removed", receiver, certainty, evidence: doubts[0]?.message, handling } };
}

/**
 * What may have taken a removed method's place. We know that this very definition answered the call, so an unknown that was
 * there before as well, and that says nothing of this name, cancels out.
 */
function successorsOf(
  inference: Inference,
  comparison: Comparison,
  receiver: RubyModule,
  { name, module, before, renamedTo }: Removal,
  outcome: Outcome,
): Doubt[] {
  const { graph, libraries } = inference;
  const attempt = outcome.attempt as Attempt;
  const answers = (doubt: Doubt): Doubt => ({ ...doubt, effect: "publishes" });
  const known = libraries.flatMap(
    (library) =>
      library.unseenMethodOf?.(inference, receiver, name, {
        route: outcome.message.sent?.route,
        args: argumentsOf(outcome.message),
      }) ?? [],
  );
  const { handler, doubts: handlers } = interceptionOf(inference, receiver, { name, owner: receiver }, attempt);
  if (handler) {
    const subject = `the \`method_missing\` of ${handler.owner.label}`;
    // One that stands only while some block runs is no new home for the method.
    return lenderOf(handler)
      ? [doubtOf("method-missing", `${subject} may take the call for a while`, handler.definedAt)]
      : [answers(doubtOf("method-missing", `${subject} takes the call`, handler.definedAt))];
  }

  const macro = macroGiven(inference, receiver, name) ?? (module === receiver ? undefined : macroGiven(inference, module, name));
  if (macro) return [answers(doubtOf("unknown-macro", `a macro is given \`${name}\`, and may define it`, macro))];

  const unread = unresolvedAncestorsOf(graph, receiver, attempt.view).flatMap(([module, gap]) =>
    module.name === UNKNOWN_MODULE || libraries.some((library) => library.lacksMethod?.(module, name)) ? [] : gap,
  );
  const gaps = gapsAffecting(graph, receiver, name, NONE, attempt.viewpoint());
  const ofThisName = gaps.filter(({ names }) => names !== ANY_NAME && /[^\W_]/.test(names));
  // `def title = super.strip`, or a reader that tidies a column, leaves a method behind.
  const mayBeBehind = before.mayOverride && (gaps.length > 0 || unread.length > 0);
  const newlyObscure = comparison.newlyObscure(receiver);
  const obscure = newlyObscure.map(({ label, definedAt }) =>
    doubtOf("unknown-macro", `this change gives ${label} code that was not followed`, definedAt),
  );
  // The method has most likely moved to the gem that this comes from.
  const newAncestor = newlyObscure.find(({ origin, name }) => origin === "unresolved" && name !== UNKNOWN_MODULE);
  if (newAncestor && !renamedTo) return [answers(doubtOf("unresolved-ancestor", `${newAncestor.label} may have it now`))];
  const absent = graph.gaps.absentCode.length > comparison.base.absent ? graph.gaps.absentCode.slice(-1) : NONE;
  const { named } = receiver;
  // The project's patch of a class that is not its own may only have wrapped what that class has.
  const native =
    graph.gaps.nativePartOf(named) ??
    (named.origin === "source" && named.isOriginal ? undefined : graph.gaps.unreadPartOf(named));
  const doubts = [
    ...handlers.filter(({ cause }) => cause === "method-missing"),
    ...unread,
    ...ofThisName,
    ...obscure,
    ...absent,
    ...(native ? [native] : []),
  ];
  // Nobody renames an override, whose name is the point of it.
  const isExplained = renamedTo !== undefined;
  return [
    ...known.map((each) => (isExplained && !outcome.message.sent ? each : answers(each))),
    ...(mayBeBehind
      ? [doubtOf("generated-method", "the old method may have overridden another")].map((each) =>
          isExplained ? each : answers(each),
        )
      : []),
    ...doubts.map((doubt): Doubt => ({ cause: doubt.cause, message: doubt.message, place: doubt.place })),
  ];
}

/**
 * `property :members` in the class's body, or `fields.string :members` in the block of a macro there, where that defines by ways
 * that the replay does not follow.
 */
function macroGiven({ graph, units, libraries }: Inference, module: RubyModule, name: string): Place | undefined {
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
