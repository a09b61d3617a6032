import { gemOfFeature } from "../../graph/built-ins/former-libraries";
import type { Change, RemovedConstant } from "../../graph/changes/change";
import { constantLabel } from "../../graph/changes/change";
import type { Comparison } from "../../graph/changes/comparison";
import { gapsOfUnreadFilesForConstant } from "../../graph/gaps/unread-files";
import { linksOf } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { matchesPattern } from "../../graph/model/values";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Site } from "../../inference/flow/flow";
import type { Context, Inference } from "../../inference/inference";
import type { Call, Constant, Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import type { Certainty } from "../certainty";
import { certaintyAfterChange, certaintyOfBreakage } from "../certainty";
import { holdersSearched, hooksOf } from "../constants";
import type { Handling } from "../expectation";
import { handlingAt, handlingOf } from "../expectation";

export interface ConstantBreakage {
  node: Node;
  /** What leads to the constant, where the node is not one. */
  namedBy?: string;
  change: RemovedConstant;
  certainty: Certainty;
  doubts: readonly Doubt[];
  handling: Handling;
}

/** Undefined unless Ruby's lookup from this place ended at one of those constants, and ends nowhere now. */
export function afterConstantRemoval(
  inference: Inference,
  comparison: Comparison,
  site: Site<Constant>,
  removals: readonly RemovedConstant[],
  context: Context,
): ConstantBreakage | undefined {
  const { graph, stubs } = inference;
  const { node, scope } = site;
  const view = { ...FINAL_VIEW, file: scope.flow.file };
  const holders = holdersSearched(inference, site, context);
  if (!holders) return undefined;
  const { lexical, innermost } = holders;
  const searched = [...lexical, ...innermost.flatMap((module) => linksOf(module).map((link) => link.module))];
  const former = new Set([
    ...searched.map(({ label }) => label),
    ...innermost.flatMap((module) => comparison.ancestorsBefore(module)),
  ]);
  // `Scope::Name` does not reach the top level.
  const reachesTop = !node.scope || innermost.includes(graph.object);
  const change = removals.find(({ formerOwner }) => former.has(formerOwner) && (formerOwner !== "Object" || reachesTop));
  const finder = new ConstantFinder(graph, view.file);
  const has = (module: RubyModule): boolean =>
    (module !== graph.object || reachesTop) &&
    (finder.own(module, node.name) !== undefined || graph.loadPath.isDeclaredIn(module.label, node.name));
  if (!change || (change.wasOfTests && !view.file.isTest) || searched.some(has)) return undefined;

  const stub = stubs.ofConstant(scope.flow.file, node);
  const doubts: Doubt[] = [
    ...gapsOfUnreadFilesForConstant(graph, node.name, view.file),
    ...(stub ? [{ ...stub, effect: "publishes" as const }] : []),
    ...searched.flatMap(({ constantGaps }) =>
      constantGaps.filter(({ names }) => /\w/.test(names) && matchesPattern(names, node.name)),
    ),
    ...innermost
      .flatMap((module) => hooksOf(graph, module, view))
      .map(({ definedAt }) => doubtOf("method-missing", "a `const_missing` may take it", definedAt)),
    ...innermost
      .flatMap((module) => comparison.newlyObscure(module))
      // The `include` of a module that is gone is no new ancestor, and raises before anything could come of it.
      .filter(
        ({ origin, constantGaps, label }) =>
          (origin === "unresolved" && !comparison.isRemovedConstant(label)) || constantGaps.length > 0,
      )
      .map(({ label }) => doubtOf("unresolved-ancestor", `${label} may have it now`)),
    ...[comparison.newlyAbsent(change) ?? []].flat(),
  ];
  const handling = handlingAt(inference, site, node.name, true);
  return { node, change, doubts, handling, certainty: certaintyOfBreakage({ doubts, handling }) };
}

export function afterRemovalOfNamed(
  inference: Inference,
  file: SourceFile,
  removals: readonly RemovedConstant[],
): ConstantBreakage[] {
  const named = inference.libraries.flatMap((library) => library.constantsNamedIn?.(inference, file) ?? []);
  const doubted = { doubts: [], handling: undefined };
  return named.flatMap(({ node, by, isNamed }) => {
    const change = removals.find((each) => !each.wasOfTests && isNamed(constantLabel(each)));
    return change ? { node, namedBy: by, change, ...doubted, certainty: certaintyAfterChange(doubted) } : [];
  });
}

/** `require "csv"`, where Ruby has given that library up and the lock file lacks its gem. */
export function afterLossOfLibrary(
  inference: Inference,
  site: Site<Call>,
  changes: ReadonlyMap<string, readonly Change[]>,
): ConstantBreakage | undefined {
  const { node, scope } = site;
  const [written] = node.args;
  const feature = node.name === "require" && !node.receiver ? literalName(written) : undefined;
  const change =
    feature &&
    changes
      .get(gemOfFeature(feature))
      ?.find((each): each is RemovedConstant => each.kind === "constant" && each.isLibrary === true);
  const { file } = scope.flow;
  // A script may well be run without Bundler.
  if (!written || !change || file.isTooling || inference.graph.loadPath.feature(file, feature as string)) return undefined;
  // A LoadError is no StandardError.
  const handling = handlingOf(site.handlers, ["LoadError", "ScriptError", "Exception"]) === "expected" ? "expected" : undefined;
  return { node: written, change, doubts: NONE, handling, certainty: certaintyOfBreakage({ doubts: NONE, handling }) };
}
