import { isAtLeast } from "../../graph/built-ins/built-ins";
import type { Change, OtherParameters } from "../../graph/changes/change";
import { arityOfBody } from "../../graph/changes/method-state";
import { gapsAffecting } from "../../graph/gaps/reach";
import type { Graph } from "../../graph/graph";
import { inherits, linksOf } from "../../graph/lookup/ancestry";
import { definitionsOf } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import type { Arity } from "../../syntax/arity";
import { argumentErrorOf } from "../../syntax/arity";
import type { Node } from "../../syntax/nodes";
import { isPublic } from "../answering";
import { certaintyAfterChange, certaintyOfBreakage, certaintyOfName } from "../certainty";
import type { Handling } from "../expectation";
import { handlingAt } from "../expectation";
import { argumentsOf, type Message } from "../messages";
import type { Case, Outcome } from "../outcome";
import { doubtsAboutNil } from "../refusal";
import { type HandOver, handOverOf } from "./forwarding";
import { stubsOf } from "./hidden";
import { suspicionOf } from "./suspects";

interface Run {
  receiver: RubyModule;
  entry: MethodEntry;
}

/** Those of the changed methods that would refuse the message's arguments, whatever its receiver is. */
export function refusingArgumentsOf(inference: Inference, message: Message, changes: readonly Change[]): OtherParameters[] {
  const args = argumentsOf(message);
  return changes.filter(
    (each): each is OtherParameters =>
      each.kind === "parameters" && errorOf(inference, arityOfBody(each.entry.body), args) !== undefined,
  );
}

function errorOf({ graph }: Inference, arity: Arity | undefined, args: readonly Node[] | null): string | undefined {
  return arity && argumentErrorOf(arity, args, !isAtLeast(graph.rubyVersion, "3.0"));
}

/**
 * Where the arguments do not fit. With no `changes`, that must be proven; with some that refuse them, it is enough
 * that the call may reach one of those methods, and fitted it before.
 */
export function withWrongArguments(
  inference: Inference,
  outcome: Outcome,
  changes: readonly OtherParameters[],
  { isInNewCode = false, separatesKeywords = false } = {},
): Outcome | undefined {
  const { message, attempt, isClosed } = outcome;
  const args = argumentsOf(message);
  if (!attempt || !args) return undefined;
  const errorAt = ({ body }: MethodEntry): string | undefined => errorOf(inference, arityOfBody(body), args);
  // A call that was edited along with the method fits neither side, where the edit went wrong.
  const mayHaveFitted = ({ before, module }: OtherParameters): boolean =>
    errorOf(inference, before.arity, args) === undefined || (isInNewCode && isOnlyOwner(inference.graph, module, message.name));
  const breaking = changes.filter(mayHaveFitted);
  const runs = runsOf(inference, outcome);
  const isOf = ({ entry, module }: OtherParameters, run: Run): boolean =>
    run.entry.body === entry.body && inherits(run.receiver, module);
  const handling = (): Handling => handlingAt(inference, message.site, "", false, ["ArgumentError"]);
  const doubtsAbout = ({ receiver, entry }: Run): Doubt[] =>
    gapsAffecting(inference.graph, receiver, entry.name, [entry], attempt.viewpoint()).filter(({ onlyWraps }) => !onlyWraps);
  const broken = (
    run: Run,
    certainty: Outcome["certainty"],
    evidence: string | undefined,
    change: OtherParameters | undefined,
  ): Outcome | undefined => {
    const misfit = { entry: run.entry, error: errorAt(run.entry) as string };
    return certainty === "none"
      ? undefined
      : {
          ...outcome,
          change,
          breakage: { kind: "arguments", receiver: run.receiver, certainty, evidence, handling: handling(), misfit },
        };
  };

  const [first] = runs;
  // `FFI::Struct#initialize` is in C, whatever Ruby its class or an ancestor has of that name.
  if (runs.some((run) => mayBeInC(inference.graph, run))) return undefined;
  if (
    first &&
    isClosed &&
    !outcome.cases.some(({ verdict }) => verdict.kind !== "allowed") &&
    runs.every(({ entry }) => errorAt(entry) !== undefined)
  ) {
    const change = breaking.find((each) => runs.some((run) => isOf(each, run)));
    const doubted = {
      doubts: [
        ...runs.flatMap(doubtsAbout),
        ...stubsOf(inference, message),
        ...doubtsAboutNil(inference, outcome),
        ...runs.flatMap((run) => doubtsInTests(inference.graph, run, message)),
      ],
      handling: handling(),
    };
    const run = runs.find((each) => change && isOf(change, each)) ?? first;
    const fittedAsKeywords = ({ entry }: Run): boolean => {
      const arity = arityOfBody(entry.body);
      return arity !== undefined && argumentErrorOf(arity, args, true) === undefined;
    };
    const workedBefore = change !== undefined || (separatesKeywords && runs.every(fittedAsKeywords));
    return broken(run, (workedBefore ? certaintyOfBreakage : certaintyOfName)(doubted), doubted.doubts[0]?.message, change);
  }
  // In a gem, only what is proven is reported.
  if (message.site.scope.flow.file.origin === "gem") return undefined;
  // Where a gem stands in for a part of the standard library, the old parameters are not known, and most are the same.
  const mayBeGuessed = ({ entry, before, module }: OtherParameters): boolean =>
    entry.name === message.name && (before.arity !== undefined || module.named.origin === "source");
  const suspects = breaking
    .filter((change) => mayBeGuessed(change) || runs.some((run) => isOf(change, run)))
    .map((change) => ({
      change,
      module: change.module,
      isMeantBy: (each: Case) => runsOf(inference, { ...outcome, cases: [each] }).some((run) => isOf(change, run)),
    }));
  const suspicion = suspicionOf(inference, outcome, suspects);
  if (!suspicion) return undefined;
  const { change, evidence } = suspicion;
  const certainty = certaintyAfterChange({ doubts: stubsOf(inference, message), handling: handling() });
  if (certainty !== "none" && evidence === undefined) return { ...outcome, unsureOf: change };
  return broken(
    runs.find((run) => isOf(change, run)) ?? { receiver: change.module, entry: change.entry },
    certainty,
    evidence,
    change,
  );
}

/** Minitest and RSpec each give every object a `stub`, with other parameters, and a project's tests load only one. */
function doubtsInTests(graph: Graph, { entry }: Run, { site }: Message): Doubt[] {
  const isPatch = entry.definedAt?.file.origin === "gem" && inherits(graph.object, entry.owner);
  return isPatch && site.scope.flow.file.isTest
    ? [doubtOf("load-order", `the tests may load another gem's \`${entry.name}\``, entry.definedAt)]
    : [];
}

function mayBeInC(graph: Graph, { receiver, entry }: Run): boolean {
  const ancestors = linksOf(receiver).map(({ module }) => module);
  const inFront = ancestors.slice(0, ancestors.indexOf(entry.owner));
  return inFront.some((each) => !inherits(graph.core("Class"), each) && graph.gaps.nativePartOf(each.named));
}

const RUBYS_NEW: HandOver = { name: "initialize", keepsKeywords: true };

/** The bodies that get the arguments. Ruby's own `new` hands them to `initialize`, and a class method may do likewise. */
function runsOf({ graph, targets }: Inference, { cases, message }: Outcome): Run[] {
  const { node } = message.site;
  return cases.flatMap(({ receiver, verdict }) => {
    const entries = verdict.kind === "allowed" ? definitionsOf(graph, receiver, verdict.entries, FINAL_VIEW) : [];
    const made = receiver.attached;
    const own = entries.map((entry) => ({ receiver, entry }));
    if (made?.kind !== "module" || entries.length === 0) return own;
    const handOver =
      message.name === "new" ? RUBYS_NEW : entries.length === 1 ? handOverOf(entries[0] as MethodEntry) : undefined;
    const makers = handOver && targets.of(targets.canonical(receiver, true), "new");
    if (!handOver || !makers?.every(({ entry }) => entry.body.kind === "native" && entry.owner.name === "Class")) return own;
    const isExact = node.kind === "call" && node.receiver?.kind === "constant";
    const found = targets.of(targets.canonical(made, isExact), handOver.name) ?? NONE;
    const isAsWritten = handOver.keepsKeywords || !found.some(({ entry }) => arityOfBody(entry.body)?.takesKeywords);
    return found.length > 0 && isAsWritten ? found.map(({ entry, self }) => ({ receiver: self.module, entry })) : own;
  });
}

function isOnlyOwner(graph: Graph, module: RubyModule, name: string): boolean {
  return (
    !graph.builtIns.hasPublicMethod(name) &&
    (graph.owners.get(name) ?? NONE).every((owner) => inherits(module, owner) || !isPublic(graph, owner, name))
  );
}
